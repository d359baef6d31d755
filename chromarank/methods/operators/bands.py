"""What stands for luminance and chrominance when an image has any number of bands."""

import numpy as np
import scipy.fft

from chromarank.imaging.arrays import Array
from chromarank.imaging.colour import OPPONENT


def cosine_basis(bands: int) -> Array:
    """The orthonormal DCT across the bands, whose first row is their mean. For three it is the opponent space."""
    return OPPONENT if bands == len(OPPONENT) else np.asarray(scipy.fft.dct(np.eye(bands), axis=0, norm="ortho"))
