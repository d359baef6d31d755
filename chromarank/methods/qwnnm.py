"""QWNNM: C. Huang, Z. Li, Y. Liu, T. Wu and T. Zeng, Pattern Recognition 128, 2022. Deblurring by ADMM."""

from collections.abc import Callable

import numpy as np

from chromarank.core.arrays import Array, Image
from chromarank.methods.engine.batches import Shape
from chromarank.methods.engine.passes import Passes
from chromarank.methods.engine.rules import Closed
from chromarank.methods.engine.solvers.base import MEMBERS, Solver
from chromarank.methods.engine.solvers.direct import Direct
from chromarank.methods.engine.solvers.quaternion import Quaternion, shrink_by_adjoint
from chromarank.methods.operators.deconvolution import Deconvolution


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
    patch_size: int,
    members: int,
    step: int,
    radius: int,
) -> Image:
    """Quaternion weighted nuclear norm minimisation. The prior is one pass of the closed rule over freshly matched
    groups, with the strength C = 2 c sqrt(M) (level_factor sigma)^2.

    With `quaternion`, a group is shrunk through its quaternion SVD, as the paper describes. Without, it is what the
    authors' code computes. That stacks the four blocks of the complex adjoint on top of each other, and the stack's
    singular values are sqrt(2) times those of the real matrix of the three channels: so it shrinks that matrix, with
    C / 2. The code also keeps the iterate that is nearest to the clean image; here the result is always the last.
    """

    def rule(levels: Array, shape: Shape) -> Solver:
        strength = 2 * c * np.sqrt(shape.members) * levels[:, 0] ** 2
        if quaternion:
            return Quaternion(Closed(strength, eps))
        return Direct({MEMBERS: Closed(strength / 2, eps / np.sqrt(2))})

    passes = Passes(image, rule, side=patch_size, step=step, radius=radius)

    def prior(estimate: Image) -> Image:
        passes.match(estimate, members)
        return passes.run(estimate, level_factor * sigma)

    return _deblur(image, kernel, prior, fidelity, beta, dual_step, iterations)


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
    """From g = f and eta = 0, repeat: u = argmin fidelity |h * u - f|^2 + beta |u - g + eta / beta|^2;
    g = prior(u + eta / beta); eta += dual_step (u - g). Return g.
    """
    data, estimate, dual = Deconvolution(image, kernel), image, np.zeros_like(image)
    for _ in range(iterations):
        sharpened = data.near(estimate - dual / beta, beta / fidelity)
        estimate = prior(sharpened + dual / beta)
        dual += dual_step * (sharpened - estimate)
    return estimate
