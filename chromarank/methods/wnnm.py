"""WNNM, the grey method that the others extend."""

from typing import Unpack

import numpy as np

from chromarank.core.arrays import Array, Image
from chromarank.methods.engine.batches import Shape
from chromarank.methods.engine.loop import Loop, denoise
from chromarank.methods.engine.rules import Reweighted
from chromarank.methods.engine.solvers.base import MEMBERS, Solver
from chromarank.methods.engine.solvers.direct import Direct


def wnnm(image: Image, *, sigma: float, c: float, **loop: Unpack[Loop]) -> Image:
    """Weighted nuclear norm minimisation (Gu, Zhang, Zuo and Feng, CVPR 2014), as the authors' program computes it.

    A group of M patches at the level v is a matrix. From d = sqrt(max(s^2 - M v^2, 0)), each singular value s becomes
    d <- max(s - c sqrt(M) v^2 / d, 0), three times over.
    """

    def rule(levels: Array, shape: Shape) -> Solver:
        variance = levels[:, 0] ** 2
        return Direct({MEMBERS: Reweighted(c * np.sqrt(shape.members) * variance, shape.members * variance)})

    return denoise(image, sigma, rule, loop)
