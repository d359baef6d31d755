"""WNNM, the grey method that the others extend."""

from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import Array, Image
from chromarank.imaging.tensors import takes_tensors
from chromarank.methods.proximal.loop import Loop, denoise
from chromarank.patches.groups import MEMBERS, SAMPLES, Shape
from chromarank.patches.rules import Reweighted, Shrink
from chromarank.patches.solvers import Direct, Solver, shrinking_by
from chromarank.runtime.iterates import iterative


@iterative
@takes_tensors
def wnnm(image: Image, *, sigma: float, c: float, shrink: Shrink | None = None, **loop: Unpack[Loop]) -> Image:
    """Weighted nuclear norm minimisation (Gu, Zhang, Zuo and Feng, CVPR 2014), as the authors' program computes it.

    The M patches that are most like a key patch, less their mean, are the columns of Y = U diag(s) V'. At the noise
    level v, their estimate solves

        min_X |Y - X|_F^2 / 2 + sum_i w_i s_i(X),    w_i = c sqrt(M) v^2 / s_i(X).

    It is U diag(d) V', where d starts as sqrt(max(s^2 - M v^2, 0)) and is then reweighted three times:

        d <- max(s - c sqrt(M) v^2 / d, 0).

    Algorithm 1 repeats: y_k = x + delta (y - x); match; estimate every group of y_k; x = the mean of the estimates.

    Args:
        image: y, on 0-255.
        sigma: sigma_n, the deviation of the noise, which is v in the first iteration.
        c: c, the weights' constant.
        shrink: d = shrink(s, v, (pixels, M)), in place of the reweighting and of `c`.
        loop: `iterations` is K, `feedback` delta, and `members` M before the first ten are dropped. `noise_factor`
            scales the later levels v. `patch_size`, `step` and `radius` place the patches.

    >>> import chromarank
    >>> noisy = 100 + 20 * np.random.RandomState(0).standard_normal((24, 24))
    >>> bool(chromarank.restore(noisy, "wnnm", sigma=20, data_range=255).std() < 2)
    True
    """

    def reweighted(levels: Array, shape: Shape) -> Solver:
        variance = levels[:, 0] ** 2
        return Direct({MEMBERS: Reweighted(c * np.sqrt(shape.members) * variance, shape.members * variance)})

    return denoise(image, sigma, reweighted if shrink is None else shrinking_by(shrink, [SAMPLES]), loop)
