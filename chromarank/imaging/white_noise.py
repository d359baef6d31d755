"""The level of white noise, measured at the highest frequencies of the flattest blocks, where a picture has least."""

import math

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from chromarank.imaging.arrays import Array, Image
from chromarank.imaging.colour import OPPONENT

SMALLEST_IMAGE = 24

_SIDE = 8
_STEP = 3  # odd, so that blocks do not line up with a JPEG's
_MOST_BLOCKS = 16_000
_ORDER = np.add.outer(np.arange(_SIDE), np.arange(_SIDE))  # of a DCT coefficient: the sum of its two indices
_LOWEST_MEASURED = 10  # order
_FLATTEST, _FEWEST = 0.1, 60  # the share of the blocks in which noise is measured, and their least number
_MEDIAN_SQUARE = 0.4549  # of a standard normal variable
_MOST_LUMA = 1.5  # white noise in luma over that in chroma. It is 1 for independent channels.


def white_levels(bands: Image) -> Array:
    """One for each channel of an H x W x C image. If chroma has been smoothed, as in any JPEG, all get luma's."""
    spectra = _block_spectra(bands)
    if len(spectra) == 3:
        luma, *chroma = map(_level, np.tensordot(OPPONENT, spectra, axes=1))
        if luma > _MOST_LUMA * math.hypot(*chroma) / math.sqrt(2):
            return np.full(3, luma)
    return np.array([_level(each) for each in spectra])


def _level(spectra: Array) -> float:
    """From the median, so that edges do not count.

    Flatness is judged without the measured frequencies, or the choice would favour weak draws of noise.
    """
    measured = _ORDER >= _LOWEST_MEASURED
    activity = np.sum(spectra[:, (_ORDER > 0) & ~measured] ** 2, axis=1)
    flattest = np.argsort(activity, kind="stable")[: max(_FEWEST, round(_FLATTEST * len(spectra)))]
    return math.sqrt(np.median(spectra[flattest][:, measured] ** 2) / _MEDIAN_SQUARE)


def sampled_blocks(image: Image) -> Array:
    """C x blocks x 8 x 8, from all over the image."""
    step = max(_STEP, math.ceil(math.sqrt(image[..., 0].size / _MOST_BLOCKS)) | 1)
    windows = sliding_window_view(image, (_SIDE, _SIDE), axis=(0, 1))[::step, ::step]
    return np.moveaxis(windows, 2, 0).reshape(image.shape[2], -1, _SIDE, _SIDE)


def _block_spectra(image: Image) -> Array:
    """Without the blocks whose noise is cut off by clipping or absent, as in a painted border."""
    blocks = sampled_blocks(image)
    dead = (blocks == image.min()) | (blocks == image.max())
    for axis in (2, 3):
        dead |= np.ptp(blocks, axis=axis, keepdims=True) == 0
    share = dead.mean(axis=(0, 2, 3))
    usable = share <= max(0.02, float(np.quantile(share, 0.25)))
    return np.asarray(scipy.fft.dctn(blocks[:, usable], axes=(2, 3), norm="ortho"))
