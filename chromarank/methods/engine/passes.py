"""One pass over an image: match its key patches, estimate every group, and average the estimates.

The keys are cut into tiles, each of which sees only its own part of the image. Tiles are summed in a fixed order, so
the result does not depend on the number of threads, and a thread needs only a tile's worth of memory.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chromarank.core.arrays import Array, Image, require_size
from chromarank.core.errors import InputError
from chromarank.core.execution import in_parallel
from chromarank.methods.engine.batches import Shape
from chromarank.methods.engine.groups import Corners, GroupEstimator, GroupRule, Sums
from chromarank.methods.engine.matching import key_corners, match
from chromarank.methods.engine.selection import Indices

_TILE = (16, 32)  # the most keys down and across


class Tile(NamedTuple):
    region: tuple[slice, slice]  # all that its groups can reach
    rows: Indices  # its keys, within the region
    columns: Indices


Levels = Callable[[Tile], Array]  # the noise in a tile's groups: anything that broadcasts to groups x channels


class Passes:
    """Passes over images of one size, with the groups of the latest `match`."""

    def __init__(self, image: Image, rule: GroupRule, *, side: int, step: int, radius: int) -> None:
        require_size(image, side, f"a patch of {side} x {side}")
        if step > side:
            raise InputError(
                f"a step of {step} leaves gaps between patches of {side}; it can be at most the patch size"
            )
        self.side, self.radius, self.rule = side, radius, rule
        down, across = (self._cut(length, step, most) for length, most in zip(image.shape, _TILE, strict=False))
        self.tiles = [Tile((high, wide), rows, columns) for high, rows in down for wide, columns in across]
        self._corners: list[Corners] = []

    def _cut(self, length: int, step: int, most: int) -> list[tuple[slice, Indices]]:
        keys, parts = key_corners(length, self.side, step), []
        for part in np.array_split(keys, -(-keys.size // most)):
            start = max(part[0] - self.radius, 0)
            parts.append((slice(start, min(part[-1] + self.radius + self.side, length)), part - start))
        return parts

    def match(self, image: Image, members: int) -> None:
        def work(tile: Tile) -> Corners:
            part = image[tile.region]
            return match(part, tile.rows, tile.columns, side=self.side, radius=self.radius, count=members).corners

        self._corners = []  # the old ones go first, as they are large
        self._corners = list(in_parallel(work, self.tiles))

    def run(self, image: Image, levels: Levels | Array | float) -> Image:
        planes = np.atleast_3d(image)
        estimate = GroupEstimator(self.rule, Shape(self._corners[0].shape[1], planes.shape[2], self.side))

        def work(number: int) -> Sums:
            tile, corners = self.tiles[number], self._corners[number]
            noise = levels(tile) if callable(levels) else levels
            return estimate(planes[tile.region], corners, np.broadcast_to(noise, (len(corners), planes.shape[2])))

        total, cover = np.zeros(planes.shape), np.zeros(planes.shape[:2])
        for tile, sums in zip(self.tiles, in_parallel(work, range(len(self.tiles))), strict=True):
            total[tile.region] += sums.total
            cover[tile.region] += sums.cover
        total /= spread(cover, self.side)[..., None]
        return total.reshape(image.shape)

    def key_means(self, tile: Tile, values: Callable[[tuple[slice, slice]], Image]) -> Array:
        """The mean over each key patch of a tile, as groups x channels, of what `values` gives for a part of the image."""
        keys = tile.rows, tile.columns
        rows, columns = (
            slice(span.start + corners[0], span.start + corners[-1] + self.side)
            for span, corners in zip(tile.region, keys, strict=True)
        )
        sums = np.atleast_3d(values((rows, columns)))
        for axis, corners in enumerate(keys):
            sums = sums.take(corners[:, None] - corners[0] + np.arange(self.side), axis).sum(axis + 1)
        return sums.reshape(-1, sums.shape[2]) / self.side**2


def spread(cover: Array, side: int) -> Array:
    """From the weight at each corner to the weight on each pixel."""
    for view in (cover, cover.T):
        corners = view.copy(order="K")
        for shift in range(1, side):
            view[shift:] += corners[:-shift]
    return cover
