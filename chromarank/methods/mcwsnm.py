"""MCWSNM and its predecessor MCWNNM: groups of patches with their channels stacked, each trusted by its noise level.

X. Huang, B. Du, W. Liu, "Multichannel Color Image Denoising via Weighted Schatten p-norm Minimization", IJCAI 2020.
J. Xu, L. Zhang, D. Zhang, X. Feng, "Multi-channel Weighted Nuclear Norm Minimization for Real Color Image Denoising",
ICCV 2017.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, Unpack

import numpy as np

from chromarank.imaging.arrays import EPS, Array, Image, require_size
from chromarank.imaging.tensors import AnyArray, like, namespace, root, takes_tensors
from chromarank.methods.proximal.loop import FEWER, Loop, denoise, each_channel
from chromarank.methods.proximal.matching import match
from chromarank.methods.proximal.passes import Grouping, Passes
from chromarank.patches.groups import MEMBERS, Shape, gather
from chromarank.patches.rules import Closed, Reweighted
from chromarank.patches.solvers import ChannelWeighted, Direct, SolvedAgain, Solver
from chromarank.runtime.iterates import iterative, reported_as

_RELEASED_P = 0.999
_RELEASED_LEAST, _RELEASED_MEAN = 20, 30  # of the levels (40, 20, 30), for which the released weights were set
_FAINT_SIGMA, _MILD_RATIO = 5, 2
_WHITE_LEVEL = 20.0
_LEAST_SHARE = 0.2  # of the highest level: a cleaner channel would keep every singular value, and the others' noise
_EDGE_SHARE = 0.08  # at the paper's c, singular values vanish up to 0.95 of the largest that noise has


@iterative
@takes_tensors
def mcwsnm(
    image: Image,
    *,
    sigma: Array,
    p: float,
    c: float,
    rescaled: bool,
    rho: float,
    rho_growth: float,
    admm_iterations: int,
    **loop: Unpack[Loop],
) -> Image:
    """Estimate each group Y of M patches of R x R, whose channel c has the noise level v_c:

        minimise  |W (Y - X)|^2 + sum_i w_i s_i(Z)^p   with  X = Z                                              (2)

    W is min(v) / v_c on the rows of channel c, and w_i = K / s_i^(1/p). From Z = L = 0, ADMM repeats (Algorithm 2):

        X = (W'W + rho / 2)^-1 (W'W Y + rho Z / 2 - L / 2)                                                      (4)
        Z = X + L / rho, with each singular value s shrunk: from d = s, four times d = GST(s; K / d^(1/p), p)   (5)
        L += rho (X - Z),   rho *= mu

    The paper gives no weights. The authors' code has K = c sqrt(3 R^2 M) mean(v), which works only near the paper's own
    noise levels and p. `rescaled` agrees with the code there, and departs from it in two ways to work elsewhere.

    - K' = K (min(sigma) / 20)^2 30 / mean(sigma), times (2 sqrt(K'))^(q(p) - q(0.999)) with q(p) = 1/p - p.
    - Ten iterations from zero leave out a share of the picture, which grows as W falls. That outweighs the noise if it
      is faint or the levels are far apart. There, and beyond three channels, each channel is divided by its level
      instead. W is then 1, so (5) on Y itself solves the problem, with a K that drops what noise alone would give.

    Where all of a group's levels have fallen to 0, the code's threshold is NaN for p < 1 and nothing passes it.
    So without `rescaled` such a group becomes its mean, as there. With it, the group is kept.

    Args:
        image: The noisy image, with any number of channels.
        sigma: Each channel's noise level, which is v in the first pass.
        p: The power of the Schatten norm.
        c: The constant of the weights.
        rescaled: Whether to depart from the authors' code as above.
        rho: The first penalty. It and the next two act only where ADMM runs.
        rho_growth: mu.
        admm_iterations: K_1.
        loop: `patch_size` is R, `members` M and `noise_factor` the paper's lambda of 0.6.

    Example:
        >>> import chromarank
        >>> noisy = 100 + [10, 10, 30] * np.random.RandomState(0).randn(24, 24, 3)
        >>> result = chromarank.restore(noisy, "mcwsnm", data_range=255, sigma=[10, 10, 30])
        >>> (result.std(axis=(0, 1)) < [3, 3, 9]).tolist()
        [True, True, True]
    """
    if rescaled and sigma.any() and not _admm_suffices(sigma):
        return _whitened(image, sigma, p, c, loop)
    rule = _schatten(sigma, p, c, rescaled, rho * rho_growth ** np.arange(admm_iterations))
    return denoise(image, sigma, rule, loop, variance=each_channel)


@iterative
def mcwnnm(
    image: Image, *, sigma: Array, c: float, rho: float, rho_growth: float, admm_iterations: int, **loop: Unpack[Loop]
) -> Image:
    """`mcwsnm`'s problem and ADMM with p = 1, as the authors' code computes them.

    In (5), s becomes (s + sqrt(s^2 - 4 C)) / 2, or 0 if that is not real, with C = (2 / rho) c sqrt(M) min(v)^2.
    """
    rule = _nuclear(c, rho * rho_growth ** np.arange(admm_iterations))
    return denoise(image, sigma, rule, loop, variance=each_channel)


def mcwnnm_released(
    image: Image,
    *,
    sigma: Array,
    c: float,
    rho: float,
    admm_iterations: int,
    rounds: int,
    noise_factor: float,
    **grouping: Unpack[Grouping],
) -> Image:
    """MCWNNM's routine for photographs: one pass, which solves each noisy group `rounds` times as `mcwnnm` does.

    The levels are sigma at first, and then `noise_factor` times the RMS of what the last solution removed.
    """
    if not sigma.any():
        return image.copy()
    once = _nuclear(c, np.full(admm_iterations, rho))

    def rule(levels: Array, shape: Shape, left: int = rounds) -> Solver:
        first = once(levels, shape)
        return SolvedAgain(first, lambda removed: rule(noise_factor * removed, shape, left - 1)) if left > 1 else first

    passes = Passes(image, rule, grouping)
    passes.match(image)
    return passes.run(image, sigma)


def residuals(image: Image, *, sigma: Array, **settings: Any) -> dict[str, Array]:
    """The Frobenius norms of X - Z, and of the changes in X and Z, in each ADMM iteration of `mcwsnm` (its Fig. 3).

    They are those of the group at the image's centre, in the first pass.
    """
    side, planes = settings["patch_size"], np.atleast_3d(image)
    require_size(image, side, f"a patch of {side} x {side}")
    row, column = (np.array([(length - side) // 2]) for length in image.shape[:2])
    matches = match(image, row, column, side=side, radius=settings["radius"], count=max(settings["members"] - FEWER, 1))
    group = gather(planes, matches.corners, side)
    penalties = settings["rho"] * settings["rho_growth"] ** np.arange(settings["admm_iterations"])
    rule = _schatten(sigma, settings["p"], settings["c"], settings["rescaled"], penalties)
    solver = rule(np.broadcast_to(sigma, (1, planes.shape[2])), Shape(*group.shape[1:4]))
    steps = list(pairwise([(0 * group, 0 * group), *solver.iterates(group - group.mean(axis=1))]))
    return {
        "X - Z": np.array([np.linalg.norm(x - z) for _, (x, z) in steps]),
        "change in X": np.array([np.linalg.norm(new[0] - old[0]) for old, new in steps]),
        "change in Z": np.array([np.linalg.norm(new[1] - old[1]) for old, new in steps]),
    }


def _nuclear(c: float, penalties: Array) -> Callable[[Array, Shape], ChannelWeighted]:
    def rule(levels: Array, shape: Shape) -> ChannelWeighted:
        strength = 2 * c * np.sqrt(shape.members) * levels.min(axis=1) ** 2 * _for_more_bands(shape)
        return ChannelWeighted(_trust(levels), penalties, [Closed(strength / penalty) for penalty in penalties])

    return rule


def _schatten(
    sigma: Array, p: float, c: float, rescaled: bool, penalties: Array
) -> Callable[[Array, Shape], ChannelWeighted]:
    def rule(levels: Array, shape: Shape) -> ChannelWeighted:
        rows = min(shape.channels, 3) * shape.side**2
        strength = c * np.sqrt(rows * shape.members) * levels.mean(axis=1) * _for_more_bands(shape)
        if rescaled:
            strength *= (sigma.min() / _RELEASED_LEAST) ** 2 * _RELEASED_MEAN / (sigma.mean() + EPS)
            strength = _for_any_power(strength, p)
        trust = _trust(levels)
        if not rescaled and p < 1:
            trust *= levels.any(axis=1, keepdims=True)  # so that Z stays 0
        return ChannelWeighted(trust, penalties, [_shrinkage(strength, p)] * penalties.size)

    return rule


def _admm_suffices(sigma: Array) -> bool:
    """Whether the levels are within a ratio that grows from 1, when the least is 5, to 2 when it is 10."""
    least = sigma.min() + 1e-6
    return len(sigma) <= 3 and bool(sigma.max() <= least * min(least / _FAINT_SIGMA, _MILD_RATIO))


def _whitened(image: Image, sigma: Array, p: float, c: float, loop: Loop) -> Image:
    sigma = like(sigma, image)
    scale = sigma.clip(min=_LEAST_SHARE * sigma.max()) / _WHITE_LEVEL

    def rule(levels: Array, shape: Shape) -> Direct:
        noise_edge = (np.sqrt(shape.members) + np.sqrt(shape.channels) * shape.side) * levels[:, 0]
        strength = c * _EDGE_SHARE * noise_edge**2
        return Direct({MEMBERS: _shrinkage(_for_any_power(strength, p), p)})

    def back(white: Image) -> Image:
        """A channel that was taken for noisier than it is gives up only as much as its own noise accounts for."""
        removed: Image = (image - like(white, image) * scale) * (sigma / (scale * _WHITE_LEVEL)) ** 2
        return image - removed

    with reported_as(back):
        return back(denoise(image / scale, _WHITE_LEVEL, rule, loop))


def _shrinkage(strength: Array, p: float) -> Reweighted:
    return Reweighted(strength, namespace(strength).zeros_like(strength), rounds=4, p=p, steps=4)


def _for_any_power(strength: Array, p: float) -> AnyArray:
    """The K at which GST has about the threshold that `strength` gives it at the released p."""
    return strength * (2 * root(strength) + EPS) ** (1 / p - p - (1 / _RELEASED_P - _RELEASED_P))


def _for_more_bands(shape: Shape) -> float:
    """The factor on a strength for three channels. The noise's squared singular values grow with a group's rows."""
    return max(shape.channels / 3, 1)


def _trust(levels: Array) -> AnyArray:
    return (namespace(levels).min(levels, axis=1, keepdims=True) + EPS) / (levels + EPS)
