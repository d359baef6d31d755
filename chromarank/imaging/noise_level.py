"""Estimating the level of noise from a noisy image alone."""

import math
from collections.abc import Callable

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chromarank.errors import InputError
from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.imaging.noise_profile import noise_profile
from chromarank.imaging.white_noise import SMALLEST_IMAGE

_CHEN_SIDE, _STEP = 6, 3


def estimate_sigma(image: Image, estimator: str = "auto") -> Array:
    """One level for each channel."""
    estimators: dict[str, Callable[[Image], Array]] = {
        "auto": lambda bands: noise_profile(bands).levels,
        "chen": _from_eigenvalues,
    }
    if str(estimator) not in estimators:
        raise InputError(f"unknown estimator {estimator!r}; choose from {', '.join(estimators)}")
    require_size(image, SMALLEST_IMAGE, "the noise estimate")
    return estimators[estimator](np.atleast_3d(image))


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
