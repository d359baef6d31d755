"""BM3D for one plane: denoising, and deblurring when there is a kernel."""

from typing import TypedDict, Unpack

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chromarank.imaging.arrays import PEAK, Array, Image, require_size
from chromarank.imaging.fourier import Spectrum, to_image, to_spectrum, transfer_function
from chromarank.methods.proximal.collaborative import KnownGroups, run_stage
from chromarank.methods.proximal.planes import from_planes, to_planes, working_type
from chromarank.patches.arrays import Samples
from chromarank.patches.collaborative import Stage

_LEAST_VARIANCE = 1e-12  # keeps the gains and weights finite in a channel without noise
_LEAST_SIGMA = 1e-3  # keeps the inverse finite where the kernel's spectrum is zero
_MOST_PIXELS = 2**20  # the first damping grows with the pixels, and would blur a large photograph away
_FEWEST_PIXELS, _UP_TO_SIGMA = 2**16, 20  # it also grows with sigma, and would vanish on a small image with faint noise


class Settings(TypedDict):
    """Both stages' parameters, under their names in a method's YAML."""

    radius: int
    kaiser_beta: float
    hard_transform: str
    hard_threshold: float
    hard_patch_size: int
    hard_step: int
    hard_members: int
    hard_max_distance: float
    wiener_patch_size: int
    wiener_step: int
    wiener_members: int
    wiener_max_distance: float


def bm3d(
    image: Image,
    *,
    sigma: float,
    kernel: Array | None = None,
    inverse_regularisation: float,
    wiener_regularisation: float,
    **settings: Unpack[Settings],
) -> Image:
    """Stack similar blocks and shrink each stack in a 3-D transform, in two stages.

    The first zeroes the coefficients below `hard_threshold` * sigma. The second groups on that result, whose
    coefficients are b, and multiplies the noisy ones by b^2 / (b^2 + sigma^2). Each pixel is the mean of its estimates,
    weighted by a Kaiser window and by the inverse of the noise that is left in their group.

    K. Dabov, A. Foi, V. Katkovnik, K. Egiazarian, "Image Denoising by Sparse 3-D Transform-Domain Collaborative
    Filtering", IEEE TIP 16(8), 2007. Departure: a group's mean is never shrunk, so dark flat areas keep their level.
    """
    hard, wiener = stages(settings)
    if kernel is not None:
        return deblur(image, sigma, kernel, hard, wiener, inverse_regularisation, wiener_regularisation)
    return denoise(image, np.square(sigma, dtype=float), hard, wiener)


def stages(given: Settings) -> tuple[Stage, Stage]:
    """The hard-thresholding stage and the Wiener stage."""
    hard = given["hard_patch_size"], given["hard_step"], given["hard_members"], given["hard_max_distance"]
    wiener = given["wiener_patch_size"], given["wiener_step"], given["wiener_members"], given["wiener_max_distance"]
    both = given["radius"], given["kaiser_beta"]
    return Stage(*hard, *both, given["hard_transform"], given["hard_threshold"]), Stage(*wiener, *both)


def denoise(image: Image, variances: Array, hard: Stage, wiener: Stage, known: KnownGroups | None = None) -> Image:
    """Remove white noise, of one variance in each channel. All channels share the groups of the first."""
    require_size(image, max(hard.patch_size, wiener.patch_size), "BM3D")
    if not variances.any():
        return image.copy()
    noisy = to_planes(image).astype(working_type(), copy=False)
    noise = np.maximum(variances, _LEAST_VARIANCE).reshape(-1, 1, 1, 1, 1)
    pilot = run_stage(noisy, None, noise, hard, known)
    return from_planes(run_stage(noisy, pilot, noise, wiener, known))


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
    stage 2 follows conj(K) |Z|^2 / (|K Z|^2 + wiener_regularisation P). The blocks of a group share much of the
    noise that this leaves, so each coefficient's variance is computed exactly, as in Y. Mäkinen, L. Azzari, A. Foi,
    IEEE TIP 29, 2020.

    K. Dabov, A. Foi, V. Katkovnik, K. Egiazarian, "Image Restoration by Sparse 3D Transform-Domain Collaborative
    Filtering", SPIE Electronic Imaging, 2008.
    """
    require_size(image, max(hard.patch_size, wiener.patch_size), "BM3D")
    variance = max(sigma, _LEAST_SIGMA) ** 2
    blur, observed = transfer_function(kernel, image.shape), to_spectrum(image)

    def filtered(inverse: Spectrum, pilot: Samples | None, stage: Stage) -> Samples:
        sharpened = to_planes(to_image(inverse * observed, image.shape)).astype(working_type(), copy=False)
        noise = coefficient_covariances(variance * abs(inverse) ** 2 + _LEAST_VARIANCE, image.shape, stage)
        return run_stage(sharpened, pilot, noise[None], stage)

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
