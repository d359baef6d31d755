"""SAIST: W. Dong, G. Shi and X. Li, IEEE TIP 22(2), 2013."""

from dataclasses import dataclass
from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import Array, Image
from chromarank.methods.engine.batches import Batches, Shape, gather, scatter
from chromarank.methods.engine.compiling import kernel
from chromarank.methods.engine.lanes import Floats, load, maximum, store
from chromarank.methods.engine.loop import Loop
from chromarank.methods.engine.passes import Passes
from chromarank.methods.engine.rules import Reweighted
from chromarank.methods.engine.selection import Indices
from chromarank.methods.engine.solvers.base import MEMBERS, Solver, shrink_unfolding, unfolded, unfolding_tables
from chromarank.methods.engine.spectral.gains import pack
from chromarank.methods.engine.spectral.shrinkage import shrink
from chromarank.methods.engine.spectral.workspace import Workspace
from chromarank.runtime.iterates import iterative, report

_MATCH_AT = (0, 5, 11)


@iterative
def saist(image: Image, *, sigma: float, c: float, **loop: Unpack[Loop]) -> Image:
    """Spatially adaptive iterative singular value thresholding: s <- max(s - c v^2 / sqrt(s^2 / M - v^2), 0).

    One level v serves the whole image, and an estimate of rank r has the weight max(R^2 - r, 1). Every group's
    estimates are summed, where the authors' code keeps only the last estimate of each patch.
    """
    if sigma == 0:
        return image.copy()

    def rule(levels: Array, shape: Shape) -> Solver:
        variance = levels[:, 0] ** 2
        return _RankWeighted(Reweighted(c * np.sqrt(shape.members) * variance, shape.members * variance, rounds=1))

    passes = Passes(image, rule, side=loop["patch_size"], step=loop["step"], radius=loop["radius"])
    estimate = image
    for iteration in range(loop["iterations"]):
        estimate = estimate + loop["feedback"] * (image - estimate)
        level = loop["noise_factor"] * np.sqrt(abs(sigma**2 - np.mean((image - estimate) ** 2))) if iteration else sigma
        if iteration in _MATCH_AT:
            passes.match(estimate, loop["members"])
        estimate = passes.run(estimate, level)
        report(estimate)
    return estimate


@dataclass(frozen=True)
class _RankWeighted(Solver):
    rule: Reweighted

    def solve(self, groups: Array) -> Array:
        return shrink_unfolding(groups, MEMBERS, self.rule)

    def weights(self, groups: Array) -> Array:
        matrices = groups.reshape(*groups.shape[:2], -1)
        values = np.linalg.svd(matrices, compute_uv=False).astype(np.float64)
        return np.asarray(np.maximum(matrices.shape[2] - np.count_nonzero(self.rule(values), axis=1), 1.0))

    def solve_in_lanes(self, shape: Shape, batches: Batches, buffers: Floats, work: Workspace) -> None:
        _solve(batches, buffers, work, unfolding_tables(shape, MEMBERS), pack([self.rule]), shape.side**2)


@kernel
def _solve(
    batches: Batches, buffers: Floats, work: Workspace, tables: tuple[Indices, Indices], rules: Floats, pixels: int
) -> None:
    groups, estimates = buffers[0], buffers[1]
    for batch in range(len(rules)):
        gather(batches, batch, groups)
        shrink(work, unfolded(groups, tables, 0), rules[batch, 0], 1.0, estimates, False)
        weights = batches.weights[batch]
        store(weights, 0, load(weights, 0) * maximum(pixels - load(work.counts, 0), 1))
        scatter(batches, batch, estimates, work)
