"""Spatio-spectral total variation."""

from functools import partial

import numpy as np
import scipy.fft

from chromarank.imaging.arrays import PEAK, Array, Image
from chromarank.methods.proximal.differences import difference, difference_adjoint
from chromarank.methods.proximal.planes import to_picture, to_planes
from chromarank.methods.proximal.thresholding import soft
from chromarank.methods.proximal.total_variation import fading
from chromarank.runtime.iterates import iterative, report


@iterative
def sstv(
    image: Image,
    *,
    sigma: float,
    sparse_weight: float,
    mu: float,
    nu: float,
    reference_sigma: float,
    iterations: int,
    faint_sigma: float = 0.0,
) -> Image:
    """Minimise |y - x - s|^2 + lambda |s|_1 + mu |D_h D_c x|_1 + mu |D_v D_c x|_1, on the scale 0-1, by split Bregman.

    Only the gradients of the differences between channels are penalised, so the channels' mean keeps its noise.

    H. K. Aggarwal, A. Majumdar, IEEE Geoscience and Remote Sensing Letters 13(3), 2016. Departures: a DCT solves the
    linear system exactly. Unless `reference_sigma` is 0, lambda and mu hold at that level and grow with sigma,
    and below `faint_sigma` mu follows the variance.
    """
    if reference_sigma:
        if sigma == 0:
            return image.copy()
        sparse_weight, mu = (
            weight * sigma / reference_sigma for weight in (sparse_weight, mu * fading(sigma, faint_sigma))
        )
    observed = to_planes(image) / PEAK
    across, down, along = np.ix_(*(2 - 2 * np.cos(np.pi * np.arange(size) / size) for size in observed.shape))
    system = 1 + nu * across * (down + along)
    estimate, sparse, pull = observed, np.zeros_like(observed), np.zeros_like(observed)
    bregman: dict[int, Array] = {axis: np.zeros_like(observed) for axis in (1, 2)}
    for _ in range(iterations):
        right_side = observed - sparse + nu * difference_adjoint(pull, 0)
        estimate = scipy.fft.idctn(scipy.fft.dctn(right_side, norm="ortho") / system, norm="ortho")
        spectral, pull = difference(estimate, 0), np.zeros_like(observed)
        for axis, carried in bregman.items():
            carried += difference(spectral, axis)
            split = soft(carried, mu / (2 * nu))
            carried -= split
            pull += difference_adjoint(split - carried, axis)
        sparse = soft(observed - estimate, sparse_weight / 2)
        report(partial(to_picture, estimate))
    return to_picture(estimate)
