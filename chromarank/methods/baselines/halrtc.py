"""Completion of a tensor by the weighted sum of its unfoldings' nuclear norms."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from chromarank.errors import InputError
from chromarank.imaging.arrays import PEAK, Image, Mask, require_size
from chromarank.methods.proximal.planes import working_type
from chromarank.methods.proximal.thresholding import SMALLEST_SIDE, soft_unfolding
from chromarank.patches.arrays import Samples
from chromarank.runtime.execution import in_parallel
from chromarank.runtime.iterates import iterative, report

_LARGEST_RHO = 1e10


@iterative
def halrtc(
    image: Image,
    *,
    mask: Mask,
    axis_weights: Sequence[float],
    rho: float,
    growth: float,
    tolerance: float,
    iterations: int,
) -> Image:
    """Minimise sum_i a_i |X_(i)|_* with the known samples kept, by ADMM with a copy M_i of X for each axis.

    The a_i are the `axis_weights` of the rows, columns and bands, scaled to sum to 1. The penalty rho is for the scale
    0-255, and grows in each iteration. It stops when X changes by less than `tolerance` times the norm of the data.

    J. Liu, P. Musialski, P. Wonka, J. Ye, "Tensor Completion for Estimating Missing Values in Visual Data", IEEE TPAMI
    35(1), 2013. Departure: to stop, the copies must also agree with X to the root of `tolerance`. X stands still too
    while the thresholds exceed all singular values, as they do at first on a small or dark cube.
    """
    require_size(image, SMALLEST_SIDE, "HaLRTC")
    if not sum(axis_weights):
        raise InputError("the axis_weights of halrtc must not all be 0")
    # As rows x bands x columns, the two large unfoldings need no copy.
    known = np.ascontiguousarray(np.atleast_3d(mask).mT)
    data = np.where(known, np.atleast_3d(image).mT / PEAK, 0).astype(working_type(tolerance), order="C")
    shares, size = np.array(axis_weights)[[0, 2, 1]] / sum(axis_weights), float(np.linalg.norm(data))
    estimate, duals = np.where(known, data, data[known].mean()), np.zeros((3, *data.shape), data.dtype)
    missing = (~known).astype(data.dtype) / 3

    def as_image(tensor: Samples) -> Image:
        return np.where(mask, image, tensor.mT.reshape(image.shape) * PEAK)

    def copy_for(axis: int) -> Samples:
        return soft_unfolding(estimate - duals[axis], axis, shares[axis] / (rho * PEAK), tolerance)

    for _ in range(iterations):
        last, last_rho, rho = estimate, rho, min(growth * rho, _LARGEST_RHO)
        duals *= last_rho / rho  # they are the multipliers over rho
        copies = list(in_parallel(copy_for, range(3)))
        estimate = data + missing * (copies[0] + copies[1] + copies[2])  # where a sample is missing the duals cancel
        report(partial(as_image, estimate))
        for dual, copy in zip(duals, copies, strict=True):
            dual += np.subtract(copy, estimate, out=copy)
        is_still = np.linalg.norm(estimate - last) <= tolerance * size
        if is_still and all(np.linalg.norm(violation) <= math.sqrt(tolerance) * size for violation in copies):
            break
    return as_image(estimate)
