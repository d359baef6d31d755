"""The matcher's kernel: each key's distance to every candidate in its window, and the nearest of them.

Neighbouring candidates of a row share a vector, and several rows share a block, which slides down the patch so that
each step loads one new vector. A patch's column is summed once, and serves every key of the row that covers it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromarank.core.arrays import Array
from chromarank.methods.engine.blocks import slide, take
from chromarank.methods.engine.compiling import inline, kernel, routine
from chromarank.methods.engine.lanes import WIDTH, Floats, Lanes, aligned, consecutive, load, splat, store
from chromarank.methods.engine.selection import SLACK, Indices, scratch_size, select_smallest

_RUN = 16  # keys whose distances are held at once
_ROWS = consecutive(WIDTH // 2)  # a quarter of the registers
_BLOCK = len(_ROWS) * WIDTH


class Search(NamedTuple):
    rows: Indices  # of the keys
    columns: Indices
    centre_rows: Indices  # of their windows
    centre_columns: Indices
    side: int
    radius: int
    height: int  # of the candidates' image
    width: int
    includes_key: bool


def padded(planes: Array, scale: float, radius: int) -> Floats:
    """The scaled planes with infinity to the left, the right and below, so that no candidate there is ever near."""
    channels, height, width = planes.shape
    result = np.full((channels, height + len(_ROWS), width + 2 * radius + WIDTH), np.inf, np.float32)
    np.divide(planes, scale, out=result[:, :height, radius : radius + width], casting="same_kind")
    return result


@kernel
def find_nearest(
    keys: Floats, candidates: Floats, search: Search, corners: NDArray[np.int32], distances: Floats
) -> None:
    """A key's window of distances is stored row by row, 2 radius + 1 to a row."""
    radius, span, count = search.radius, 2 * search.radius + 1, corners.shape[1]
    pitch = (((span + len(_ROWS)) * span + SLACK) // WIDTH + 1 | 1) * WIDTH
    windows, scratch = aligned(_RUN * pitch), aligned(scratch_size(span * span, count))
    column_sums, window_rows = aligned(_RUN * search.side * _BLOCK), np.empty(len(_ROWS), np.int64)
    chosen, tally, shifts = (
        np.empty(count, np.int64),
        np.empty(2 * scratch.size, np.int64),
        np.empty(span * span, np.int64),
    )
    for at in range(span * span):
        shifts[at] = at // span * search.width + at % span - radius
    for row in range(len(_ROWS)):
        window_rows[row] = row * span
    for i, centre in enumerate(search.centre_rows):
        top, bottom = max(centre - radius, 0), min(centre + radius, search.height - search.side) + 1
        for first in range(0, search.columns.size, _RUN):
            run = first, min(first + _RUN, search.columns.size)
            for row in range(top, bottom, len(_ROWS)):
                for left in range((span - 1) // WIDTH * WIDTH, -1, -WIDTH):  # the last overhangs, so it goes first
                    target = windows[(row - top) * span + left :]
                    _measure(
                        keys,
                        candidates,
                        search,
                        search.rows[i],
                        run,
                        row,
                        left,
                        column_sums,
                        target,
                        pitch,
                        window_rows,
                    )
            for j in range(*run):
                window, key = windows[(j - first) * pitch : (j - first + 1) * pitch], i * search.columns.size + j
                if search.includes_key:
                    window[(centre - top) * span + radius] = -1
                select_smallest(window, (bottom - top) * span, chosen, scratch, tally)
                for member, at in enumerate(chosen):  # type: ignore[assignment]
                    corners[key, member] = top * search.width + search.centre_columns[j] + shifts[np.uint64(at)]
                    distances[key, member] = max(window[np.uint64(at)], 0)


@routine
def _measure(
    keys: Floats,
    candidates: Floats,
    search: Search,
    key_row: int,
    run: tuple[int, int],
    row: int,
    left: int,
    column_sums: Floats,
    windows: Floats,
    pitch: int,
    window_rows: Indices,
) -> None:
    """The distances from each key of a run to the block of candidates at `row`, `left` of its window."""
    side, summed, covered, shift = search.side, 0, 0, 0
    for j in range(*run):
        corner, centre = int(search.columns[j]), int(search.centre_columns[j])
        if centre - corner != shift:  # other candidates, so the columns so far do not serve
            shift, covered = centre - corner, 0
        for column in range(max(corner, covered), corner + side):
            total = _column_sum(keys, key_row, column + search.radius, candidates, row, column + shift + left, side)
            store(column_sums, summed * _BLOCK, total, _ROWS)
            summed += 1
        covered, total = corner + side, splat(0, _ROWS)
        for column in range(summed - side, summed):
            total += load(column_sums, column * _BLOCK, _ROWS)
        store(windows, (j - run[0]) * pitch, total, take(window_rows, 0, len(_ROWS), _ROWS))


@inline
def _column_sum(
    keys: Floats, key_row: int, key_column: int, candidates: Floats, row: int, column: int, side: int
) -> Lanes:
    (channels, height, width), total = candidates.shape, splat(0, _ROWS)
    for channel in range(channels):
        at, block = (channel * height + row) * width + column, splat(0, _ROWS)
        for _ in range(len(_ROWS) - 1):
            block, at = slide(block, load(candidates, at)), at + width
        for i in range(side):
            block, at = slide(block, load(candidates, at)), at + width
            difference = block - keys[np.uint64(channel), np.uint64(key_row + i), np.uint64(key_column)]
            total += difference * difference
    return total
