"""Deblurring with saturation-value total variation."""

import numpy as np

from chromarank.core.arrays import PEAK, Array, Image
from chromarank.core.colour import OPPONENT, transform
from chromarank.core.execution import in_parallel
from chromarank.core.fourier import to_image, to_spectrum, transfer_function
from chromarank.methods.operators.gradient import gradient, gradient_adjoint, laplacian_spectrum, shrink_lengths
from chromarank.methods.operators.planes import from_planes, to_planes, working_type

_REFERENCE_SIGMA = 25


def svtv(image: Image, *, sigma: float, kernel: Array, alpha: float, mu: float, beta: float, iterations: int) -> Image:
    """Minimise |h * q - f|^2 / 2 + alpha sum(sqrt(|D q1|^2 + |D q2|^2) + mu |D q3|), on the scale 0-1, by ADMM.

    q3 is the value, along the grey axis. q1 and q2 span the plane of saturation, and any orthonormal pair gives the
    same result. The two parts are separate problems.

    Z. Jia, M. K. Ng, W. Wang, SIAM Journal on Imaging Sciences 12(2), 2019. Departure: alpha holds at sigma 25 and
    grows with sigma, but not with the image's size.
    """
    shape, planes = image.shape[:2], to_planes(transform(image, OPPONENT) / PEAK)
    blur = transfer_function(kernel, shape)
    system = np.abs(blur) ** 2 + beta * laplacian_spectrum(shape)
    gain = (beta / system).astype(working_type())

    def solve(part: tuple[Array, float]) -> Array:
        observed, weight = part
        start = np.stack([to_image(blur.conj() * to_spectrum(plane) / system, shape) for plane in observed])
        estimate = start = start.astype(gain.dtype)
        multiplier = np.zeros((len(start), 2, *shape), gain.dtype)
        for _ in range(iterations - 1):
            field = np.stack([gradient(plane) for plane in estimate]) - multiplier
            shrunk = shrink_lengths(field, weight / beta, axis=(0, 1))
            multiplier = shrunk - field
            estimate = start + [to_image(gain * to_spectrum(gradient_adjoint(w)), shape) for w in shrunk + multiplier]
        return estimate

    weight = alpha * sigma / _REFERENCE_SIGMA
    solved = np.concatenate(list(in_parallel(solve, [(planes[:1], weight * mu), (planes[1:], weight)])))
    return transform(from_planes(solved), OPPONENT.T) * PEAK
