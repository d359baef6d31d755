"""The noise of a photograph, read from the DCT of its blocks. docs/methods.md gives the reasoning.

White noise is measured at high frequencies, where a picture has least. Demosaicking and compression leave a camera's
noise almost nothing there, so it is measured at low ones, where it is still as white as it was on the sensor.
"""

import math
from typing import NamedTuple

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.imaging.colour import OPPONENT, is_grey

SMALLEST_IMAGE = 24

_SIDE = 8
_TINY = 1e-12  # keeps the ratios finite in a constant picture
_STEP = 3  # odd, so that blocks do not line up with a JPEG's
_MOST_BLOCKS = 16_000
_ORDER = np.add.outer(np.arange(_SIDE), np.arange(_SIDE))  # of a DCT coefficient: the sum of its two indices

_FLATTEST, _FEWEST = 0.1, 60  # the share of the blocks in which white noise is measured, and their least number
_MIDDLE, _HIGH = (4, 7), (10, 14)  # bands, by order
_MEDIAN_SQUARE = 0.4549  # of a standard normal variable
_MOST_LUMA = 1.5  # white noise in luma over that in chroma. It is 1 for independent channels.

# Calibrated on cc10 and on bsdtrain, both clean and through the simulated camera.
_FACTOR = 1.2  # from either low-frequency measure to the level for a denoiser of white noise
_MOST_DETAIL = 2.4  # that the quieter blocks may hold, over a measure, before it is suspected of being texture
_LUMA_LIMIT = 10.0  # the most that luma alone can vouch for, where the highest frequencies have a level of 1
# Two ratios, each with the value up to which noise counts as white and that from which it counts as a camera's.
_SLOPES = 1.3, 1.8  # the middle band over the high one
_EXCESSES = 1.5, 2.0  # the camera's level over the white one
_LEAST_CHROMA = 0.4


class NoiseProfile(NamedTuple):
    levels: Array  # for each channel, the sigma to give a denoiser of white noise
    coarseness: float  # from 0 for white noise to 1 for a camera's
    chroma: float  # the noise in chroma over that in luma, at low frequencies


def noise_profile(image: Image) -> NoiseProfile:
    require_size(image, SMALLEST_IMAGE, "the noise estimate")
    bands = np.atleast_3d(image)
    planes = bands[..., :1] if is_grey(bands) else bands
    spectra = _block_spectra(planes)
    finest = _level(_luma(spectra), _HIGH)
    in_luma, in_colour = _camera_levels(_block_spectra(_halved(planes)))
    camera = max(min(in_luma, _LUMA_LIMIT / finest), in_colour)  # an even texture differs only in being sharp

    if len(spectra) == 3 and finest > _MOST_LUMA * _chroma_level(spectra):
        # Chroma has been smoothed, as in any JPEG, so the noise is white only if luma's spectrum is flat.
        white = np.array([finest])
        coarseness = float(np.interp(_level(_luma(spectra), _MIDDLE) / finest, _SLOPES, (0, 1)))
    else:
        white = np.array([_level(plane, _HIGH) for plane in spectra])
        coarseness = float(np.interp(camera / _rms(white), _EXCESSES, (0, 1)))
    levels = np.full(bands.shape[2], white + coarseness * (camera - white))
    chroma = max(in_colour / camera, _LEAST_CHROMA) if camera else 1.0
    return NoiseProfile(levels, coarseness, 1 + coarseness * (chroma - 1))


def _chroma_level(spectra: Array) -> float:
    return float(_rms(np.array([_level(plane, _HIGH) for plane in np.tensordot(OPPONENT[1:], spectra, axes=1)])))


def _level(spectra: Array, band: tuple[int, int]) -> float:
    """The deviation of a band's coefficients in the flattest blocks, from their median so that edges do not count.

    Flatness is judged without that band, or the choice would favour weak draws of noise.
    """
    below, above = _band(spectra, 1, band[0] - 1), _band(spectra, band[1] + 1, 14)
    activity = np.sum(below**2, axis=1) + np.sum(above**2, axis=1)
    flattest = np.argsort(activity, kind="stable")[: max(_FEWEST, round(_FLATTEST * len(spectra)))]
    return math.sqrt(np.median(_band(spectra[flattest], *band) ** 2) / _MEDIAN_SQUARE) + _TINY


def _camera_levels(spectra: Array) -> tuple[float, float]:
    """Two measures, from the blocks of the halved picture: the quietest blocks' luma, and each block's weakest colour.

    Within a block a picture varies along one or two directions of colour, and noise along all three, so the second
    measure works on edges and texture too. The first serves grey, and cameras that have removed their chroma noise.
    """
    luma = _luma(spectra)
    quietest, detail = np.quantile(_rms(_band(luma, 2, 7)), 0.02), np.quantile(_rms(_band(luma, 1, 3)), 0.25)
    weakest = 0.0
    if len(spectra) == 3:
        low = _band(spectra, 1, 3).swapaxes(0, 1)
        weakest = np.median(np.linalg.svd(low, compute_uv=False)[:, -1]) / math.sqrt(low.shape[2])

    def trusted(measure: float, power: int) -> float:
        return float(_FACTOR * measure * min(1, _MOST_DETAIL * measure / (detail + _TINY)) ** power)

    return trusted(quietest, 4), trusted(weakest, 1)  # texture passes for noise far more easily in luma


def _block_spectra(image: Image) -> Array:
    """C x blocks x 8 x 8, without the blocks whose noise is cut off by clipping or absent, as in a painted border."""
    step = max(_STEP, math.ceil(math.sqrt(image[..., 0].size / _MOST_BLOCKS)) | 1)
    windows = sliding_window_view(image, (_SIDE, _SIDE), axis=(0, 1))[::step, ::step]
    blocks = np.moveaxis(windows, 2, 0).reshape(image.shape[2], -1, _SIDE, _SIDE)
    dead = (blocks == image.min()) | (blocks == image.max())
    for axis in (2, 3):
        dead |= np.ptp(blocks, axis=axis, keepdims=True) == 0
    share = dead.mean(axis=(0, 2, 3))
    usable = share <= max(0.02, float(np.quantile(share, 0.25)))
    return np.asarray(scipy.fft.dctn(blocks[:, usable], axes=(2, 3), norm="ortho"))


def _halved(image: Image) -> Image:
    """Half the size and twice the values, which leaves the level of white noise as it is."""
    total = image[:-1:2, :-1:2] + image[1::2, :-1:2]
    total += image[:-1:2, 1::2]
    total += image[1::2, 1::2]
    total /= 2
    return total


def _luma(spectra: Array) -> Array:
    return np.asarray(spectra.sum(axis=0) / math.sqrt(len(spectra)))


def _band(spectra: Array, lowest: int, highest: int) -> Array:
    return spectra[..., np.isin(_ORDER, range(lowest, highest + 1))]


def _rms(coefficients: Array) -> Array:
    return np.asarray(np.sqrt(np.mean(coefficients**2, axis=-1)))
