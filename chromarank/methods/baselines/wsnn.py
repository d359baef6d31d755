"""Robust recovery of a tensor by the weighted sum of its unfoldings' nuclear norms."""

import functools
import math
from collections.abc import Sequence

import numpy as np

from chromarank.core.arrays import PEAK, Array, Image, require_size
from chromarank.core.execution import in_parallel
from chromarank.core.iterates import iterative, report
from chromarank.methods.operators.planes import to_picture, to_planes
from chromarank.methods.operators.thresholding import SMALLEST_SIDE, soft, soft_singular_values

_LARGEST_MU = 1e10


@iterative
def wsnn(
    image: Image,
    *,
    weights: Sequence[float],
    reference_side: int,
    mu: float,
    growth: float,
    tolerance: float,
    iterations: int,
) -> Image:
    """Minimise sum_i a_i |L_(i)|_* + |E|_1 with L + E = Y, on the scale 0-1, by ADMM with a copy of L for each axis.

    B. Huang, C. Mu, D. Goldfarb, J. Wright, "Provable Low-Rank Tensor Recovery", 2014. Departure: the weights hold for
    a colour image whose longer side is `reference_side`. Unless that is 0, each grows with the square root of its
    unfolding's length, which keeps the balance with the l1 norm.
    """
    require_size(image, SMALLEST_SIDE, "WSNN")
    observed = to_planes(image) / PEAK
    ratio = len(observed) * max(observed.shape[1:]) / (3 * reference_side) if reference_side else 1
    rows, columns, channels = weights
    by_axis = np.array([channels * ratio, rows * math.sqrt(ratio), columns * math.sqrt(ratio)])
    sparse, (copies, multipliers) = np.zeros_like(observed), np.zeros((2, 3, *observed.shape))
    for _ in range(iterations):
        last_copies, last_sparse, targets = copies, sparse, observed - multipliers / mu
        shrink = functools.partial(_shrink_unfolding, targets - sparse, by_axis / mu)
        copies = np.stack(list(in_parallel(shrink, range(3))))
        sparse = soft((targets - copies).mean(axis=0), 1 / (3 * mu))
        report(functools.partial(to_picture, copies[1]))
        violations = copies + (sparse - observed)
        if np.abs(violations).max() < tolerance and all(
            np.abs(change).max() < tolerance for change in (copies - last_copies, sparse - last_sparse)
        ):
            break
        multipliers += mu * violations
        mu = min(growth * mu, _LARGEST_MU)
    return to_picture(copies[1])


def _shrink_unfolding(tensors: Array, thresholds: Array, axis: int) -> Array:
    tensor = np.moveaxis(tensors[axis], axis, 0)
    shrunk = soft_singular_values(tensor.reshape(len(tensor), -1), float(thresholds[axis]))
    return np.moveaxis(shrunk.reshape(tensor.shape), 0, axis)
