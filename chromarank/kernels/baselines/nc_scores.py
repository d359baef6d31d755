"""How much of each 4 x 4 block is structure rather than noise, judged against the blocks around it."""

import numpy as np

from chromarank.kernels.compiling import inline, kernel
from chromarank.kernels.lanes.vectors import WIDTH, Lanes, aligned, fabs, if_less, load, maximum, minimum, splat, store
from chromarank.patches.arrays import Floats, Indices

_FREQUENCIES = 16
_NEAR, _FAR = 4, 13  # a block's neighbours lie this far down and to the right
_NONE = 1e30


def structure_scores(spectra: Floats) -> Floats:
    """Score the blocks whose DCTs are `spectra`, rows x columns x 16. A block without neighbours scores 0.

    Each neighbour B of a block A votes for the four frequencies where they differ most. The score is the least, over
    the neighbours, of the sum of |A - B| max(|A|, |B|) over the four frequencies with the most votes.
    """
    rows, columns, _ = spectra.shape
    # Each row holds one line for each frequency, and a last line that is 1 inside the image.
    lines = np.zeros((rows + _FAR, _FREQUENCIES + 1, columns + _FAR + WIDTH), np.float32)
    lines[:rows, :_FREQUENCIES, :columns], lines[:rows, _FREQUENCIES, :columns] = spectra.transpose(0, 2, 1), 1
    pitch = lines.shape[2]
    offsets = (np.arange(_NEAR, _FAR + 1)[:, None] * lines[0].size + np.arange(_NEAR, _FAR + 1)).ravel()[1:]
    return _score(lines.ravel(), offsets, rows, columns, pitch).reshape(rows, pitch)[:, :columns]


@inline
def _fourth_largest(values: Floats) -> Lanes:
    first = second = third = fourth = splat(-1)
    for frequency in range(_FREQUENCIES):
        value = load(values, frequency * WIDTH)
        first, value = maximum(first, value), minimum(first, value)
        second, value = maximum(second, value), minimum(second, value)
        third, value = maximum(third, value), minimum(third, value)
        fourth = maximum(fourth, value)
    return fourth


@kernel
def _score(lines: Floats, offsets: Indices, rows: int, columns: int, pitch: int) -> Floats:
    """Compute the scores, with one block in each lane."""
    scores, gaps, votes = aligned(rows * pitch), aligned(_FREQUENCIES * WIDTH), aligned(_FREQUENCIES * WIDTH)
    for row in range(rows):
        for column in range(0, columns, WIDTH):
            at = row * (_FREQUENCIES + 1) * pitch + column
            for f in range(_FREQUENCIES):
                store(votes, f * WIDTH, splat(f / _FREQUENCIES))  # less than a vote, to break ties
            for offset in offsets:
                for f in range(_FREQUENCIES):
                    store(gaps, f * WIDTH, fabs(load(lines, at + f * pitch) - load(lines, at + offset + f * pitch)))
                bound, inside = _fourth_largest(gaps), load(lines, at + offset + _FREQUENCIES * pitch)
                for f in range(_FREQUENCIES):
                    store(votes, f * WIDTH, load(votes, f * WIDTH) + if_less(load(gaps, f * WIDTH), bound, 0, inside))
            bound, least = _fourth_largest(votes), splat(_NONE)
            for offset in offsets:
                score = (1 - load(lines, at + offset + _FREQUENCIES * pitch)) * _NONE
                for f in range(_FREQUENCIES):
                    a, b = load(lines, at + f * pitch), load(lines, at + offset + f * pitch)
                    score += if_less(load(votes, f * WIDTH), bound, 0, fabs(a - b) * maximum(fabs(a), fabs(b)))
                least = minimum(score, least)
            store(scores, row * pitch + column, if_less(least, _NONE, least, 0))
    return scores
