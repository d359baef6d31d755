"""One pass over an image: match its key patches, estimate every group, and average the estimates.

The keys are cut into tiles, each of which sees only its own part of the image. Tiles are summed in a fixed order, so
the result does not depend on the number of threads, and a thread needs only a tile's worth of memory.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chromarank.errors import InputError
from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.methods.engine.batches import Shape
from chromarank.methods.engine.groups import Corners, GroupEstimator, GroupRule, Sums
from chromarank.methods.engine.matching import key_corners, match
from chromarank.methods.engine.selection import Indices
from chromarank.runtime.execution import in_parallel

_FEWEST_KEYS, _MOST_KEYS = 16, 40  # along a tile: enough to hide Python's cost, and few enough to share out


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
        down, across = (self._cut(length, step) for length in image.shape[:2])
        self.tiles = [Tile((high, wide), rows, columns) for high, rows in down for wide, columns in across]
        self._corners: list[Corners] = []
        channels = np.atleast_3d(image).shape[2]
        self.ranks = [np.zeros((channels, tile.rows.size * tile.columns.size), np.float32) for tile in self.tiles]

    def _cut(self, length: int, step: int) -> list[tuple[slice, Indices]]:
        keys, parts = key_corners(length, self.side, step), []
        most = min(max(-(-keys.size // 4), _FEWEST_KEYS), _MOST_KEYS)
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

    def run(self, image: Image, levels: Levels | Array | float, *, apart: bool = False) -> Image:
        """Each pixel becomes the mean of its estimates. With `apart`, each channel of a group is estimated alone."""
        planes = np.atleast_3d(image)
        channels = [slice(c, c + 1) for c in range(planes.shape[2])] if apart else [slice(None)]
        estimate = GroupEstimator(
            self.rule, Shape(self._corners[0].shape[1], planes.shape[2] // len(channels), self.side)
        )

        def work(number: int) -> Sums:
            tile, corners = self.tiles[number], self._corners[number]
            noise = np.broadcast_to(levels(tile) if callable(levels) else levels, (len(corners), planes.shape[2]))
            region, ranks = planes[tile.region], self.ranks[number]
            parts = [estimate(region[..., part], corners, noise[:, part], ranks[c]) for c, part in enumerate(channels)]
            return Sums(np.concatenate([part.total for part in parts], axis=2), parts[0].cover) if apart else parts[0]

        total, cover = self.add_up(planes.shape, work)
        total /= cover[..., None]
        return total.reshape(image.shape)

    def add_up(self, shape: tuple[int, ...], work: Callable[[int], Sums]) -> tuple[Array, Array]:
        """From the sums of each numbered tile: the sum of each sample's estimates, and their weight at each pixel."""
        total, cover = np.zeros(shape), np.zeros(shape[:2])
        for tile, sums in zip(self.tiles, in_parallel(work, range(len(self.tiles))), strict=True):
            total[tile.region] += sums.total
            cover[tile.region] += sums.cover
        for view in (cover, cover.T):  # from each corner to its whole patch
            corners = view.copy(order="K")
            for shift in range(1, self.side):
                view[shift:] += corners[:-shift]
        return total, cover

    def key_means(self, tile: Tile, values: Callable[[tuple[slice, slice]], Image]) -> Array:
        """The mean of `values(part of the image)` over each key patch of a tile, as groups x channels."""
        keys = tile.rows, tile.columns
        rows, columns = (
            slice(span.start + corners[0], span.start + corners[-1] + self.side)
            for span, corners in zip(tile.region, keys, strict=True)
        )
        sums = np.atleast_3d(values((rows, columns)))
        for axis, corners in enumerate(keys):
            sums = sums.take(corners[:, None] - corners[0] + np.arange(self.side), axis).sum(axis + 1)
        return sums.reshape(-1, sums.shape[2]) / self.side**2
