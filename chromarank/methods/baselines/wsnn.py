"""Robust recovery of a tensor by the weighted sum of its unfoldings' nuclear norms."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from chromarank.imaging.arrays import PEAK, Array, Image, require_size
from chromarank.kernels.baselines.wsnn import update_sparse
from chromarank.methods.proximal.planes import to_picture, working_type
from chromarank.methods.proximal.thresholding import SMALLEST_SIDE, is_within, soft_unfolding
from chromarank.patches.arrays import Samples
from chromarank.runtime.execution import in_parallel
from chromarank.runtime.iterates import iterative, report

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
    tensor = np.atleast_3d(image).mT  # as rows x channels x columns, the two large unfoldings need no copy
    observed = (tensor / PEAK).astype(working_type(tolerance)).ravel()
    ratio = tensor.shape[1] * max(image.shape[:2]) / (3 * reference_side) if reference_side else 1
    rows, columns, channels = weights
    by_axis = np.array([rows * math.sqrt(ratio), channels * ratio, columns * math.sqrt(ratio)])

    def as_image(copy: Samples) -> Image:
        return to_picture(copy.reshape(tensor.shape).swapaxes(0, 1))

    sparse, targets, number = np.zeros_like(observed), np.stack([observed] * 3), observed.dtype.type
    copies, duals = tuple([sparse] * 3), np.zeros_like(targets)
    for _ in range(iterations):
        last, next_mu = (sparse, *copies), min(growth * mu, _LARGEST_MU)
        shrink = partial(_shrink_unfolding, targets.reshape(3, *tensor.shape), by_axis / mu, tolerance)
        copies = tuple(in_parallel(shrink, range(3)))
        sparse = update_sparse(observed, copies, number(1 / (3 * mu)), number(mu / next_mu), duals, targets)
        report(partial(as_image, copies[0]))
        if all(is_within(copy + sparse - observed, tolerance) for copy in copies) and all(
            is_within(new - old, tolerance) for new, old in zip((sparse, *copies), last, strict=True)
        ):
            break
        mu = next_mu
    return as_image(copies[0])


def _shrink_unfolding(tensors: Samples, thresholds: Array, tolerance: float, axis: int) -> Samples:
    return soft_unfolding(tensors[axis], axis, thresholds[axis], tolerance).ravel()
