"""Finding impulses by their neighbours."""

import numpy as np
from scipy import ndimage

from chromarank.imaging.arrays import EPS, Array, Image, Mask
from chromarank.methods.engine.compiling import inline, kernel

_MARGINS = (40.0, 25.0, 10.0, 5.0)
_SPREAD_WEIGHT = 0.3

_WINDOW, _TEXTURE_WEIGHT, _MARGIN = 5, 7, 30
_AT_EXTREMES = 0.4  # of that threshold, for a sample that is as dark or as bright as any
_FAR = 40  # a restoration that moves a sample by more has taken it for an impulse
_MOST_FAR = 0.04  # texture accounts for no larger share of those


def conspicuous(image: Image) -> Mask:
    """The samples that differ from their 3 x 3 median by far more than their neighbours do from theirs.

    Unlike ACWMF it seldom flags texture, at the price of missing the milder impulses.
    """
    deviation = np.abs(image - ndimage.median_filter(image, 3, mode="mirror", axes=(0, 1)))
    threshold = _TEXTURE_WEIGHT * _neighbours_mean(deviation) + _MARGIN
    threshold[(image == image.min()) | (image == image.max())] *= _AT_EXTREMES
    return np.asarray(deviation > threshold)


def sparing_detail(observed: Image, restored: Image, sigma: float, sparse_density: float) -> Image:
    """Undo what a restoration did to the sound samples, if fewer than `sparse_density` are conspicuous.

    A solver for dense impulses alters every sample, which costs more than a few impulses do. So only the conspicuous
    ones take their restored value. The others move towards theirs by the share of the change around them that
    noise of level sigma accounts for.
    """
    if not sparse_density:
        return restored
    removed = observed - restored
    if np.mean(np.abs(removed) > _FAR) > _MOST_FAR or (struck := conspicuous(observed)).mean() >= sparse_density:
        return restored
    power = _neighbours_mean(np.where(struck, 0, removed) ** 2)
    return np.where(struck, restored, observed - removed * (sigma**2 / np.maximum(power, sigma**2 + EPS)))


def _neighbours_mean(values: Array) -> Array:
    total = ndimage.uniform_filter(values, _WINDOW, axes=(0, 1)) * _WINDOW**2
    return np.asarray((total - values) / (_WINDOW**2 - 1))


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
