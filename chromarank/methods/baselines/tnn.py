"""Completion of a tensor by its tensor nuclear norm."""

from functools import partial

import numpy as np

from chromarank.imaging.arrays import PEAK, Image, Mask, require_size
from chromarank.methods.proximal.planes import to_picture, to_planes, working_type
from chromarank.methods.proximal.thresholding import SMALLEST_SIDE, is_within, soft_tensor
from chromarank.patches.arrays import Samples
from chromarank.runtime.iterates import iterative, report

_LARGEST_MU = 1e10


@iterative
def tnn(image: Image, *, mask: Mask, mu: float, growth: float, tolerance: float, iterations: int) -> Image:
    """Minimise |X|_TNN with the known samples kept, on the scale 0-1, by ADMM with the growing penalty mu.

    The tensor nuclear norm is the mean of the nuclear norms of the Fourier slices across the bands. It stops when no
    sample changes by `tolerance`, or differs by as much from a known one.

    Z. Zhang, G. Ely, S. Aeron, N. Hao, M. Kilmer, "Novel Methods for Multilinear Data Completion and De-noising Based
    on Tensor-SVD", CVPR 2014, with the settings of C. Lu's LibADMM. Departure: its tolerance of 1e-8 is 1e-5 here.
    """
    require_size(image, SMALLEST_SIDE, "TNN")
    known, data = (
        to_planes(each).astype(working_type(tolerance)) for each in (mask.astype(float), image * mask / PEAK)
    )
    estimate, dual = np.zeros((2, *data.shape), data.dtype)  # the dual is the multiplier over mu, and 0 where missing
    violation = data

    def as_image(planes: Samples) -> Image:
        return np.where(mask, image, to_picture(planes))

    for _ in range(iterations):
        last, estimate = estimate, soft_tensor(estimate + violation + dual, 1 / mu, tolerance)
        report(partial(as_image, estimate))
        violation = data - known * estimate
        if is_within(violation, tolerance) and is_within(estimate - last, tolerance):
            break
        last_mu, mu = mu, min(growth * mu, _LARGEST_MU)
        dual += violation
        dual *= last_mu / mu
    return as_image(estimate)
