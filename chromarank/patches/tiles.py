"""Cutting the work on an image into pieces that threads can share.

A tile is a rectangle of key patches, and sees only its own part of the image. Tiles depend on nothing but the image's
size and the settings, and are summed in a fixed order. So a result does not depend on the number of threads, and a
thread needs only a tile's worth of memory.
"""

from collections.abc import Callable, Iterable, Iterator
from typing import NamedTuple

import numpy as np

from chromarank.errors import InputError
from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.imaging.tensors import AnyArray, like, namespace, with_channels
from chromarank.patches.arrays import Floats, Indices, Samples
from chromarank.patches.groups import Sums, spread
from chromarank.patches.matching import key_corners

_FEWEST_KEYS, _MOST_KEYS = 16, 40  # along a tile: enough to hide Python's cost, and few enough to share out
DEVICE_KEYS = 256  # along a tile on an accelerator, where each call must have much to do

# From rows and columns of an image to the noise's relative level where they cross: channels x crossings, in float32.
LocalLevels = Callable[[Array, Array], Floats]


class Tile(NamedTuple):
    region: tuple[slice, slice]  # all that its groups can reach
    rows: Indices  # its keys, within the region
    columns: Indices


def require_patches(image: Samples, side: int, step: int) -> None:
    """Refuse settings with which the key patches would not cover the image."""
    require_size(image, side, f"a patch of {side} x {side}")
    if step > side:
        raise InputError(f"a step of {step} leaves gaps between patches of {side}; it can be at most the patch size")


def tiles_of(image: Samples, side: int, step: int, radius: int, *, large: bool = False) -> list[Tile]:
    """The tiles of the keys at `key_corners`, four or more along each axis if keys suffice and they are not `large`."""
    require_patches(image, side, step)
    runs = []
    for length in image.shape[:2]:
        keys = key_corners(length, side, step)
        most = DEVICE_KEYS if large else min(max(-(-keys.size // 4), _FEWEST_KEYS), _MOST_KEYS)
        runs.append(np.array_split(keys, -(-keys.size // most)))
    return [tile_around(rows, columns, side, radius) for rows in runs[0] for columns in runs[1]]


def tile_around(rows: Indices, columns: Indices, side: int, radius: int) -> Tile:
    """The tile of the keys at these rows and columns of an image."""
    high, wide = (slice(max(keys[0] - radius, 0), keys[-1] + radius + side) for keys in (rows, columns))
    return Tile((high, wide), rows - high.start, columns - wide.start)


def key_centres(tile: Tile, side: int) -> tuple[Array, Array]:
    """The rows and the columns of the middles of its keys, in the whole image."""
    return tile.region[0].start + tile.rows + (side - 1) / 2, tile.region[1].start + tile.columns + (side - 1) / 2


def add_up(image: Samples, tiles: list[Tile], sums: Iterable[Sums], window: Array) -> tuple[Samples, Samples]:
    """From the tiles' sums, the sum of the estimates of each sample of `image`, and their weight at each pixel."""
    xp = namespace(image)
    total, cover = (xp.zeros(shape, dtype=image.dtype, device=image.device) for shape in (image.shape, image.shape[:2]))
    for tile, part in zip(tiles, sums, strict=True):
        total[tile.region] += part.total
        cover[tile.region] += part.cover
    return total, spread(cover, window)


def key_means(tile: Tile, side: int, values: Callable[[tuple[slice, slice]], Image]) -> AnyArray:
    """The mean of `values(part of the image)` over each key patch of a tile, as groups x channels."""
    keys = tile.rows, tile.columns
    rows, columns = (
        slice(span.start + corners[0], span.start + corners[-1] + side)
        for span, corners in zip(tile.region, keys, strict=True)
    )
    sums = with_channels(values((rows, columns)))
    for axis, corners in enumerate(keys):
        lines = like((corners[:, None] - corners[0] + np.arange(side)).ravel(), sums)
        taken = namespace(sums).take(sums, lines, axis=axis)
        sums = taken.reshape(*sums.shape[:axis], -1, side, *sums.shape[axis + 1 :]).sum(axis + 1)
    return sums.reshape(-1, sums.shape[2]) / side**2


def batches(count: int, size: int) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))


def batches_by_label(labels: Indices, size: int) -> Iterator[tuple[int, Indices]]:
    """Each label with the places that have it, at most `size` of them at a time."""
    order = np.argsort(labels, kind="stable")
    for label, places in enumerate(np.split(order, np.cumsum(np.bincount(labels))[:-1])):
        yield from ((label, places[batch]) for batch in batches(len(places), size))
