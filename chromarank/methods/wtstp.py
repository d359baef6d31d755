"""WTSTP: X. Zhang, J. Zheng, Y. Yan, L. Zhao and R. Jiang, IEEE Access 7, 2019."""

from typing import Unpack

import numpy as np

from chromarank.core.arrays import Array, Image
from chromarank.core.colour import LUMA, OPPONENT, transform
from chromarank.methods.engine.batches import Shape
from chromarank.methods.engine.loop import Loop, denoise
from chromarank.methods.engine.rules import Reweighted, generalised_soft_threshold
from chromarank.methods.engine.solvers.base import COLUMNS, PIXELS, ROWS, Solver
from chromarank.methods.engine.solvers.consensus import Consensus
from chromarank.methods.operators.impulses import acwmf

_YCBCR = np.array([LUMA, [0, 0, 1] - LUMA, [1, 0, 0] - LUMA])
_YCBCR /= np.linalg.norm(_YCBCR, axis=1, keepdims=True)  # so that each channel has the noise level sigma
_FLAGGED, _UNFLAGGED = 0.3, 0.7
_GST_STEPS = 2


def wtstp(
    image: Image,
    *,
    sigma: float,
    degradation: str,
    p: float,
    c: float,
    orthonormal: bool,
    mu: float,
    admm_iterations: int,
    beta: float,
    impulse_rounds: int,
    first_level: float,
    last_level: float,
    **loop: Unpack[Loop],
) -> Image:
    """Joint weighted tensor Schatten p-norm and tensor l_p-norm minimisation (equations 15 to 18).

    A group is an R x R x K tensor P = L + E + noise. ADMM finds L, shrinking each unfolding's singular values by
    GST(s; c (8 sigma)^(1/p - p) sqrt(K) v^2 / (3 mu d^(1/p)), p) with d = sqrt(max(s^2 - K v^2, 0)). The paper states
    no c, and for p < 1 no constant could serve every level, hence the power of sigma. Y, Cb and Cr share their groups,
    and each is a tensor of its own. Their noise is correlated; `orthonormal` keeps the plane of Cb and Cr and makes the
    luma orthogonal to it, which gives the opponent space.

    The impulses E = GST(y - L, p) are solved for in the image rather than in each group, in turn with L, while the
    level falls from `first_level` to sigma. Their threshold is beta h times the level, where h is 0.3 at the pixels
    that ACWMF flags and 0.7 elsewhere.
    """

    def remove_gaussian(noisy: Image, level: float, iterations: int) -> Image:
        def rule(levels: Array, shape: Shape) -> Solver:
            variance = levels[:, 0] ** 2
            strength = c * (8 * level) ** (1 / p - p) * np.sqrt(shape.members) * variance / (3 * mu)
            shrinkage = Reweighted(strength, shape.members * variance, rounds=1, p=p, steps=_GST_STEPS)
            return Consensus(dict.fromkeys((ROWS, COLUMNS, PIXELS), shrinkage), mu, admm_iterations)

        settings: Loop = {**loop, "iterations": iterations}
        if noisy.ndim == 2:
            return denoise(noisy, level, rule, settings, fewer=0)
        basis = OPPONENT if orthonormal else _YCBCR
        planes = denoise(transform(noisy, basis), level, rule, settings, fewer=0, variance=np.abs, apart=True)
        return transform(planes, np.linalg.inv(basis))

    if degradation in ("mixed", "salt_pepper"):
        observed, image = image, acwmf(image)
        trust = np.where(image == observed, _UNFLAGGED, _FLAGGED)
        for level in np.geomspace(max(first_level, sigma), max(last_level, sigma), impulse_rounds):
            residual = observed - remove_gaussian(image, level, 1)
            image = observed - generalised_soft_threshold(residual, _weight(beta * trust * level, p), p, _GST_STEPS)
    return remove_gaussian(image, sigma, loop["iterations"])


def _weight(threshold: Array, p: float) -> Array:
    """The weight at which GST has this threshold."""
    return threshold if p == 1 else (threshold * 2 * (1 - p) / (2 - p)) ** (2 - p) / (2 * (1 - p))
