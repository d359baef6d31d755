"""Tensor robust principal component analysis."""

import math
from functools import partial

import numpy as np

from chromarank.imaging.arrays import PEAK, Image, require_size
from chromarank.methods.proximal.planes import to_picture, to_planes, working_type
from chromarank.methods.proximal.thresholding import SMALLEST_SIDE, is_within, soft, soft_tensor
from chromarank.runtime.iterates import iterative, report

_LARGEST_MU = 1e10


@iterative
def trpca(image: Image, *, lambda_factor: float, mu: float, growth: float, tolerance: float, iterations: int) -> Image:
    """Minimise |L|_TNN + lambda |S|_1 with L + S = Y, on the scale 0-1, by ADMM with the growing penalty mu.

    The tensor nuclear norm is the mean of the nuclear norms of the Fourier slices across the channels, and lambda is
    `lambda_factor` / sqrt(channels * longer side).

    C. Lu, J. Feng, Y. Chen, W. Liu, Z. Lin, S. Yan, "Tensor Robust Principal Component Analysis", CVPR 2016.
    """
    require_size(image, SMALLEST_SIDE, "TRPCA")
    observed = (to_planes(image) / PEAK).astype(working_type(tolerance))
    sparse_weight = lambda_factor / math.sqrt(len(observed) * max(observed.shape[1:]))
    low_rank, sparse, dual = np.zeros((3, *observed.shape), observed.dtype)  # the dual is the multiplier over mu
    for _ in range(iterations):
        last_low_rank, last_sparse, target = low_rank, sparse, observed - dual
        low_rank = soft_tensor(target - sparse, 1 / mu, tolerance)
        target -= low_rank
        sparse = soft(target, sparse_weight / mu)
        report(partial(to_picture, low_rank))
        raised = sparse - target  # the dual plus the violation L + S - Y
        changes = (raised, dual), (low_rank, last_low_rank), (sparse, last_sparse)
        if all(is_within(new - old, tolerance) for new, old in changes):
            break
        last_mu, mu = mu, min(growth * mu, _LARGEST_MU)
        dual = np.multiply(raised, last_mu / mu, out=raised)
    return to_picture(low_rank)
