"""WSNM: Y. Xie, S. Gu, Y. Liu, W. Zuo, W. Zhang and L. Zhang, IEEE TIP 25(10), 2016."""

from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import PEAK, Array, Image
from chromarank.methods.proximal.loop import Loop, denoise
from chromarank.patches.groups import MEMBERS, Shape
from chromarank.patches.rules import Reweighted
from chromarank.patches.solvers import Direct, Solver
from chromarank.runtime.iterates import iterative


@iterative
def wsnm(image: Image, *, sigma: float, p: float, c: float, **loop: Unpack[Loop]) -> Image:
    """Weighted Schatten p-norm minimisation: WNNM with four rounds of d <- GST(s; c sqrt(M) v^2 / d^(1/p), p).

    For p < 1 that depends on the scale, and the authors' is 0-1. The strength here is the same on 0-255.
    """

    def rule(levels: Array, shape: Shape) -> Solver:
        variance = levels[:, 0] ** 2
        strength = c * np.sqrt(shape.members) * variance * PEAK ** (1 / p - p)
        return Direct({MEMBERS: Reweighted(strength, shape.members * variance, rounds=4, p=p, steps=4)})

    return denoise(image, sigma, rule, loop)
