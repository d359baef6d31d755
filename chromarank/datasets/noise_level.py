"""Estimating the level of noise from a noisy image alone."""

import math

import numpy as np
import scipy.fft
from numpy.lib.stride_tricks import sliding_window_view

from chromarank.core.arrays import Array, Image, require_size
from chromarank.core.colour import OPPONENT
from chromarank.core.errors import InputError

_SMALLEST_IMAGE = 24  # a smaller one has fewer patches than a patch has pixels
_STEP = 3  # odd, so that blocks do not line up with a JPEG's
_CHEN_SIDE = 6

_SIDE = 8
_MOST_BLOCKS = 40_000
_FLATTEST, _FEWEST = 0.1, 60  # the share of the blocks that are measured, and their least number
_MEDIAN_SQUARE = 0.4549  # of a standard normal variable
_LOW, _MIDDLE, _HIGH = (2, 4), (4, 7), (10, 14)  # bands of DCT coefficients, by the sum of their two indices
_ROUNDING = 0.5  # a lower level may be only the file's rounding, which is white whatever the noise is
# The middle band's level over the high band's, up to which noise counts as white and from which as correlated.
_SLOPES_WITH_CHROMA, _SLOPES_OF_LUMA = (1.4, 1.9), (2.2, 3.0)
_CORRELATED_FACTOR = 2.0  # calibrated: see calibration/noise.yaml


def estimate_sigma(image: Image, estimator: str = "auto") -> Array:
    """One level for each channel."""
    estimators = {"auto": _from_flat_blocks, "chen": _from_eigenvalues}
    if str(estimator) not in estimators:
        raise InputError(f"unknown estimator {estimator!r}; choose from {', '.join(estimators)}")
    require_size(image, _SMALLEST_IMAGE, "the noise estimate")
    return estimators[estimator](np.atleast_3d(image))


def _from_flat_blocks(image: Image) -> Array:
    """The level to give a denoiser of white noise, from the DCT of the flattest blocks.

    White noise is measured at high frequencies, where a picture has least. Demosaicing and compression leave a camera's
    noise almost nothing there, so it is measured at low ones, and scaled up because flat blocks understate it.
    """
    spectra = _block_spectra(image)
    low, high = (np.array([_level(plane, band) for plane in spectra]) for band in (_LOW, _HIGH))
    correlated = _correlation(spectra)
    return np.asarray((1 - correlated) * high + correlated * _CORRELATED_FACTOR * low)


def _correlation(spectra: Array) -> float:
    """0 for white noise and 1 for correlated noise, by how steeply the spectrum falls.

    Texture falls too, but has little colour. So noise is white if any opponent plane says so, and where the chroma has
    no noise to judge by, the luma must fall more steeply.
    """
    planes = np.tensordot(OPPONENT, spectra, axes=1) if len(spectra) == 3 else spectra
    middle, high = (np.array([_level(plane, band) for plane in planes]) for band in (_MIDDLE, _HIGH))
    luma, *chroma = middle / np.maximum(high, _ROUNDING)
    chroma = [slope for slope, level in zip(chroma, high[1:], strict=True) if level > _ROUNDING]
    return float(np.interp(min([luma, *chroma]), _SLOPES_WITH_CHROMA if chroma else _SLOPES_OF_LUMA, (0, 1)))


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


def _level(spectra: Array, band: tuple[int, int]) -> float:
    """The deviation of a band's coefficients in the flattest blocks, from their median so that edges do not count.

    Flatness is judged without that band, or the choice would favour weak draws of noise.
    """
    order = np.add.outer(np.arange(_SIDE), np.arange(_SIDE))
    inside = (order >= band[0]) & (order <= band[1])
    activity = np.sum(spectra[:, (order > 0) & ~inside] ** 2, axis=1)
    flattest = np.argsort(activity, kind="stable")[: max(_FEWEST, round(_FLATTEST * len(spectra)))]
    return math.sqrt(np.median(spectra[flattest][:, inside] ** 2) / _MEDIAN_SQUARE)


def _from_eigenvalues(image: Image) -> Array:
    return np.array([_chen(plane) for plane in np.moveaxis(image, 2, 0)])


def _chen(plane: Array) -> float:
    """G. Chen, F. Zhu, P. A. Heng, "An Efficient Statistical Method for Image Noise Level Estimation", ICCV 2015.

    The variance is the mean of the largest set of the patches' smallest eigenvalues whose mean is also its median.
    """
    rows, columns = (np.union1d(np.arange(0, n - _CHEN_SIDE + 1, _STEP), [n - _CHEN_SIDE]) for n in plane.shape)
    windows = sliding_window_view(plane - plane.mean(), (_CHEN_SIDE, _CHEN_SIDE))
    mean, products, count = np.zeros(_CHEN_SIDE**2), np.zeros((_CHEN_SIDE**2,) * 2), len(rows) * len(columns)
    for row in rows:
        patches = windows[row, columns].reshape(len(columns), -1)
        mean += patches.sum(axis=0) / count
        products += patches.T @ patches / count
    smallest = np.linalg.eigvalsh(products - np.outer(mean, mean))
    while len(smallest) > 1 and np.sum(smallest > smallest.mean()) != np.sum(smallest < smallest.mean()):
        smallest = smallest[:-1]
    return math.sqrt(max(smallest.mean(), 0))
