"""Linear colour transforms. A matrix's rows are the new channels in terms of R, G and B."""

import numpy as np

from chromarank.imaging.arrays import Array, Image, Mask
from chromarank.imaging.tensors import like

LUMA = np.array([0.299, 0.587, 0.114])
OPPONENT = np.array([[1, 1, 1], [1, 0, -1], [1, -2, 1]]) / np.sqrt([[3], [2], [6]])  # orthonormal


def transform(image: Image, matrix: Array) -> Image:
    transformed: Image = image @ like(matrix.T, image)
    return transformed


def is_grey(bands: Image | Mask) -> bool:
    """Whether all the channels of an H x W x C array are equal, noise included."""
    return all(np.all(row[:, 1:] == row[:, :1]) for row in bands)


def luma(image: Image) -> Image:
    """The unrounded luma of a colour image. A grey image is its own."""
    return image @ LUMA if image.ndim == 3 else image
