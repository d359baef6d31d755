"""MSWNNM: N. Yair and T. Michaeli, CVPR 2018."""

from typing import Any

import numpy as np
from scipy import sparse

from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.methods.baselines.lrtv import lrtv, mildness
from chromarank.methods.engine.batches import Shape
from chromarank.methods.engine.groups import Corners, GroupEstimator, Sums
from chromarank.methods.engine.matching import Elsewhere, match
from chromarank.methods.engine.passes import Passes, Tile
from chromarank.methods.engine.rules import Closed
from chromarank.methods.engine.solvers.base import MEMBERS, Solver
from chromarank.methods.engine.solvers.direct import Direct
from chromarank.methods.operators.deconvolution import Deconvolution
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

    scales = _TwoScales(Passes(image, rule, side=patch_size, step=step, radius=radius))
    data, variance = Deconvolution(image, kernel), (max(sigma, 0.01) * mildness(kernel)) ** 2
    start = {name.removeprefix("start_"): value for name, value in start.items()}
    with unreported():
        estimate = lrtv(image, kernel=kernel, sigma=sigma, **start)
    for _ in range(rounds):
        scales.match(estimate, members)
        auxiliary = estimate
        for iteration in range(iterations):
            to_estimate, to_groups = mu1 * 2**iteration, mu2 * 1.5**iteration
            total, count = scales.sums(auxiliary, np.sqrt(weight / to_groups))
            auxiliary = (to_estimate * estimate + to_groups * total) / (to_estimate + to_groups * count)
            estimate = data.near(auxiliary, variance * to_estimate)
        report(estimate)
    return estimate


class _TwoScales:
    """Passes in which a tile of the image has the same place of the reduced image stacked beneath it."""

    def __init__(self, passes: Passes) -> None:
        self._passes = passes
        self._corners: list[Corners] = []

    def match(self, image: Image, members: int) -> None:
        reduced, side, radius = reduce(image), self._passes.side, self._passes.radius

        def work(tile: Tile) -> Corners:
            part, other = image[tile.region], self._counterpart(tile, reduced)
            keys = part, tile.rows, tile.columns
            near = match(*keys, side=side, radius=radius, count=members)
            far = match(*keys, side=side, radius=radius, count=members, among=other)
            width = max(part.shape[1], other.image.shape[1])
            (row, column), (far_row, far_column) = (
                np.divmod(near.corners, part.shape[1]),
                np.divmod(far.corners, other.image.shape[1]),
            )
            corners = np.hstack([row * width + column, (far_row + len(part)) * width + far_column])
            nearest = np.argsort(np.hstack([near.distances, far.distances]), axis=1, kind="stable")[:, :members]
            return np.take_along_axis(corners, nearest, axis=1)

        self._corners = list(in_parallel(work, self._passes.tiles))

    def sums(self, image: Image, level: float) -> tuple[Image, Array]:
        """The sum of the estimates of each pixel, and their number."""
        reduced, passes = reduce(image), self._passes
        estimate = GroupEstimator(passes.rule, Shape(self._corners[0].shape[1], 1, passes.side))

        def work(number: int) -> Sums:
            tile, corners = passes.tiles[number], self._corners[number]
            part, other = image[tile.region], self._counterpart(tile, reduced).image
            (height, width), (other_height, other_width) = part.shape, other.shape
            stacked = np.zeros((height + other_height, max(width, other_width), 1))
            stacked[:height, :width, 0], stacked[height:, :other_width, 0] = part, other
            total, cover = estimate(stacked, corners, np.full((len(corners), 1), level), passes.ranks[number][0])
            return Sums(total[:height, :width, 0], cover[:height, :width])

        return passes.add_up(image.shape, work)

    def _counterpart(self, tile: Tile, reduced: Image) -> Elsewhere:
        """What a tile's groups can reach of the reduced image."""
        side, radius, spans, centres = self._passes.side, self._passes.radius, [], []
        for span, keys, length in zip(tile.region, (tile.rows, tile.columns), reduced.shape, strict=True):
            mapped = np.minimum(np.floor(_SCALE * (span.start + keys + 1) + 0.5).astype(np.int64) - 1, length - side)
            spans.append(slice(max(mapped[0] - radius, 0), mapped[-1] + radius + side))
            centres.append(mapped - spans[-1].start)
        return Elsewhere(reduced[tuple(spans)], *centres)


def reduce(plane: Image) -> Image:
    """Scale by 0.75 as MATLAB's imresize does: Keys's cubic, widened against aliasing, with mirrored edges."""
    for length in plane.shape:
        centres = (np.arange(np.ceil(_SCALE * length))[:, None] + 0.5) / _SCALE - 0.5
        taps = np.floor(centres).astype(int) + np.arange(-2, 4)
        x = np.abs(taps - centres) * _SCALE
        weights = np.where(x <= 1, (1.5 * x - 2.5) * x**2 + 1, ((2.5 - 0.5 * x) * x - 4) * x + 2) * (x < 2)
        weights /= weights.sum(axis=1, keepdims=True)
        mirrored = np.pad(np.arange(length), 4, mode="symmetric")[taps + 4]
        rows = np.arange(len(taps)).repeat(taps.shape[1])
        plane = (sparse.csr_array((weights.ravel(), (rows, mirrored.ravel())), (len(taps), length)) @ plane).T
    return plane
