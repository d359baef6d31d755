"""MCWSNM (X. Huang, B. Du and W. Liu, IJCAI 2020) and its predecessor MCWNNM (J. Xu et al., ICCV 2017).

Both minimise |W (Y - X)|^2 plus a weighted norm of X's singular values, for a group Y with the three channels stacked.
W is min(v) / v_c on the rows of channel c, whose noise level is v_c.
"""

from collections.abc import Callable
from itertools import pairwise
from typing import Any, Unpack

import numpy as np

from chromarank.core.arrays import EPS, Array, Image, require_size
from chromarank.methods.engine.batches import Shape
from chromarank.methods.engine.loop import FEWER, Loop, denoise, each_channel
from chromarank.methods.engine.matching import match
from chromarank.methods.engine.rules import Closed, Reweighted
from chromarank.methods.engine.solvers.channel_weighted import ChannelWeighted

_RELEASED_P = 0.999
_RELEASED_LEAST, _RELEASED_MEAN = 20, 30  # of the levels (40, 20, 30), for which the released weights were set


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
    """Multichannel weighted Schatten p-norm minimisation: from d = s, four times d <- GST(s; K / d^(1/p), p).

    The paper gives no weights. The authors' code has K = c sqrt(3 R^2 M) mean(v), which works only near the paper's own
    noise levels and p. `rescaled` is this project's rule, which agrees with the code there and works elsewhere:
    K' = K (min(sigma) / 20)^2 30 / mean(sigma), times (2 sqrt(K'))^(q(p) - q(0.999)) with q(p) = 1/p - p.
    """
    rule = _schatten(sigma, p, c, rescaled, rho * rho_growth ** np.arange(admm_iterations))
    return denoise(image, sigma, rule, loop, variance=each_channel)


def mcwnnm(
    image: Image, *, sigma: Array, c: float, rho: float, rho_growth: float, admm_iterations: int, **loop: Unpack[Loop]
) -> Image:
    """Multichannel weighted nuclear norm minimisation: the closed rule of strength (2 / rho) c sqrt(M) min(v)^2."""
    penalties = rho * rho_growth ** np.arange(admm_iterations)

    def rule(levels: Array, shape: Shape) -> ChannelWeighted:
        strength = 2 * c * np.sqrt(shape.members) * levels.min(axis=1) ** 2
        return ChannelWeighted(_trust(levels), penalties, [Closed(strength / penalty) for penalty in penalties])

    return denoise(image, sigma, rule, loop, variance=each_channel)


def residuals(image: Image, *, sigma: Array, **settings: Any) -> dict[str, Array]:
    """The Frobenius norms of X - Z, and of the changes in X and Z, in each ADMM iteration of `mcwsnm` (its Fig. 3).

    They are those of the group at the image's centre, in the first pass.
    """
    side, planes = settings["patch_size"], np.atleast_3d(image)
    require_size(image, side, f"a patch of {side} x {side}")
    row, column = (np.array([(length - side) // 2]) for length in image.shape[:2])
    matches = match(image, row, column, side=side, radius=settings["radius"], count=max(settings["members"] - FEWER, 1))
    patches = np.lib.stride_tricks.sliding_window_view(planes, (side, side), axis=(0, 1))
    group = patches[np.divmod(matches.corners, image.shape[1])]
    penalties = settings["rho"] * settings["rho_growth"] ** np.arange(settings["admm_iterations"])
    rule = _schatten(sigma, settings["p"], settings["c"], settings["rescaled"], penalties)
    solver = rule(np.broadcast_to(sigma, (1, planes.shape[2])), Shape(*group.shape[1:4]))
    steps = list(pairwise([(0 * group, 0 * group), *solver.iterates(group - group.mean(axis=1))]))
    return {
        "X - Z": np.array([np.linalg.norm(x - z) for _, (x, z) in steps]),
        "change in X": np.array([np.linalg.norm(new[0] - old[0]) for old, new in steps]),
        "change in Z": np.array([np.linalg.norm(new[1] - old[1]) for old, new in steps]),
    }


def _schatten(
    sigma: Array, p: float, c: float, rescaled: bool, penalties: Array
) -> Callable[[Array, Shape], ChannelWeighted]:
    def rule(levels: Array, shape: Shape) -> ChannelWeighted:
        strength = c * np.sqrt(shape.channels * shape.side**2 * shape.members) * levels.mean(axis=1)
        if rescaled:
            strength *= (sigma.min() / _RELEASED_LEAST) ** 2 * _RELEASED_MEAN / (sigma.mean() + EPS)
            strength *= (2 * np.sqrt(strength) + EPS) ** (1 / p - p - (1 / _RELEASED_P - _RELEASED_P))
        shrinkage = Reweighted(strength, np.zeros_like(strength), rounds=4, p=p, steps=4)
        return ChannelWeighted(_trust(levels), penalties, [shrinkage] * penalties.size)

    return rule


def _trust(levels: Array) -> Array:
    return np.asarray((levels.min(axis=1, keepdims=True) + EPS) / (levels + EPS))
