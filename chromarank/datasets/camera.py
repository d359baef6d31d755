"""A simulated camera, whose noise is as coarse, as coloured and as dependent on brightness as a real one's."""

import io

import numpy as np
import PIL.Image
from numpy.random import RandomState
from scipy.ndimage import gaussian_filter

from chromarank.datasets.checks import number
from chromarank.errors import InputError, NotApplicableError
from chromarank.imaging.arrays import PEAK, Image
from chromarank.imaging.colour import luma, transform
from chromarank.imaging.noise_level import estimate_sigma
from chromarank.imaging.observation import Observation
from chromarank.imaging.picture import Picture

# A typical sensor's colours to linear sRGB: its white balance, and then its colour matrix.
_TO_SRGB = np.array([[1.6, -0.45, -0.15], [-0.2, 1.5, -0.3], [0.0, -0.5, 1.5]]) * [1.9, 1.0, 1.6]
_GAMMA, _TOE = 2.2, 0.02  # the toe keeps the tone curve's slope finite at black
_READ_NOISE = 2.0  # electrons
_CHROMA_BLUR = 1.5  # pixels


def camera(picture: Picture, random: RandomState, *, electrons: float, grain: float, quality: int) -> Observation:
    """Photon and read noise on a Bayer mosaic, then demosaicking, a colour matrix, gamma, 8 bits and JPEG.

    Only the noise is demosaicked, so the clean picture stays the reference. White gives `electrons` in a green cell,
    `grain` is the width in pixels of the camera's own smoothing, and a `quality` of 0 means no JPEG. The method is told
    only what it would be of a real photograph: the estimated level.
    """
    electrons, grain = number("degradation.electrons", electrons), number("degradation.grain", grain)
    quality = round(number("degradation.quality", quality, 100))
    if electrons < 1:
        raise InputError(f"degradation.electrons must be at least 1, not {electrons:g}")
    if picture.clean is None or picture.clean.shape[2:] != (3,):
        raise NotApplicableError(f"the simulated camera needs a clean RGB picture, and {picture.name} has none")
    black, white = _TOE ** (1 / _GAMMA), (1 + _TOE) ** (1 / _GAMMA)
    linear = (black + (white - black) * picture.clean.clip(0, PEAK) / PEAK) ** _GAMMA - _TOE
    counts = np.maximum(transform(linear, np.linalg.inv(_TO_SRGB)), 0) * electrons
    errors = random.poisson(counts) - counts + random.normal(0, _READ_NOISE, counts.shape)
    noise = gaussian_filter(transform(_demosaicked(errors) / electrons, _TO_SRGB), grain, axes=(0, 1))
    grey = luma(noise)[..., None]
    noise = grey + gaussian_filter(noise - grey, _CHROMA_BLUR, axes=(0, 1))
    shot = np.rint((((linear + noise).clip(0, 1) + _TOE) ** (1 / _GAMMA) - black) * PEAK / (white - black))
    noisy = _compressed(shot, quality) if quality else shot
    return Observation(noisy, "real", estimate_sigma(noisy))


def _demosaicked(image: Image) -> Image:
    """Sample as an RGGB mosaic, and add to each colour's smooth part the detail that all cells share."""
    rows, columns, channels = np.indices(image.shape)
    cells = (rows % 2 + columns % 2 == channels).astype(float)
    smooth = gaussian_filter(image * cells, 1, axes=(0, 1)) / gaussian_filter(cells, 1, axes=(0, 1))
    return np.asarray(smooth + np.sum((image - smooth) * cells, axis=2, keepdims=True))


def _compressed(image: Image, quality: int) -> Image:
    file = io.BytesIO()
    PIL.Image.fromarray(image.astype(np.uint8)).save(file, "JPEG", quality=quality)
    return np.asarray(PIL.Image.open(file), float)
