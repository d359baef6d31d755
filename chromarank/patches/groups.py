"""Groups of patches: gathering them from an image, unfolding them, and adding their estimates back.

A stack of groups is an array of groups x members x channels x rows x columns.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.ndimage import convolve1d

from chromarank.imaging.arrays import Array
from chromarank.patches.arrays import Corners, Indices, Samples

Unfolding = tuple[int, ...]  # the axes of a group that become the rows of a matrix
MEMBERS, CHANNELS, ROWS, COLUMNS, PIXELS = (0,), (1,), (2,), (3,), (2, 3)
SAMPLES = (1, 2, 3)  # a whole patch as a column: the transpose of MEMBERS


class Shape(NamedTuple):
    """A group's size."""

    members: int
    channels: int
    side: int


class Sums(NamedTuple):
    """The estimates of a tile's patches, added up."""

    total: Samples  # like the tile: the weighted sum of every estimate of each sample
    cover: Samples  # rows x columns: the weight of the patches that have each pixel as their corner


def matrix_shape(shape: Shape, unfolding: Unfolding) -> tuple[int, int]:
    """The rows and columns of an unfolding."""
    lengths = shape.members, shape.channels, shape.side, shape.side
    rows = math.prod(lengths[axis] for axis in unfolding)
    return rows, math.prod(lengths) // rows


def gather(tile: Array, corners: Corners, side: int) -> Array:
    """The stack of groups at `corners` (groups x members), from a tile of rows x columns x channels."""
    return tile.ravel()[_positions(tile.shape, corners, side)]


def aggregate(sums: Sums, corners: Corners, estimates: Array, weights: Array) -> None:
    """Add a stack of estimates to the sums of their tile. `weights` is groups x members."""
    total, cover = sums
    positions = _positions(total.shape, corners, estimates.shape[-1])
    weighted = estimates * weights[..., None, None, None]
    total += np.bincount(positions.ravel(), weighted.ravel(), total.size).reshape(total.shape)
    cover += np.bincount(corners.ravel(), weights.ravel(), cover.size).reshape(cover.shape)


def spread(cover: Samples, window: Array) -> Samples:
    """Each pixel's weight, given the weights at the patches' corners and one axis of the window over a patch."""
    for axis in (0, 1):
        cover = convolve1d(cover, window, axis, mode="constant", origin=-(len(window) // 2))
    return cover


def _positions(shape: tuple[int, ...], corners: Corners, side: int) -> Indices:
    channel, row, column = np.indices((shape[2], side, side), sparse=True)
    return np.asarray((corners[..., None, None, None] + row * shape[1] + column) * shape[2] + channel)
