"""The median filter that finds impulses. It works pixel by pixel in place, so it has no twin in array code."""

import numpy as np

from chromarank.imaging.arrays import Array, Image
from chromarank.kernels.compiling import inline, kernel

_MARGINS = (40.0, 25.0, 10.0, 5.0)
_SPREAD_WEIGHT = 0.3


def acwmf(image: Image) -> Image:
    """The adaptive centre-weighted median filter (T. Chen and H. R. Wu, IEEE Signal Processing Letters 8(1), 2001).

    It replaces each impulse by the median of its 3 x 3 window, channel by channel.

    A pixel is an impulse if, for any k of 0 to 3, it is further than 0.3 MAD + margin(k) outside the window's 2 k + 1
    middle values. The filter works in place, row by row, so later windows see earlier replacements.
    """
    if image.ndim == 3:
        return np.stack([acwmf(plane) for plane in np.moveaxis(image, 2, 0)], axis=2)
    padded = np.ascontiguousarray(np.pad(image, 1, mode="edge"), np.float64)
    _filter(padded)
    return padded[1:-1, 1:-1]


@kernel
def _filter(padded: Array) -> None:
    window, deviations = np.empty(9), np.empty(9)
    for row in range(1, padded.shape[0] - 1):
        for column in range(1, padded.shape[1] - 1):
            for i in range(9):
                _insert(window, i, padded[row - 1 + i // 3, column - 1 + i % 3])
            for i in range(9):
                _insert(deviations, i, abs(window[i] - window[4]))
            centre = padded[row, column]
            for k, margin in enumerate(_MARGINS):
                if max(window[4 - k] - centre, centre - window[4 + k]) > _SPREAD_WEIGHT * deviations[4] + margin:
                    padded[row, column] = window[4]


@inline
def _insert(ordered: Array, size: int, value: float) -> None:
    while size and ordered[size - 1] > value:
        ordered[size] = ordered[size - 1]
        size -= 1
    ordered[size] = value
