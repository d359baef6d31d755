"""SAIST: W. Dong, G. Shi and X. Li, IEEE TIP 22(2), 2013."""

from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import Array, Image
from chromarank.methods.proximal.loop import Loop
from chromarank.methods.proximal.passes import Passes
from chromarank.patches.groups import Shape
from chromarank.patches.rules import Reweighted
from chromarank.patches.solvers import RankWeighted, Solver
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
        return RankWeighted(Reweighted(c * np.sqrt(shape.members) * variance, shape.members * variance, rounds=1))

    passes = Passes(image, rule, loop)
    estimate = image
    for iteration in range(loop["iterations"]):
        estimate = estimate + loop["feedback"] * (image - estimate)
        level = loop["noise_factor"] * np.sqrt(abs(sigma**2 - np.mean((image - estimate) ** 2))) if iteration else sigma
        if iteration in _MATCH_AT:
            passes.match(estimate)
        estimate = passes.run(estimate, level)
        report(estimate)
    return estimate
