"""MSWNNM: N. Yair and T. Michaeli, CVPR 2018."""

import math
from typing import Any

import numpy as np

from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.imaging.linear import upsampled
from chromarank.methods.baselines.lrtv import lrtv, mildness
from chromarank.methods.proximal.deconvolution import Deconvolution
from chromarank.methods.proximal.matching import match
from chromarank.methods.proximal.passes import Grouping, Passes
from chromarank.patches.arrays import Corners
from chromarank.patches.groups import MEMBERS, Shape, Sums
from chromarank.patches.matching import OtherImage
from chromarank.patches.rules import Closed
from chromarank.patches.solvers import Direct, Solver
from chromarank.patches.tiles import Tile, add_up, tile_around
from chromarank.runtime.execution import in_parallel
from chromarank.runtime.iterates import iterative, report, unreported

_SCALE = 0.75


@iterative
def mswnnm(
    image: Image,
    *,
    kernel: Array,
    sigma: float,
    weight: float,
    mu1: float,
    mu2: float,
    rounds: int,
    iterations: int,
    patch_size: int,
    members: int,
    step: int,
    radius: int,
    **start: Any,
) -> Image:
    """Multi-scale weighted nuclear norm minimisation, by half-quadratic splitting.

    A group draws on both the image and a copy reduced to 0.75. It is shrunk, mean and all, by the closed rule of
    strength 2 weight sqrt(M) / mu2, and only the members from the image itself are put back.

    The authors start from IRCNN's result. This starts from `lrtv`'s, whose parameters are those named start_*.
    Under a mild blur the data step would put the noise back, so the data's weight falls as in `lrtv`.
    """
    require_size(image, int(np.ceil(patch_size / _SCALE)), f"a patch of {patch_size} x {patch_size} at two scales")

    def rule(levels: Array, shape: Shape) -> Solver:
        return Direct({MEMBERS: Closed(2 * np.sqrt(shape.members) * levels[:, 0] ** 2)}, centred=False)

    scales = _TwoScales(image, rule, Grouping(patch_size=patch_size, members=members, step=step, radius=radius))
    data, variance = Deconvolution(image, kernel), (max(sigma, 0.01) * mildness(kernel)) ** 2
    start = {name.removeprefix("start_"): value for name, value in start.items()}
    with unreported():
        estimate = lrtv(image, kernel=kernel, sigma=sigma, **start)
    for _ in range(rounds):
        scales.match(estimate)
        auxiliary = estimate
        for iteration in range(iterations):
            to_estimate, to_groups = mu1 * 2**iteration, mu2 * 1.5**iteration
            total, count = scales.sums(auxiliary, np.sqrt(weight / to_groups))
            auxiliary = (to_estimate * estimate + to_groups * total) / (to_estimate + to_groups * count)
            estimate = data.near(auxiliary, variance * to_estimate)
        report(estimate)
    return estimate


class _TwoScales(Passes):
    """Passes in which a tile of the image has the same place of the reduced image stacked beneath it."""

    def match(self, image: Image) -> None:
        reduced, side, radius, members = _reduced(image), self.side, self.radius, self.members

        def work(tile: Tile) -> Corners:
            part, other = image[tile.region], self._counterpart(tile, reduced)
            near = match(part, tile.rows, tile.columns, side=side, radius=radius, count=members)
            far = match(part, tile.rows, tile.columns, side=side, radius=radius, count=members, among=other)
            width = max(part.shape[1], other.image.shape[1])
            row, column = np.divmod(near.corners, part.shape[1])
            far_row, far_column = np.divmod(far.corners, other.image.shape[1])
            corners = np.hstack([row * width + column, (far_row + len(part)) * width + far_column])
            nearest = np.argsort(np.hstack([near.distances, far.distances]), axis=1, kind="stable")[:, :members]
            return np.take_along_axis(corners, nearest, axis=1)

        self.corners = list(in_parallel(work, self.tiles))

    def sums(self, image: Image, level: float) -> tuple[Image, Array]:
        """The sum of the estimates of each pixel, and their number."""
        reduced, estimate = _reduced(image), self.estimator(channels=1)

        def work(number: int) -> Sums:
            tile, corners = self.tiles[number], self.corners[number]
            part, other = image[tile.region], self._counterpart(tile, reduced).image
            (height, width), (other_height, other_width) = part.shape, other.shape
            stacked = np.zeros((height + other_height, max(width, other_width), 1))
            stacked[:height, :width, 0], stacked[height:, :other_width, 0] = part, other
            total, cover = estimate(stacked, corners, np.full((len(corners), 1), level), self.ranks[number][0])
            return Sums(total[:height, :width, 0], cover[:height, :width])

        return add_up(image, self.tiles, in_parallel(work, range(len(self.tiles))), np.ones(self.side))

    def _counterpart(self, tile: Tile, reduced: Image) -> OtherImage:
        """What a tile's groups can reach of the reduced image."""
        rows, columns = (
            np.minimum(np.floor(_SCALE * (span.start + keys + 1) + 0.5).astype(np.int64) - 1, length - self.side)
            for span, keys, length in zip(tile.region, (tile.rows, tile.columns), reduced.shape, strict=True)
        )
        region, rows, columns = tile_around(rows, columns, self.side, self.radius)
        return OtherImage(reduced[region], rows, columns)


def _reduced(plane: Image) -> Image:
    return upsampled(plane, _SCALE, tuple(math.ceil(_SCALE * length) for length in plane.shape))
