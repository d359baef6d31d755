"""Finding impulses by their neighbours."""

import numpy as np
from scipy import ndimage

from chromarank.imaging.arrays import EPS, Array, Image, Mask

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
