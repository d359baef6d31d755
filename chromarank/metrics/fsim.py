"""Feature similarity (L. Zhang, L. Zhang, X. Mou, D. Zhang, IEEE TIP 20(8), 2011), as in the authors' script.

With S(a, b; t) = (2ab + t) / (a^2 + b^2 + t), the score is the mean of S(phase congruency; 0.85) S(gradient; 160),
weighted at each pixel by the larger of the two congruencies.
"""

import numpy as np
from scipy.ndimage import convolve

from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.metrics.channels import channel_mean, grey, reduced, require_colour
from chromarank.metrics.phase_congruency import phase_congruency

_SCHARR = np.outer([3, 10, 3], [1, 0, -1]) / 16
_CHROMINANCE = np.array([[0.596, -0.274, -0.322], [0.211, -0.523, 0.312]])  # I and Q
_CHROMINANCE_POWER = 0.03


def fsim(clean: Image, image: Image) -> float:
    """FSIM of the luma."""
    return _pooled(clean, image, 1.0)


def fsim_channel_mean(clean: Image, image: Image) -> float:
    return channel_mean(fsim, clean, image)


def fsimc(clean: Image, image: Image) -> float:
    """FSIM with a factor for the chrominance."""
    require_colour(clean, "FSIMc")
    i, q = (
        _similarity(reduced(clean @ row, "constant"), reduced(image @ row, "constant"), 200) for row in _CHROMINANCE
    )
    return _pooled(clean, image, ((i * q + 0j) ** _CHROMINANCE_POWER).real)  # the product can be negative


def _pooled(clean: Image, image: Image, factor: Array | float) -> float:
    require_size(clean, 3, "FSIM")
    first, second = (reduced(grey(each, "FSIM on luma"), "constant") for each in (clean, image))
    congruencies = phase_congruency(first), phase_congruency(second)
    weight = np.maximum(*congruencies)
    if not weight.any():
        raise NotApplicableError("FSIM is undefined, as neither image has any feature")
    similarity = _similarity(*congruencies, 0.85) * _similarity(_gradient(first), _gradient(second), 160)
    return float(np.average(similarity * factor, weights=weight))


def _similarity(first: Array, second: Array, stabiliser: float) -> Array:
    return (2 * first * second + stabiliser) / (first**2 + second**2 + stabiliser)


def _gradient(plane: Array) -> Array:
    magnitude: Array = np.hypot(convolve(plane, _SCHARR, mode="constant"), convolve(plane, _SCHARR.T, mode="constant"))
    return magnitude
