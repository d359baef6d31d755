"""WTNN: K. Hosono, S. Ono and T. Miyata, IEEE Access 7, 2019."""

from collections.abc import Callable, Sequence
from typing import Unpack

import numpy as np

from chromarank.core.arrays import Array, Image, Mask
from chromarank.core.colour import OPPONENT, transform
from chromarank.methods.engine.batches import Shape
from chromarank.methods.engine.groups import GroupRule
from chromarank.methods.engine.loop import Loop, denoise
from chromarank.methods.engine.passes import Passes
from chromarank.methods.engine.rules import Reweighted, Rule
from chromarank.methods.engine.solvers.base import CHANNELS, MEMBERS, PIXELS, Solver, Unfolding
from chromarank.methods.engine.solvers.consensus import Consensus
from chromarank.methods.engine.solvers.direct import Direct
from chromarank.methods.operators.plug_and_play import inpaint


def wtnn(image: Image, *, sigma: float, c: float, gamma: Sequence[float], **loop: Unpack[Loop]) -> Image:
    """Weighted tensor nuclear norm minimisation with the inexact solution (Algorithm 3 and equation 14).

    WNNM's loop runs in the opponent colour space. A group is a pixels x members x channels tensor. Unfolding m is
    shrunk as WNNM would shrink it, with the strength gamma_m c sqrt(M) v^2, and the estimate is the mean of the three.
    The paper's formula for the remaining noise is garbled, so WNNM's is used.
    """
    return _in_opponent_space(image, lambda noisy: denoise(noisy, sigma, _inexact(c, gamma), loop))


def wtnn_exact(
    image: Image,
    *,
    sigma: float,
    c: float,
    gamma: Sequence[float],
    rho: float,
    admm_iterations: int,
    **loop: Unpack[Loop],
) -> Image:
    """`wtnn` with each group's problem (11) solved by ADMM. The weights are estimated in every ADMM iteration.

    Problem (11) sums the three norms where equation 14 takes a mean, so it needs about half of the printed c.
    """

    def rule(levels: Array, shape: Shape) -> Solver:
        return Consensus(_rules(levels, shape, c / rho, gamma), rho, admm_iterations)

    return _in_opponent_space(image, lambda noisy: denoise(noisy, sigma, rule, loop))


def pnp_wtnn(
    image: Image,
    *,
    mask: Mask,
    level: float,
    iterations: int,
    start_width: float,
    match_every: int,
    patch_size: int,
    members: int,
    step: int,
    radius: int,
    c: float,
    gamma: Sequence[float],
) -> Image:
    """Inpainting by plug-and-play ADMM (Algorithm 4), whose denoiser is one pass of `wtnn` at a fixed level.

    The paper's level, 0.25, has no unit and works on neither 0-1 nor 0-255, so ours is calibrated. The loop starts from
    an interpolation of the known samples.
    """
    passes = Passes(image, _inexact(c, gamma), side=patch_size, step=step, radius=radius)

    def one_pass(estimate: Image, iteration: int) -> Image:
        if iteration % match_every == 0:
            passes.match(estimate, members)  # the transform is orthonormal, so it leaves distances alone
        return _in_opponent_space(estimate, lambda noisy: passes.run(noisy, level))

    return inpaint(image, mask, one_pass, iterations=iterations, start_width=start_width)


def _inexact(c: float, gamma: Sequence[float]) -> GroupRule:
    return lambda levels, shape: Direct(_rules(levels, shape, c, gamma))


def _rules(levels: Array, shape: Shape, c: float, gamma: Sequence[float]) -> dict[Unfolding, Rule]:
    variance = levels[:, 0] ** 2
    return {
        unfolding: Reweighted(share * c * np.sqrt(shape.members) * variance, shape.members * variance)
        for unfolding, share in zip((PIXELS, MEMBERS, CHANNELS), gamma, strict=True)
    }


def _in_opponent_space(image: Image, restore: Callable[[Image], Image]) -> Image:
    if image.ndim == 2:
        return restore(image)
    return transform(restore(transform(image, OPPONENT)), OPPONENT.T)
