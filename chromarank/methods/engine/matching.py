"""Block matching: for each key patch, the nearest patches within a radius."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromarank.imaging.arrays import Image
from chromarank.methods.engine.distances import Search, find_nearest, padded, workspace
from chromarank.methods.engine.lanes import Floats
from chromarank.methods.engine.selection import Indices
from chromarank.runtime.execution import current

Samples = NDArray[np.floating]  # an image in either precision


class Matches(NamedTuple):
    """One row for each key, in row-major order: the key, and then the others from the nearest, ties in raster order."""

    corners: NDArray[np.int32]  # row * width + column
    distances: Floats  # sums of squared differences


class Elsewhere(NamedTuple):
    """Another image to take the candidates from, and the centres in it of the keys' windows."""

    image: Image
    rows: Indices
    columns: Indices


def key_corners(length: int, side: int, step: int) -> Indices:
    """Every `step`-th corner on an axis, and then every corner after the last of those."""
    last = length - side
    return np.array([*range(0, last + 1, step), *range(last // step * step + 1, last + 1)], np.int64)


def match(
    image: Samples,
    rows: Indices,
    columns: Indices,
    *,
    side: int,
    radius: int,
    count: int,
    among: Elsewhere | None = None,
) -> Matches:
    """Match the keys at `rows` x `columns`, which ascend. `count` is cut to the candidates that a corner key has."""
    other, centres = (among.image, (among.rows, among.columns)) if among else (image, (rows, columns))
    height, width = other.shape[:2]
    radius = min(radius, max(height, width) - side)
    size = rows.size * columns.size, min(count, (min(radius, height - side) + 1) * (min(radius, width - side) + 1))
    matches = Matches(np.empty(size, np.int32), np.empty(size, np.float32))
    rows, columns, centre_rows, centre_columns = (np.array(axis, np.int64) for axis in (rows, columns, *centres))
    search = Search(rows, columns, centre_rows, centre_columns, int(side), int(radius), height, width, among is None)
    keys, candidates = (np.atleast_3d(each).transpose(2, 0, 1) for each in (image, other))
    if current().backend == "reference":
        _match_plainly(keys, candidates, search, matches)
        return matches
    scale = 2.0 ** math.frexp(max(keys.max(), -keys.min()))[1]  # exact, and keeps squares within float32's range
    scaled = padded(candidates, scale, radius)
    find_nearest(
        padded(keys, scale, radius) if among else scaled, scaled, scale, search, workspace(search, size[1]), *matches
    )
    return matches


def _match_plainly(keys: Samples, candidates: Samples, search: Search, matches: Matches) -> None:
    side, radius, count = search.side, search.radius, matches.corners.shape[1]
    patches = np.lib.stride_tricks.sliding_window_view(candidates, (side, side), axis=(1, 2)).transpose(1, 2, 0, 3, 4)
    first, last = max(search.centre_columns[0] - radius, 0), search.centre_columns[-1] + radius
    for i, (row, centre_row) in enumerate(zip(search.rows, search.centre_rows, strict=True)):
        top = max(centre_row - radius, 0)
        band = patches[top : centre_row + radius + 1, first : last + 1]
        band = band.reshape(*band.shape[:2], -1)
        for j, (column, centre) in enumerate(zip(search.columns, search.centre_columns, strict=True)):
            left, key = max(centre - radius, 0), i * search.columns.size + j
            patch = keys[:, row : row + side, column : column + side].ravel()
            differences = band[:, left - first : centre - first + radius + 1] - patch
            distances = np.einsum("ijk,ijk->ij", differences, differences)
            if search.includes_key:
                distances[row - top, column - left] = -1
            flat = distances.ravel()
            near = np.flatnonzero(flat <= np.partition(flat, count - 1)[count - 1])
            near = near[np.argsort(flat[near], kind="stable")[:count]]
            down, across = np.divmod(near, distances.shape[1])
            matches.corners[key] = (top + down) * search.width + left + across
            matches.distances[key] = np.maximum(flat[near], 0)
