"""Deblurring with saturation-value total variation."""

from collections.abc import Iterator

import numpy as np

from chromarank.imaging.arrays import PEAK, Array, Image
from chromarank.imaging.colour import transform
from chromarank.imaging.fourier import to_image, to_spectrum, transfer_function
from chromarank.methods.proximal.differences import gradient, gradient_adjoint, laplacian_spectrum
from chromarank.methods.proximal.planes import cosine_basis, from_planes, solve_apart, to_planes, working_type
from chromarank.methods.proximal.total_variation import fading, shrink_lengths
from chromarank.runtime.iterates import iterative

_REFERENCE_SIGMA = 25


@iterative
def svtv(
    image: Image,
    *,
    sigma: float,
    kernel: Array,
    alpha: float,
    mu: float,
    beta: float,
    iterations: int,
    faint_sigma: float = 0.0,
    reference_side: int = 0,
) -> Image:
    """Minimise |h * q - f|^2 / 2 + alpha sum(sqrt(|D q1|^2 + |D q2|^2) + mu |D q3|), on the scale 0-1, by ADMM.

    q3 is the value, along the grey axis. q1 and q2 span the plane of saturation, and any orthonormal pair gives the
    same result. The two parts are separate problems. With more bands, saturation is all that is orthogonal to grey.

    Z. Jia, M. K. Ng, W. Wang, SIAM Journal on Imaging Sciences 12(2), 2019. Departure: alpha holds at sigma 25 and
    grows with sigma. Below `faint_sigma` times the kernel's norm, which is less for a stronger blur, it follows the
    variance. Beyond a square of `reference_side` it also grows with sqrt(H W), as the authors' does.
    """
    shape, basis = image.shape[:2], cosine_basis(image.shape[2])
    planes = to_planes(transform(image, basis) / PEAK)
    blur = transfer_function(kernel, shape)
    system = np.abs(blur) ** 2 + beta * laplacian_spectrum(shape)
    gain = (beta / system).astype(working_type())

    def solve(observed: Array, weight: float) -> Iterator[Array]:
        start = np.stack([to_image(blur.conj() * to_spectrum(plane) / system, shape) for plane in observed])
        estimate = start = start.astype(gain.dtype)
        multiplier = np.zeros((len(start), 2, *shape), gain.dtype)
        yield estimate
        for _ in range(iterations - 1):
            field = np.stack([gradient(plane) for plane in estimate]) - multiplier
            shrunk = shrink_lengths(field, weight / beta, axis=(0, 1))
            multiplier = shrunk - field
            estimate = start + [to_image(gain * to_spectrum(gradient_adjoint(w)), shape) for w in shrunk + multiplier]
            yield estimate

    def join(parts: list[Array]) -> Image:
        return transform(from_planes(np.concatenate(parts)), basis.T) * PEAK

    weight = alpha * sigma * fading(sigma, faint_sigma * float(np.linalg.norm(kernel))) / _REFERENCE_SIGMA
    if reference_side:
        weight *= max(float(np.sqrt(np.prod(shape))) / reference_side, 1)
    return solve_apart([solve(planes[:1], weight * mu), solve(planes[1:], weight)], join)
