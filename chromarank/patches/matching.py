"""Block matching: for each key patch, the nearest patches within a radius."""

from typing import NamedTuple

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.patches.arrays import Corners, Floats, Indices, Samples


class Matches(NamedTuple):
    """One row for each key, in row-major order: the key, and then the others from the nearest, ties in raster order."""

    corners: Corners
    distances: Floats  # sums of squared differences


class OtherImage(NamedTuple):
    """Another image to take the candidates from, and where the keys' search windows are centred in it."""

    image: Image
    rows: Indices
    columns: Indices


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


def key_corners(length: int, side: int, step: int) -> Indices:
    """Every `step`-th corner on an axis, and then every corner after the last of those."""
    last = length - side
    return np.array([*range(0, last + 1, step), *range(last // step * step + 1, last + 1)], np.int64)


def find_nearest(keys: Samples, candidates: Samples, search: Search, matches: Matches) -> None:
    """Fill in `matches`. The images are channels x rows x columns."""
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
