"""QWNNM: deblurring by ADMM, with groups of patches as quaternion matrices of low rank.

C. Huang, Z. Li, Y. Liu, T. Wu, T. Zeng, "Quaternion-based weighted nuclear norm minimization for color image
restoration", Pattern Recognition 128, 2022.
"""

from collections.abc import Callable
from typing import Unpack

import numpy as np
from scipy.optimize import brentq

from chromarank.imaging.arrays import Array, Image
from chromarank.methods.proximal.deconvolution import Deconvolution, noise_gain
from chromarank.methods.proximal.passes import Grouping, Passes
from chromarank.patches.groups import MEMBERS, Shape
from chromarank.patches.rules import Closed, shrink_by_adjoint
from chromarank.patches.solvers import Direct, Quaternion, Solver
from chromarank.runtime.iterates import iterative, report

_PAPERS_WEIGHT = 7.5 / 110  # beta / lambda for motion, which of the paper's blurs lets most noise through
_MOST_GAIN = 0.86  # just over what it lets through
_FAINT_SIGMAS, _FAINT_LEVELS = (5, 10), (0.85, 1)


@iterative
def qwnnm(
    image: Image,
    *,
    kernel: Array,
    sigma: float,
    quaternion: bool,
    c: float,
    eps: float,
    level_factor: float,
    fidelity: float,
    beta: float,
    dual_step: float,
    iterations: int,
    adaptive: bool = False,
    **grouping: Unpack[Grouping],
) -> Image:
    """Recover u from f = A u + noise, where A is a periodic blur and a pixel is the quaternion R i + G j + B k:

        minimise  lambda |A u - f|^2 / 2 + |g|_w*   with  u = g

    |g|_w* is the weighted nuclear norm of g's groups. From g = f and eta = 0, ADMM repeats:

        u = (lambda A'A + beta)^-1 (lambda A'f + beta g - eta), by the FFT
        g = one pass over freshly matched groups of u + eta / beta, in which a singular value s becomes
            (s - eps + sqrt((s + eps)^2 - 4 C)) / 2, or 0 if that is not real
        eta += dual_step (u - g)

    The result is the last g, where the authors' code keeps the one that is nearest to the clean image.

    Args:
        image: f.
        kernel: The taps of A.
        sigma: The level of the noise.
        quaternion: Whether a group is shrunk through its quaternion SVD, as the paper describes. The authors' code
            stacks the four blocks of the complex adjoint instead. That stack's singular values are sqrt(2) times those
            of the real matrix of the three channels, so it shrinks that matrix, with C / 2.
        c: The constant of the weights, in C = 2 c sqrt(M) (level_factor sigma)^2.
        eps: What keeps the weights finite.
        level_factor: The prior's noise level, over sigma.
        fidelity: lambda.
        beta: The penalty.
        dual_step: 1 in the paper, and 0.001 in its code.
        iterations: Of ADMM.
        adaptive: A departure for other blurs and levels than the paper's. lambda falls under a mild blur, which would
            leave more noise in u than the prior removes, and the prior's level falls by 15% under faint noise.
        grouping: `members` is M.

    Example:
        >>> import chromarank
        >>> noisy = 100 + 25 * np.random.RandomState(0).randn(24, 24, 3)
        >>> result = chromarank.restore(noisy, "qwnnm", data_range=255, sigma=25, kernel="average", iterations=2)
        >>> bool(result.std() < 5)
        True
    """
    if adaptive:
        fidelity *= _share_of_fidelity(kernel)
        level_factor *= float(np.interp(sigma, _FAINT_SIGMAS, _FAINT_LEVELS))

    def rule(levels: Array, shape: Shape) -> Solver:
        strength = 2 * c * np.sqrt(shape.members) * levels[:, 0] ** 2
        if quaternion:
            return Quaternion(Closed(strength, eps))
        return Direct({MEMBERS: Closed(strength / 2, eps / np.sqrt(2))})

    passes = Passes(image, rule, grouping)

    def prior(estimate: Image) -> Image:
        passes.match(estimate)
        return passes.run(estimate, level_factor * sigma)

    return _deblur(image, kernel, prior, fidelity, beta, dual_step, iterations)


@iterative
def qwnnm_printed(
    image: Image,
    *,
    kernel: Array,
    c: float,
    eps: float,
    fidelity: float,
    beta: float,
    dual_step: float,
    iterations: int,
) -> Image:
    """Algorithm 1 to the letter: the whole image is one quaternion matrix, shrunk by the closed rule of strength c."""

    def prior(estimate: Image) -> Image:
        red, green, blue = np.moveaxis(estimate, 2, 0)[:, None]
        return np.moveaxis(shrink_by_adjoint(red, green, blue, Closed(np.array([c]), eps))[:, 0], 0, 2)

    return _deblur(image, kernel, prior, fidelity, beta, dual_step, iterations)


def _deblur(
    image: Image,
    kernel: Array,
    prior: Callable[[Image], Image],
    fidelity: float,
    beta: float,
    dual_step: float,
    iterations: int,
) -> Image:
    """The updates of `qwnnm`. `sharpened` is u, `estimate` g and `dual` eta."""
    data, estimate, dual = Deconvolution(image, kernel), image, np.zeros_like(image)
    for _ in range(iterations):
        sharpened = data.near(estimate - dual / beta, beta / fidelity)
        estimate = prior(sharpened + dual / beta)
        dual += dual_step * (sharpened - estimate)
        report(estimate)
    return estimate


def _share_of_fidelity(kernel: Array) -> float:
    """The factor on lambda with which u has no more noise under this kernel than under the paper's."""

    def excess(share: float) -> float:
        return noise_gain(kernel, _PAPERS_WEIGHT / share) - _MOST_GAIN

    return float(brentq(excess, 1e-9, 1)) if excess(1) > 0 else 1
