"""The matcher's kernel: each key's distance to every candidate in its window, and the nearest of them.

Neighbouring candidates of a row share a vector, and several rows share a block, which slides down the patch so that
each step loads one new vector. A patch's column is summed once, and serves every key of the row that covers it.
"""

import math
from typing import NamedTuple

import numpy as np

from chromarank.kernels.compiling import inline, kernel, routine
from chromarank.kernels.lanes.blocks import slide, split
from chromarank.kernels.lanes.vectors import WIDTH, Lanes, aligned, consecutive, load, splat, store
from chromarank.kernels.selection import SLACK, Scratch, scratch_for, select_smallest
from chromarank.patches.arrays import Corners, Floats, Indices, Samples
from chromarank.patches.matching import Matches, Search

_RUN = 16  # keys whose distances are held at once
_ROWS = consecutive(5 if WIDTH == 8 else 8)  # a block and its sums take most of the registers
_BLOCK = len(_ROWS) * WIDTH

Place = tuple[int, int]  # a row and a column
Range = tuple[int, int]  # a start and a stop


class _Windows(NamedTuple):
    windows: Floats  # the distances of a run's keys, each row by row with 2 radius + 1 to a row
    pitch: int  # from one key's window to the next
    shifts: Indices  # from a place in a window to that in the image
    column_sums: Floats
    scratch: Scratch


def find_nearest(keys: Samples, candidates: Samples, search: Search, matches: Matches) -> None:
    """The twin of `patches.matching.find_nearest`."""
    scale = 2.0 ** math.frexp(max(keys.max(), -keys.min()))[1]  # exact, and keeps squares within float32's range
    scaled = _padded(candidates, scale, search.radius)
    keys = scaled if search.includes_key else _padded(keys, scale, search.radius)
    _find_nearest(keys, scaled, scale, search, _windows(search, matches.corners.shape[1]), *matches)


def _windows(search: Search, count: int) -> _Windows:
    span = 2 * search.radius + 1
    pitch = (((span + len(_ROWS)) * span + SLACK) // WIDTH + 1 | 1) * WIDTH
    shifts = np.arange(span, dtype=np.int64)[:, None] * search.width + np.arange(-search.radius, search.radius + 1)
    windows, column_sums = aligned(_RUN * pitch), aligned(_RUN * search.side * _BLOCK)
    return _Windows(windows, pitch, shifts.ravel(), column_sums, scratch_for(span * span, count))


def _padded(planes: Samples, scale: float, radius: int) -> Floats:
    """The scaled planes with infinity to the left, the right and below, so that no candidate there is ever near."""
    channels, height, width = planes.shape
    result = np.full((channels, height + len(_ROWS), width + 2 * radius + WIDTH), np.inf, np.float32)
    np.divide(planes, scale, out=result[:, :height, radius : radius + width], casting="same_kind")
    return result


@kernel
def _find_nearest(
    keys: Floats,
    candidates: Floats,
    scale: float,
    search: Search,
    space: _Windows,
    corners: Corners,
    distances: Floats,
) -> None:
    """Fill `corners` and `distances`, from planes that `_padded` has divided by `scale`."""
    for i in range(search.rows.size):
        centre = search.centre_rows[i]
        rows = max(centre - search.radius, 0), min(centre + search.radius, search.height - search.side) + 1
        for first in range(0, search.columns.size, _RUN):
            run = first, min(first + _RUN, search.columns.size)
            _measure(keys, candidates, search, space, i, run, rows)
            _choose(scale, search, space, i, run, rows, corners, distances)


@routine
def _choose(
    scale: float,
    search: Search,
    space: _Windows,
    i: int,
    run: Range,
    rows: Range,
    corners: Corners,
    distances: Floats,
) -> None:
    """Note the nearest candidates in the windows that `_measure` has filled."""
    (top, bottom), span, count = rows, 2 * search.radius + 1, corners.shape[1]
    for j in range(*run):
        window, key = space.windows[(j - run[0]) * space.pitch :], np.uint64(i * search.columns.size + j)
        if search.includes_key:
            window[(search.centre_rows[i] - top) * span + search.radius] = -1
        select_smallest(window, (bottom - top) * span, count, space.scratch)
        origin = top * search.width + search.centre_columns[j]
        for member in range(count):
            at = np.uint64(space.scratch.ordered[member])
            corners[key, member] = origin + space.shifts[at]
            distances[key, member] = max(window[at], np.float32(0)) * scale * scale


@routine
def _measure(
    keys: Floats, candidates: Floats, search: Search, space: _Windows, i: int, run: Range, rows: Range
) -> None:
    """Fill the windows of a run of keys in their row `i`, for the candidates in `rows`."""
    (top, bottom), key_row = rows, search.rows[i]
    side, span, column_sums = search.side, 2 * search.radius + 1, space.column_sums
    for row in range(top, bottom, len(_ROWS)):
        for left in range((span - 1) // WIDTH * WIDTH, -1, -WIDTH):  # the last overhangs, so it goes first
            summed = covered = shift = 0
            for j in range(*run):
                corner, centre = search.columns[np.uint64(j)], search.centre_columns[np.uint64(j)]
                if centre - corner != shift:  # other candidates, so the columns so far do not serve
                    shift, covered = centre - corner, 0
                for column in range(max(corner, covered), corner + side):
                    key, candidate = (key_row, column + search.radius), (row, column + shift + left)
                    if side == 8:  # the usual sides are spelt out, so that they unroll and the block slides for nothing
                        total = _column_sum(keys, key, candidates, candidate, 8)
                    elif side == 7:
                        total = _column_sum(keys, key, candidates, candidate, 7)
                    elif side == 6:
                        total = _column_sum(keys, key, candidates, candidate, 6)
                    else:
                        total = _column_sum(keys, key, candidates, candidate, side)
                    store(column_sums, summed, total, _ROWS)
                    summed += _BLOCK
                covered, total = corner + side, load(column_sums, summed - side * _BLOCK, _ROWS)
                for column in range(1, side):
                    total += load(column_sums, summed + (column - side) * _BLOCK, _ROWS)
                at = (j - run[0]) * space.pitch + (row - top) * span + left
                for vector in split(total):
                    store(space.windows, at, vector)
                    at += span


@inline
def _column_sum(keys: Floats, key: Place, candidates: Floats, candidate: Place, side: int) -> Lanes:
    (channels, height, width), total = candidates.shape, splat(0, _ROWS)
    for channel in range(channels):
        at, block = (channel * height + candidate[0]) * width + candidate[1], splat(0, _ROWS)
        for _ in range(len(_ROWS) - 1):
            block, at = slide(block, load(candidates, at)), at + width
        for i in range(side):
            block, at = slide(block, load(candidates, at)), at + width
            difference = block - keys[np.uint64(channel), np.uint64(key[0] + i), np.uint64(key[1])]
            total += difference * difference
    return total
