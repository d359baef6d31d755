"""Groups of patches: gathering them from an image, unfolding them, and adding their estimates back.

A stack of groups is an array of groups x members x channels x rows x columns.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from scipy.ndimage import convolve1d

from chromarank.imaging.arrays import Array
from chromarank.imaging.tensors import (
    AnyArray,
    as_positions,
    is_tensor,
    namespace,
    needs_gradient,
    on_accelerator,
    scatter_add,
    take,
    zeros,
)
from chromarank.patches.arrays import Corners, Samples

Unfolding = tuple[int, ...]  # the axes of a group that become the rows of a matrix
MEMBERS, CHANNELS, ROWS, COLUMNS, PIXELS = (0,), (1,), (2,), (3,), (2, 3)
SAMPLES = (1, 2, 3)  # a whole patch as a column: the transpose of MEMBERS

# The groups that are estimated at once. Arrays should fit the cache, PyTorch's calls cost more, and a GPU needs many.
_STACK, _TENSOR_STACK = 32, 128
_DEVICE_STACK, _DEVICE_SAMPLES = 8192, 2**25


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


def gather(tile: AnyArray, corners: Corners, side: int) -> AnyArray:
    """The stack of groups at `corners` (groups x members), from a tile of rows x columns x channels."""
    return take(tile, _positions(tile.shape, corners, side))


def aggregate(shape: tuple[int, ...], corners: Corners, estimates: AnyArray, weights: AnyArray) -> Sums:
    """The sums of a stack of estimates in a tile of this shape. `weights` broadcasts to groups x members."""
    weights = namespace(weights).broadcast_to(weights, corners.shape)
    positions, weighted = _positions(shape, corners, estimates.shape[-1]), estimates * weights[..., None, None, None]
    return Sums(scatter_add(positions, weighted, shape), scatter_add(corners, weights, shape[:2]))


def sum_over_stacks(estimate: Callable[[slice], Sums], tile: AnyArray, corners: Corners, side: int) -> Sums:
    """Add up `estimate(stack)`, for slices that together take in all of a tile's groups."""
    size = _TENSOR_STACK if is_tensor(tile) else _STACK
    if on_accelerator(tile):
        size = min(_DEVICE_STACK, 1 + _DEVICE_SAMPLES // (corners.shape[1] * tile.shape[2] * side**2))
    if needs_gradient(tile):  # the groups are a thousand times the tile's size, so the backward pass makes them again
        from torch.utils.checkpoint import checkpoint

        estimate = partial(checkpoint, estimate, use_reentrant=False, preserve_rng_state=False)
    total, cover = zeros(tile.shape, tile), zeros(tile.shape[:2], tile)
    for start in range(0, len(corners), size):
        part = estimate(slice(start, start + size))
        total += part.total
        cover += part.cover
    return Sums(total, cover)


def spread(cover: AnyArray, window: Array) -> AnyArray:
    """Each pixel's weight, given the weights at the patches' corners and one axis of the window over a patch."""
    for axis in (0, 1):
        if is_tensor(cover):  # no corner is so near the end that it would wrap around
            cover = sum(weight * cover.roll(shift, axis) for shift, weight in enumerate(window))
        else:
            cover = convolve1d(cover, window, axis, mode="constant", origin=-(len(window) // 2))
    return cover


def _positions(shape: tuple[int, ...], corners: AnyArray, side: int) -> AnyArray:
    xp = namespace(corners)
    channel, steps = (xp.arange(length, device=corners.device) for length in (shape[2], side))
    patch = (steps[:, None] * shape[1] + steps) * shape[2] + channel[:, None, None]
    return as_positions(corners)[..., None, None, None] * shape[2] + as_positions(patch)
