"""Block matching: for each key patch, the nearest patches within a radius."""

import itertools
import math
from typing import NamedTuple

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.imaging.tensors import (
    AnyArray,
    as_positions,
    detached,
    is_tensor,
    like,
    namespace,
    on_accelerator,
    take,
)
from chromarank.patches.arrays import Corners, Floats, Indices

# The most keys along a block that is matched at once, and the most samples that its search windows hold.
_BLOCK, _DEVICE_BLOCK = (12, 2**20), (40, 2**24)
_BEYOND = 2**61  # added to the rank of a candidate that lies outside the image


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


def find_nearest(keys: AnyArray, candidates: AnyArray, search: Search, matches: Matches) -> None:
    """Fill in `matches`. The images are channels x rows x columns."""
    xp, (most, samples) = namespace(keys), _DEVICE_BLOCK if on_accelerator(keys) else _BLOCK
    keys, candidates = (xp.astype(detached(image), xp.float64) for image in (keys, candidates))
    size = max(min(most, math.isqrt(samples) // (2 * search.radius + 1)), 1)
    corners, distances = (each.reshape(search.rows.size, search.columns.size, -1) for each in matches)
    runs = ([slice(at, at + size) for at in range(0, length, size)] for length in corners.shape[:2])
    for block in itertools.product(*runs):
        corners[block], distances[block] = _nearest_in_block(keys, candidates, search, block, corners.shape[2])


def _nearest_in_block(
    keys: AnyArray, candidates: AnyArray, search: Search, block: tuple[slice, ...], count: int
) -> tuple[AnyArray, AnyArray]:
    """One matrix product gives |a - b|^2 = |a|^2 + |b|^2 - 2 a'b for all the keys and all that any of them can reach.

    A distance is then rounded to about 47 bits, and the candidate's position is put behind it. So the smallest of these
    whole numbers are the nearest patches, and ties are in raster order on any device.
    """
    xp, side, radius = namespace(keys), search.side, search.radius
    down, across = block
    rows, columns = search.rows[down], search.columns[across]
    centres = search.centre_rows[down], search.centre_columns[across]
    top, left = (max(int(each[0]) - radius, 0) for each in centres)
    region = candidates[:, top : centres[0][-1] + radius + side, left : centres[1][-1] + radius + side]
    origin = region[:, :1, :1]  # smaller values lose less to rounding
    others = _patches(region - origin, side)
    own = _patches(keys[:, rows[0] : rows[-1] + side, columns[0] : columns[-1] + side] - origin, side)
    own = own[:, like(rows - rows[0], own)[:, None], like(columns - columns[0], own)].reshape(len(own), -1)
    _, height, width = others.shape
    others, places = others.reshape(len(own), -1), height * width

    own_squares, squares = (own * own).sum(axis=0), (others * others).sum(axis=0)
    bound = 2 * (own_squares.max() + squares.max()) + 1e-200
    scale = 2 ** xp.floor(xp.log2((_BEYOND // places - 2) / bound))  # a power of two, which keeps equal distances equal
    distances = (-2 * scale * own).mT @ others
    distances += scale * squares

    # The keys' search windows are keys' rows x keys' columns x window's rows x window's columns.
    each_key, reach = (len(rows), len(columns), 1, 1), np.arange(-radius, radius + 1)
    row = like((centres[0][:, None] - top + reach)[:, None, :, None], own)
    column = like((centres[1][:, None] - left + reach)[None, :, None, :], own)
    starts = places * xp.arange(len(distances), device=own.device).reshape(each_key) + row.clip(0, height - 1) * width
    windows = take(distances, as_positions(starts) + as_positions(column.clip(0, width - 1)))
    windows += (scale * own_squares + 0.5).reshape(each_key)
    if search.includes_key:
        windows[..., radius, radius] = -1
    ranks = xp.astype(windows, xp.int64)
    ranks *= places
    ranks += xp.where((row >= 0) & (row < height), row * width, _BEYOND)
    ranks += xp.where((column >= 0) & (column < width), column, _BEYOND)
    ranks = _smallest(ranks.reshape(*each_key[:2], -1), count)
    nearest, rounded = ranks % places, xp.astype(ranks.clip(min=0) // places, xp.float64)
    return (top + nearest // width) * search.width + left + nearest % width, rounded / scale


def _patches(planes: AnyArray, side: int) -> AnyArray:
    """Every patch, as samples x rows x columns."""
    xp, rows, columns = namespace(planes), planes.shape[1] - side + 1, planes.shape[2] - side + 1
    planes = xp.concat([planes[:, :, shift : shift + columns] for shift in range(side)])
    return xp.concat([planes[:, shift : shift + rows] for shift in range(side)])


def _smallest(values: AnyArray, count: int) -> AnyArray:
    """Along the last axis, in rising order."""
    if is_tensor(values):
        return values.topk(count, largest=False).values
    return np.sort(np.partition(values, count - 1)[..., :count])
