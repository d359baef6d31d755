"""Estimating the noise's standard deviation from a noisy image alone."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chromarank.core.arrays import Array, Image, require_size
from chromarank.core.errors import InputError

_SIDE = 6
_STEP = 3


def estimate_sigma(image: Image, estimator: str = "auto") -> Array:
    """One level for each channel."""
    estimators = {"auto": _chen, "chen": _chen}
    if estimator not in estimators:
        raise InputError(f"unknown estimator {estimator!r}; choose from {', '.join(estimators)}")
    require_size(image, 32, "the noise estimate")
    return np.array([estimators[estimator](plane) for plane in np.moveaxis(np.atleast_3d(image), 2, 0)])


def _chen(plane: Array) -> float:
    rows, columns = (np.union1d(np.arange(0, n - _SIDE + 1, _STEP), [n - _SIDE]) for n in plane.shape)
    patches = sliding_window_view(plane, (_SIDE, _SIDE))[np.ix_(rows, columns)].reshape(-1, _SIDE**2)
    eigenvalues = np.linalg.eigvalsh(np.cov(patches, rowvar=False, bias=True))
    for count in range(len(eigenvalues), 0, -1):
        smallest = eigenvalues[:count]
        if np.sum(smallest > smallest.mean()) == np.sum(smallest < smallest.mean()):
            break
    return float(np.sqrt(max(smallest.mean(), 0)))
