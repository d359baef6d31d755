"""BM3D deblurring: each stage follows a regularised inverse of the blur, and removes the coloured noise that it leaves.

K. Dabov, A. Foi, V. Katkovnik, K. Egiazarian, "Image Restoration by Sparse 3D Transform-Domain Collaborative
Filtering", SPIE Electronic Imaging, 2008. The blocks of a group share much of that noise, so each coefficient's
variance is computed exactly, as in Y. Mäkinen, L. Azzari, A. Foi, IEEE TIP 29, 2020.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chromarank.imaging.arrays import PEAK, Array, Image, require_size
from chromarank.imaging.fourier import Spectrum, to_image, to_spectrum, transfer_function
from chromarank.methods.baselines.collaborative.filtering import LEAST_VARIANCE, run_stage
from chromarank.methods.baselines.collaborative.stage import Planes, Stage
from chromarank.methods.operators.planes import to_planes, working_type

_LEAST_SIGMA = 1e-3  # keeps the inverse finite where the kernel's spectrum is zero
_MOST_PIXELS = 2**20  # the first damping grows with the pixels, and would blur a large photograph away
_FEWEST_PIXELS, _UP_TO_SIGMA = 2**16, 20  # it also grows with sigma, and would vanish on a small image with faint noise


def deblur(
    image: Image,
    sigma: float,
    kernel: Array,
    hard: Stage,
    wiener: Stage,
    inverse_regularisation: float,
    wiener_regularisation: float,
) -> Image:
    """Undo a periodic blur K of one plane, under white noise of power P = pixels * sigma^2.

    Stage 1 follows conj(K) / (|K|^2 + inverse_regularisation P), on the scale 0-1. With Z the spectrum of its result,
    stage 2 follows conj(K) |Z|^2 / (|K Z|^2 + wiener_regularisation P).
    """
    require_size(image, max(hard.patch_size, wiener.patch_size), "BM3D")
    variance = max(sigma, _LEAST_SIGMA) ** 2
    blur, observed = transfer_function(kernel, image.shape), to_spectrum(image)

    def filtered(inverse: Spectrum, pilot: Planes | None, stage: Stage) -> Planes:
        sharpened = to_planes(to_image(inverse * observed, image.shape)).astype(working_type(), copy=False)
        noise = coefficient_covariances(variance * abs(inverse) ** 2 + LEAST_VARIANCE, image.shape, stage)
        return run_stage(sharpened, pilot, (sharpened if pilot is None else pilot)[0], noise[None], stage)

    pixels = min(max(image.size, _FEWEST_PIXELS if sigma <= _UP_TO_SIGMA else 0), _MOST_PIXELS)
    damping = inverse_regularisation * pixels * variance / PEAK**2
    pilot = filtered(blur.conj() / (abs(blur) ** 2 + damping), None, hard)
    power, damping = abs(to_spectrum(pilot[0].astype(np.float64))) ** 2, wiener_regularisation * image.size * variance
    restored: Image = filtered(blur.conj() * power / (abs(blur) ** 2 * power + damping), pilot, wiener)[0].astype(float)
    return restored


def coefficient_covariances(power: Array, shape: tuple[int, ...], stage: Stage) -> Array:
    """The covariance of each coefficient between two blocks of a group, by their offset, for noise of this spectrum."""
    reach = min(2 * stage.radius, max(shape)) + stage.patch_size - 1
    lags = np.arange(-reach, reach + 1)
    covariances = to_image(power.astype(complex), shape)[np.ix_(lags % shape[0], lags % shape[1])]
    overlaps = np.array([np.correlate(row, row, "full") for row in stage.analysis])
    for axis in (0, 1):
        covariances = sliding_window_view(covariances, overlaps.shape[1], axis) @ overlaps.T
    return covariances
