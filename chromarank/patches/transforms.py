"""BM3D's one-dimensional transforms, as matrices whose rows are basis functions of unit norm."""

import numpy as np
import scipy.fft

from chromarank.errors import InputError
from chromarank.imaging.arrays import Array

TRANSFORMS = ("bior1.5", "haar", "dct")

# Both wavelets have Haar's high-pass filter.
_LOW_PASS = {"haar": (1, 1), "bior1.5": (3, -3, -22, 22, 128, 128, 22, -22, -3, 3)}


def transform_matrix(name: str, size: int) -> Array:
    if name not in TRANSFORMS:
        raise InputError(f"unknown block transform {name!r}; choose from {', '.join(TRANSFORMS)}")
    if name in _LOW_PASS:
        return _wavelet(name, size)
    matrix: Array = scipy.fft.dct(np.eye(size), axis=0, norm="ortho")
    return matrix


def sparse_factors(name: str, size: int, inverse: bool) -> list[Array]:
    """Butterflies and what they leave: matrices that make the transform, or its inverse, when applied in order."""
    butterflies, product, length = [], np.eye(size), size
    while length > 1:
        points, butterfly, half = np.eye(length), np.eye(size), length // 2
        # A cosine is even or odd about the middle, and a wavelet starts from pairs of neighbours.
        a, b = (points[:half], points[::-1][:half]) if name == "dct" else (points[::2], points[1::2])
        butterfly[:length, :length] = np.vstack([a + b, a - b, points[half : length - half]])
        butterflies.append(butterfly)
        product, length = butterfly @ product, 0 if length % 2 else half
    matrix = transform_matrix(name, size)
    rest: Array = np.asarray(np.linalg.inv(matrix @ product.T) if inverse else matrix @ np.linalg.inv(product))
    return [rest, *(butterfly.T for butterfly in reversed(butterflies))] if inverse else [*butterflies, rest]


def _wavelet(name: str, size: int) -> Array:
    """The full periodic decomposition, coarsest row first."""
    if size & (size - 1):
        raise InputError(f"the {name} transform needs a block whose side is a power of two, not {size}")
    taps = np.array(_LOW_PASS[name])
    coarse, details = np.eye(size), []
    while len(coarse) > 1:
        details.append(coarse[::2] - coarse[1::2])
        reach = np.arange(0, len(coarse), 2)[:, None] + np.arange(len(taps)) + 1 - len(taps) // 2
        coarse = taps @ coarse[reach % len(coarse)]
    matrix = np.vstack([coarse, *reversed(details)])
    normalised: Array = matrix / np.linalg.norm(matrix, axis=1, keepdims=True)
    return normalised
