"""The Noise Clinic, a blind denoiser of colour photographs."""

import itertools

import numpy as np

from chromarank.imaging.arrays import Image, require_size
from chromarank.methods.baselines.noise_clinic.bayes import denoise

_SMALLEST = 32  # below this, the quietest 0.5% of the blocks are too few to have a spread
_PHASES = tuple(itertools.product((0, 1), repeat=2))


def nc(image: Image, *, noise_factor: float) -> Image:
    """Estimate the noise by channel, intensity and frequency, and remove it with NL-Bayes, at two scales.

    The coarse scale is a mosaic of the image's four half-size versions. Its result, with the fine detail put back, is
    the input of the fine scale, where the noise is estimated afresh. `noise_factor` multiplies the estimates.

    M. Lebrun, M. Colom, J.-M. Morel, "The Noise Clinic: a Blind Image Denoising Algorithm", IPOL 5, 2015. Departure:
    the bound on a group's distances follows the intensity of its reference, where the authors' program reads that of
    the image's first patch.
    """
    require_size(image, _SMALLEST, "the Noise Clinic")
    height, width = image.shape[:2]
    rows, columns = -height % 4, -width % 4
    padded = np.pad(image, [(rows // 2, rows - rows // 2), (columns // 2, columns - columns // 2), (0, 0)], "reflect")
    coarse = to_mosaic(padded)
    padded += from_mosaic(denoise(coarse, noise_factor, full_scale=False) - coarse)
    return denoise(padded, noise_factor, full_scale=True)[rows // 2 :, columns // 2 :][:height, :width].copy()


def to_mosaic(image: Image) -> Image:
    """The means of 2 x 2 blocks at each of the four phases, as tiles that mirror each other across their seams."""
    padded, mosaic = np.pad(image, [(0, 1), (0, 1), (0, 0)], "edge"), np.empty_like(image)
    means = (padded[:-1, :-1] + padded[1:, :-1] + padded[:-1, 1:] + padded[1:, 1:]) / 4
    for down, across in _PHASES:
        _tile(mosaic, down, across)[:] = means[down::2, across::2]
    return mosaic


def from_mosaic(mosaic: Image) -> Image:
    """Each pixel is the mean of the 2 x 2 blocks that cover it."""
    means = np.empty_like(mosaic)
    for down, across in _PHASES:
        means[down::2, across::2] = _tile(mosaic, down, across)
    padded = np.pad(means, [(1, 0), (1, 0), (0, 0)], "edge")
    return (padded[:-1, :-1] + padded[1:, :-1] + padded[:-1, 1:] + padded[1:, 1:]) / 4


def _tile(mosaic: Image, down: int, across: int) -> Image:
    return mosaic[:: 1 - 2 * down, :: 1 - 2 * across][: mosaic.shape[0] // 2, : mosaic.shape[1] // 2]
