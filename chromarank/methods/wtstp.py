"""WTSTP: groups of patches as tensors of low rank, beneath Gaussian noise and impulses.

X. Zhang, J. Zheng, Y. Yan, L. Zhao, R. Jiang, "Joint Weighted Tensor Schatten p-Norm and Tensor lp-Norm Minimization
for Image Denoising", IEEE Access 7, 2019.
"""

import functools
from collections.abc import Callable, Iterable
from typing import Unpack

import numpy as np

from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Array, Image
from chromarank.imaging.colour import LUMA, transform
from chromarank.kernels.impulses import acwmf
from chromarank.methods.proximal.impulses import sparing_detail
from chromarank.methods.proximal.loop import Loop, denoise
from chromarank.methods.proximal.planes import cosine_basis
from chromarank.patches.groups import COLUMNS, PIXELS, ROWS, Shape
from chromarank.patches.rules import Reweighted, generalised_soft_threshold
from chromarank.patches.solvers import Consensus, GroupRule, Solver
from chromarank.runtime.iterates import iterative, report, reported_as, unreported

_YCBCR = np.array([LUMA, [0, 0, 1] - LUMA, [1, 0, 0] - LUMA])
_YCBCR /= np.linalg.norm(_YCBCR, axis=1, keepdims=True)  # so that each channel has the noise level sigma
_FLAGGED, _UNFLAGGED = 0.3, 0.7  # h
_GST_STEPS = 2  # J


@iterative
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
    sparse_density: float = 0.0,
    **loop: Unpack[Loop],
) -> Image:
    """Split each R x R x K group of patches P into a tensor L of low rank, impulses E and Gaussian noise of level v:

        minimise  |P - L - E|^2 / 2 + sum_ij w_ij s_j(L_(i))^p / 3 + beta |h E|_p^p                             (15)
        w_ij = c sqrt(K) v^2 / d_ij^(1/p),   with d_ij = sqrt(max(s_j^2 - K v^2, 0))                            (16, 17)

    s_j(L_(i)) is a singular value of unfolding i. ADMM has a copy M_i of each unfolding and a multiplier Q_i. With the
    generalised soft threshold GST, it repeats:

        M_i = L_(i) + Q_i / mu, with each singular value s_j replaced by GST(s_j; w_ij / (3 mu), p)             (10)
        L = (P - E + sum_i refold(mu M_i - Q_i)) / (1 + 3 mu)                                                   (13)
        E = GST(P - L; beta h, p), where h is 0.3 at the pixels that ACWMF flags and 0.7 elsewhere              (14)
        Q_i += mu (L_(i) - M_i)                                                                                 (9)

    Algorithm 2 runs that in WNNM's loop. The channels share their groups, and each is a tensor of its own.

    There are two departures. For p < 1 no constant c could serve every level, so it is multiplied by
    (8 sigma)^(1/p - p). And E is solved for first, in the image rather than in each group: (14) takes turns with one
    pass of the loop, while the level falls to sigma.

    Args:
        image: The noisy image, with any number of channels.
        sigma: The level of the Gaussian noise, which is v in the first pass.
        degradation: E is 0 unless this is "mixed" or "salt_pepper".
        p: The power of both norms.
        c: The constant of the weights.
        orthonormal: Whether the colour transform C is the opponent space. If not it is YCbCr, as in the paper, in which
            the channels' noise is correlated.
        mu: The penalty.
        admm_iterations: Of (10) to (9).
        beta: The threshold of (14), in units of h times the level.
        impulse_rounds: How often E is solved for.
        first_level: The level of the first of those rounds.
        last_level: That of the last, unless sigma is higher.
        sparse_density: Below this density of impulses, the samples that they missed keep their detail.
        loop: `patch_size` is R, `members` K, `iterations` T and `feedback` the alpha_0 of (18).

    Example:
        >>> import chromarank
        >>> noisy = 100 + 10 * np.random.RandomState(0).randn(16, 16)
        >>> noisy[8, 8] = 255
        >>> result = chromarank.restore(noisy, "wtstp", data_range=255, sigma=10, degradation="mixed")
        >>> bool(abs(result - 100).max() < 10)
        True
    """

    def low_rank(noisy: Image, level: float, iterations: int = 1) -> Image:
        rule = _tensor_rule(c * (8 * level) ** (1 / p - p), p, mu, admm_iterations)
        return _algorithm_2(noisy, level, rule, orthonormal, {**loop, "iterations": iterations})

    if degradation not in ("mixed", "salt_pepper"):
        return low_rank(image, sigma, loop["iterations"])
    levels = np.geomspace(max(first_level, sigma), max(last_level, sigma), impulse_rounds)
    spared = functools.partial(sparing_detail, image, sigma=sigma, sparse_density=sparse_density)
    with reported_as(spared):
        return spared(low_rank(_without_impulses(image, low_rank, levels, beta, p), sigma, loop["iterations"]))


def _tensor_rule(c: float, p: float, mu: float, admm_iterations: int) -> GroupRule:
    """Equations 10, 13 and 9, with the weights of 16 and 17."""

    def rule(levels: Array, shape: Shape) -> Solver:
        variance = levels[:, 0] ** 2
        strength = c * np.sqrt(shape.members) * variance / (3 * mu)
        shrinkage = Reweighted(strength, shape.members * variance, rounds=1, p=p, steps=_GST_STEPS)
        return Consensus(dict.fromkeys((ROWS, COLUMNS, PIXELS), shrinkage), mu, admm_iterations)

    return rule


def _without_impulses(
    observed: Image, low_rank: Callable[[Image, float], Image], levels: Iterable[float], beta: float, p: float
) -> Image:
    """P - E, by equation 14 at each level in turn. The first E is what ACWMF removes."""
    cleaned = acwmf(observed)
    h = np.where(cleaned == observed, _UNFLAGGED, _FLAGGED)
    for level in levels:
        with unreported():
            residual = observed - low_rank(cleaned, level)
        cleaned = observed - generalised_soft_threshold(residual, _weight(beta * h * level, p), p, _GST_STEPS)
        report(cleaned)
    return cleaned


def _weight(threshold: Array, p: float) -> Array:
    """The weight at which GST has this threshold."""
    return threshold if p == 1 else (threshold * 2 * (1 - p) / (2 - p)) ** (2 - p) / (2 * (1 - p))


def _algorithm_2(noisy: Image, level: float, rule: GroupRule, orthonormal: bool, loop: Loop) -> Image:
    """Transform the colours, run WNNM's loop with K held fixed, and transform them back."""
    if noisy.ndim == 2:
        return denoise(noisy, level, rule, loop, fewer=0)
    if not orthonormal and noisy.shape[2] != len(_YCBCR):
        raise NotApplicableError(f"orthonormal=false means YCbCr, which needs 3 channels, and not {noisy.shape[2]}")
    basis = cosine_basis(noisy.shape[2]) if orthonormal else _YCBCR
    back = functools.partial(transform, matrix=np.linalg.inv(basis))
    with reported_as(back):
        return back(denoise(transform(noisy, basis), level, rule, loop, fewer=0, variance=np.abs, apart=True))
