"""S-CIELAB (X. Zhang, B. Wandell, 1996): the CIELAB distance after blurring each opponent plane as the eye does.

The filters are those of the authors' toolbox at 23 samples per degree. Its measured monitor is replaced by sRGB.
"""

import functools

import numpy as np
from scipy.ndimage import correlate1d

from chromarank.imaging.arrays import PEAK, Array, Image, require_size
from chromarank.imaging.colour import transform
from chromarank.metrics.channels import require_colour

_SAMPLES_PER_DEGREE = 23
_RGB_TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])
_XYZ_TO_OPPONENT = np.array(
    [[0.2787336, 0.7218031, -0.1065520], [-0.4487736, 0.2898056, 0.0771569], [0.0859513, -0.5899859, 0.5011089]]
)
_BLURS = (  # for each opponent plane: (full width at half maximum in degrees, weight)
    ((0.05, 1.00327), (0.225, 0.114416), (7.0, -0.117686)),
    ((0.0685, 0.616725), (0.826, 0.383275)),
    ((0.0920, 0.567885), (0.6451, 0.432115)),
)
_DARK = 0.008856  # below this share of white, CIELAB is linear


def mean_error(clean: Image, image: Image) -> float:
    return float(error_map(clean, image).mean())


def largest_error(clean: Image, image: Image) -> float:
    return float(error_map(clean, image).max())


def fraction_above(clean: Image, image: Image, *, threshold: float) -> float:
    return float(np.mean(error_map(clean, image) > threshold))


def error_map(clean: Image, image: Image) -> Array:
    """The colour difference at each pixel."""
    require_colour(clean, "S-CIELAB")
    require_size(clean, _SAMPLES_PER_DEGREE + 1, "S-CIELAB")
    distance: Array = np.linalg.norm(_lab(_as_seen(clean)) - _lab(_as_seen(image)), axis=0)
    return distance


def _as_seen(image: Image) -> Array:
    """The planes X, Y and Z after the eye's blur, as shares of white."""
    coded = image.clip(0, PEAK) / PEAK
    linear = np.where(coded <= 0.04045, coded / 12.92, ((coded + 0.055) / 1.055) ** 2.4)
    opponent = np.moveaxis(transform(linear, _XYZ_TO_OPPONENT @ _RGB_TO_XYZ), 2, 0).copy()
    for plane, blurs in zip(opponent, _BLURS, strict=True):
        plane[:] = sum(
            weight * correlate1d(correlate1d(plane, _taps(spread), axis=0), _taps(spread)) for spread, weight in blurs
        )
    return np.tensordot(np.linalg.inv(_XYZ_TO_OPPONENT) / _RGB_TO_XYZ.sum(axis=1, keepdims=True), opponent, axes=1)


@functools.cache
def _taps(spread: float) -> Array:
    """A Gaussian built on a finer grid and then decimated, as the narrowest ones span about one pixel."""
    refinement = -(-224 // _SAMPLES_PER_DEGREE)
    per_degree = refinement * _SAMPLES_PER_DEGREE
    reach = (per_degree - 1) // 2
    offsets = np.arange(-reach, reach + 1)
    fine = np.exp(-4 * np.log(2) * offsets**2 / (spread * per_degree - 1) ** 2)
    triangle = 1 - np.abs(np.arange(1 - refinement, refinement)) / refinement
    taps: Array = np.convolve(fine / fine.sum(), triangle, mode="same")[offsets % refinement == 0]
    return taps


def _lab(xyz: Array) -> Array:
    x, y, z = np.where(xyz > _DARK, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.stack([np.where(xyz[1] > _DARK, 116 * y - 16, 903.3 * xyz[1]), 500 * (x - y), 200 * (y - z)])
