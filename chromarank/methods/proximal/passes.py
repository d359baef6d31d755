"""The prior of the patch methods: match the key patches, estimate every group, and average the estimates."""

from collections.abc import Callable
from typing import TypedDict

import numpy as np

from chromarank.imaging.arrays import Array, Image
from chromarank.imaging.tensors import like, namespace, on_accelerator, with_channels
from chromarank.kernels.solvers import GroupEstimator
from chromarank.methods.proximal.matching import match
from chromarank.patches.arrays import Corners, Floats
from chromarank.patches.groups import Shape, Sums
from chromarank.patches.solvers import GroupRule, estimate_groups
from chromarank.patches.tiles import Tile, add_up, tiles_of
from chromarank.runtime.execution import current, in_parallel

Levels = Callable[[Tile], Array]  # the noise in a tile's groups: anything that broadcasts to groups x channels


class Grouping(TypedDict):
    """How patches are gathered into groups."""

    patch_size: int
    members: int
    step: int  # between key patches
    radius: int  # of the search for members


class Passes:
    """Passes over images of one size, with the groups of the latest `match`."""

    def __init__(self, image: Image, rule: GroupRule, grouping: Grouping) -> None:
        self.side, self.radius, self.members = grouping["patch_size"], grouping["radius"], grouping["members"]
        self.rule = rule
        self.tiles = tiles_of(image, self.side, grouping["step"], self.radius, large=on_accelerator(image))
        self.corners: list[Corners] = []  # for each tile
        channels = with_channels(image).shape[2]
        self.ranks = [np.zeros((channels, tile.rows.size * tile.columns.size), np.float32) for tile in self.tiles]

    def match(self, image: Image) -> None:
        def work(tile: Tile) -> Corners:
            part = image[tile.region]
            return match(part, tile.rows, tile.columns, side=self.side, radius=self.radius, count=self.members).corners

        self.corners = []  # the old ones go first, as they are large
        self.corners = list(in_parallel(work, self.tiles))

    def run(self, image: Image, levels: Levels | Array | float, *, apart: bool = False) -> Image:
        """Each pixel becomes the mean of its estimates. With `apart`, each channel of a group is estimated alone."""
        planes = with_channels(image)
        channels = [slice(c, c + 1) for c in range(planes.shape[2])] if apart else [slice(None)]
        estimate = self.estimator(planes.shape[2] // len(channels))

        def work(number: int) -> Sums:
            tile, corners = self.tiles[number], self.corners[number]
            noise = like(levels(tile) if callable(levels) else levels, planes)
            noise = namespace(planes).broadcast_to(noise, (len(corners), planes.shape[2]))
            region, ranks = planes[tile.region], self.ranks[number]
            parts = [estimate(region[..., part], corners, noise[:, part], ranks[c]) for c, part in enumerate(channels)]
            return Sums(np.concatenate([part.total for part in parts], axis=2), parts[0].cover) if apart else parts[0]

        total, cover = add_up(planes, self.tiles, in_parallel(work, range(len(self.tiles))), np.ones(self.side))
        total /= cover[..., None]
        return total.reshape(image.shape)

    def estimator(self, channels: int) -> Callable[[Array, Corners, Array, Floats], Sums]:
        """From a tile, its groups, their levels and their last ranks, to the sums of their estimates."""
        shape = Shape(self.corners[0].shape[1], channels, self.side)
        if current().backend == "fast":
            return GroupEstimator(self.rule, shape)
        return lambda tile, corners, levels, _ranks: estimate_groups(self.rule, shape, tile, corners, levels)
