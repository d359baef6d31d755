"""Block matching: for each key patch, the nearest patches within a radius.

Neighbouring candidates share a vector. The squared differences of a patch's column are summed once, and serve every
key of the row that covers that column. The image is padded with infinity, so a candidate outside it is never near.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromarank.core.arrays import Image
from chromarank.core.execution import current
from chromarank.methods.engine.compiling import kernel, routine
from chromarank.methods.engine.lanes import WIDTH, Floats, aligned, consecutive, load, splat, store
from chromarank.methods.engine.selection import SLACK, Indices, scratch_size, select_smallest

_RUN = 16  # keys whose distances are held at once
_FOUR, _THREE = consecutive(4), consecutive(3)


class Matches(NamedTuple):
    """One row for each key, in row-major order: the key, and then the others from the nearest, ties in raster order."""

    corners: NDArray[np.int32]  # row * width + column
    distances: Floats  # sums of squared differences


def key_corners(length: int, side: int, step: int) -> Indices:
    """Every `step`-th corner on an axis, and then every corner after the last of those."""
    last = length - side
    return np.r_[0 : last + 1 : step, last // step * step + 1 : last + 1].astype(np.int64)


def match(image: Image, rows: Indices, columns: Indices, *, side: int, radius: int, count: int) -> Matches:
    """Match the keys at `rows` x `columns`, which ascend. `count` is cut to the candidates that a corner key has."""
    height, width = image.shape[:2]
    radius = min(radius, max(height, width) - side)
    count = min(count, (min(radius, height - side) + 1) * (min(radius, width - side) + 1))
    matches = Matches(*(np.empty((rows.size * columns.size, count), kind) for kind in (np.int32, np.float32)))  # type: ignore[arg-type]
    planes = np.moveaxis(np.atleast_3d(image), 2, 0)
    if current().backend == "reference":
        _match_plainly(planes, rows, columns, side, radius, matches)
        return matches
    scale = 2.0 ** np.frexp(max(planes.max(), -planes.min()))[1]  # exact, and keeps squares within float32's range
    padded = np.full((len(planes), height, width + 2 * radius + 4 * WIDTH), np.inf, np.float32)
    np.divide(planes, scale, out=padded[:, :, radius : radius + width], casting="same_kind")
    _match(padded, width, np.array(rows, np.int64), np.array(columns, np.int64), side, radius, *matches)
    with np.errstate(over="ignore"):
        np.multiply(matches.distances, scale**2, out=matches.distances, casting="same_kind")
    return matches


def _match_plainly(planes: Image, rows: Indices, columns: Indices, side: int, radius: int, matches: Matches) -> None:
    patches = np.lib.stride_tricks.sliding_window_view(planes, (side, side), axis=(1, 2)).transpose(1, 2, 0, 3, 4)
    count, first = matches.corners.shape[1], max(columns[0] - radius, 0)
    for i, row in enumerate(rows):
        top = max(row - radius, 0)
        band = patches[top : row + radius + 1, first : columns[-1] + radius + 1]
        band = band.reshape(*band.shape[:2], -1)
        for key, column in enumerate(columns, i * columns.size):
            left = max(column - radius, 0)
            differences = band[:, left - first : column - first + radius + 1] - band[row - top, column - first]
            distances = np.einsum("ijk,ijk->ij", differences, differences)
            distances[row - top, column - left] = -1
            flat = distances.ravel()
            near = np.flatnonzero(flat <= np.partition(flat, count - 1)[count - 1])
            near = near[np.argsort(flat[near], kind="stable")[:count]]
            down, across = np.divmod(near, distances.shape[1])
            matches.corners[key] = (top + down) * planes.shape[2] + left + across
            matches.distances[key] = np.maximum(flat[near], 0)


@kernel
def _match(
    padded: Floats,
    width: int,
    rows: Indices,
    columns: Indices,
    side: int,
    radius: int,
    corners: NDArray[np.int32],
    distances: Floats,
) -> None:
    """A key's window of distances is stored row by row, 2 radius + 1 to a row."""
    span, count = 2 * radius + 1, corners.shape[1]
    pitch = (span * span + SLACK) // WIDTH * WIDTH + WIDTH
    windows, scratch = aligned(_RUN * pitch), aligned(scratch_size(span * span, count))
    column_sums = aligned(_RUN * side * 4 * WIDTH)
    chosen, tally = np.empty(count, np.int64), np.empty(2 * scratch.size, np.int64)
    shifts = np.empty(span * span, np.int64)
    for at in range(span * span):
        shifts[at] = at // span * width + at % span - radius
    for i, row in enumerate(rows):
        top, bottom = max(row - radius, 0), min(row + radius, padded.shape[1] - side) + 1
        for first in range(0, columns.size, _RUN):
            run = columns[first : first + _RUN]
            for candidate_row in range(top, bottom):
                target = windows[(candidate_row - top) * span :]
                done = 0
                while span - done > 3 * WIDTH:
                    _measure(padded, row, candidate_row, run, side, radius, done, column_sums, target, pitch, _FOUR)
                    done += 4 * WIDTH
                if done < span:
                    _measure(padded, row, candidate_row, run, side, radius, done, column_sums, target, pitch, _THREE)
            for j, column in enumerate(run):
                window, key = windows[j * pitch : (j + 1) * pitch], i * columns.size + first + j
                window[(row - top) * span + radius] = -1
                select_smallest(window, (bottom - top) * span, chosen, scratch, tally)
                for member, at in enumerate(chosen):
                    corners[key, member] = top * width + column + shifts[at]
                    distances[key, member] = max(window[at], 0)


@routine
def _measure(
    padded: Floats,
    key_row: int,
    candidate_row: int,
    run: Indices,
    side: int,
    radius: int,
    first: int,
    column_sums: Floats,
    windows: Floats,
    pitch: int,
    block: tuple[int, ...],
) -> None:
    """The distances from each key of a run to a block of candidates in one row, from the window's `first` column."""
    channels, height, width = padded.shape
    size, summed, covered = len(block) * WIDTH, 0, 0
    for j, corner in enumerate(run):
        for column in range(max(corner, covered), corner + side):
            total = splat(0, block)
            for channel in range(channels):
                candidates = (channel * height + candidate_row) * width + column + first
                for i in range(side):
                    pixel = padded[np.uint64(channel), np.uint64(key_row + i), np.uint64(column + radius)]
                    difference = load(padded, candidates + i * width, block) - pixel
                    total += difference * difference
            store(column_sums, summed * size, total, block)
            summed += 1
        covered = corner + side
        total = splat(0, block)
        for column in range(summed - side, summed):
            total += load(column_sums, column * size, block)
        store(windows, j * pitch + first, total, block)
