"""WTNN: K. Hosono, S. Ono and T. Miyata, IEEE Access 7, 2019.

The paper works in an orthonormal opponent colour space. That changes no distance between patches and no singular value
of an unfolding, so in exact arithmetic it cannot change the result, and other numbers of channels do without it. Colour
keeps it, as rounding decides near ties in matching: without it a result would move by 0.001 to 0.03 grey levels RMS.
"""

from collections.abc import Callable, Sequence
from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import Array, Image, Mask
from chromarank.imaging.colour import OPPONENT, transform
from chromarank.imaging.tensors import takes_tensors
from chromarank.methods.proximal.inpainting import inpaint
from chromarank.methods.proximal.loop import Loop, denoise
from chromarank.methods.proximal.passes import Grouping, Passes
from chromarank.patches.groups import CHANNELS, MEMBERS, PIXELS, Shape, Unfolding
from chromarank.patches.rules import Reweighted, Rule, Shrink
from chromarank.patches.solvers import Consensus, Direct, GroupRule, Solver, shrinking_by
from chromarank.runtime.iterates import iterative, reported_as

UNFOLDINGS = PIXELS, MEMBERS, CHANNELS  # the paper's modes m = 1, 2, 3
_GROWTH = 1, 1, 0.5  # of v^2 with the channels, in each mode; chosen on cubes interpolated from an image of bsdtrain


@iterative
@takes_tensors
def wtnn(
    image: Image, *, sigma: float, c: float, gamma: Sequence[float], shrink: Shrink | None = None, **loop: Unpack[Loop]
) -> Image:
    """Weighted tensor nuclear norm minimisation with the inexact solution (Algorithm 3).

    A group of M patches is a pixels x members x channels tensor Y, whose unfolding Y_(m) has mode m as its rows. At the
    noise level v, problem (11) is

        min_X |Y - X|_F^2 / 2 + sum_m gamma_m sum_i w_mi s_i(X_(m)),    w_mi = c sqrt(M) v^2 / s_i(X_(m)).

    Equation 14 solves for each term alone, by `wnnm`'s reweighting with the strength gamma_m c sqrt(M) v^2:

        X = (1 / 3) sum_m fold_m(WNNM(Y_(m))).

    The loop around that is `wnnm`'s. The paper's formula for the remaining noise is garbled, so WNNM's is used.
    Its constants are for three channels. With C > 3 the noise's singular values are larger, so v^2 is multiplied by
    C / 3 in the first two modes, whose rows lengthen by that, and by its square root in the third.

    Args:
        image: The noisy image on 0-255, with any number of channels.
        sigma: The deviation of the noise, which is v in the first iteration.
        c: c, the weights' constant.
        gamma: gamma_1 to gamma_3, the shares of the pixels', the members' and the channels' unfolding.
        shrink: The new singular values of each unfolding are shrink(s, v, its shape), in place of `c` and `gamma`.
        loop: As in `wnnm`.

    >>> import chromarank
    >>> noisy = 100 + 20 * np.random.RandomState(0).standard_normal((16, 16, 3))
    >>> bool(chromarank.restore(noisy, "wtnn", sigma=20, data_range=255).std() < 3)
    True
    """
    rule = _inexact(c, gamma) if shrink is None else shrinking_by(shrink, UNFOLDINGS)
    return _in_opponent_space(image, lambda noisy: denoise(noisy, sigma, rule, loop))


@iterative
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
    """`wtnn` with each group's problem (11) solved by ADMM. From X = Y and D_m = 0, repeat `admm_iterations` times:

        Z_m = fold_m(WNNM((X + D_m)_(m))), with the strength gamma_m c sqrt(M) v^2 / rho
        X = (Y + rho sum_m (Z_m - D_m)) / (1 + 3 rho)
        D_m += X - Z_m

    So the weights are estimated in every ADMM iteration. Problem (11) sums the three norms where equation 14 takes a
    mean, so it needs about half of the printed c.
    """

    def exact(levels: Array, shape: Shape) -> Solver:
        return Consensus(_rules(levels, shape, c / rho, gamma), rho, admm_iterations)

    return _in_opponent_space(image, lambda noisy: denoise(noisy, sigma, exact, loop))


@iterative
def pnp_wtnn(
    image: Image,
    *,
    mask: Mask,
    level: float,
    iterations: int,
    start_width: float,
    match_every: int,
    c: float,
    gamma: Sequence[float],
    **grouping: Unpack[Grouping],
) -> Image:
    """Inpainting by plug-and-play ADMM (Algorithm 4). From an interpolation z of the known samples and d = 0, repeat:

        u = z - d, with the samples of `mask` put back
        z = one pass of `wtnn` over u + d, at v = `level`
        d += u - z

    The result is u. The paper's level, 0.25, has no unit and works on neither 0-1 nor 0-255, so ours is calibrated.
    """
    passes = Passes(image, _inexact(c, gamma), grouping)

    def one_pass(estimate: Image, iteration: int) -> Image:
        if iteration % match_every == 0:
            passes.match(estimate)
        return _in_opponent_space(estimate, lambda noisy: passes.run(noisy, level))

    return inpaint(image, mask, one_pass, iterations=iterations, start_width=start_width)


def _inexact(c: float, gamma: Sequence[float]) -> GroupRule:
    return lambda levels, shape: Direct(_rules(levels, shape, c, gamma))


def _rules(levels: Array, shape: Shape, c: float, gamma: Sequence[float]) -> dict[Unfolding, Rule]:
    rules: dict[Unfolding, Rule] = {}
    for unfolding, share, growth in zip(UNFOLDINGS, gamma, _GROWTH, strict=True):
        variance = levels[:, 0] ** 2 * max(shape.channels / 3, 1) ** growth
        rules[unfolding] = Reweighted(share * c * np.sqrt(shape.members) * variance, shape.members * variance)
    return rules


def _in_opponent_space(image: Image, restore: Callable[[Image], Image]) -> Image:
    if image.shape[2:] != (3,):
        return restore(image)
    with reported_as(lambda estimate: transform(estimate, OPPONENT.T)):
        return transform(restore(transform(image, OPPONENT)), OPPONENT.T)
