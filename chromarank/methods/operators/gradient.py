"""The periodic gradient, and what deblurring with total variation needs of it."""

import numpy as np

from chromarank.core.arrays import EPS, Array, Image


def gradient(image: Image) -> Array:
    """D x: the periodic differences down the rows and along the columns, on a new first axis."""
    return np.stack([np.roll(image, -1, axis) - image for axis in (0, 1)])


def gradient_adjoint(field: Array) -> Image:
    """D^T w, which is minus the divergence."""
    down, along = field
    image: Image = np.roll(down, 1, 0) - down + np.roll(along, 1, 1) - along
    return image


def laplacian_spectrum(shape: tuple[int, ...]) -> Array:
    """The half spectrum of D^T D, ready to multiply that of an image of `shape`."""
    down, along = np.fft.fftfreq(shape[0]), np.fft.rfftfreq(shape[1])
    spectrum: Array = 4 - 2 * np.cos(2 * np.pi * down[:, None]) - 2 * np.cos(2 * np.pi * along)
    return spectrum[..., None] if len(shape) == 3 else spectrum


def shrink_lengths(field: Array, threshold: float, axis: int | tuple[int, ...] = 0) -> Array:
    """Shorten each vector that lies along `axis` by `threshold`, or to nothing."""
    lengths = np.sqrt(np.sum(field**2, axis=axis, keepdims=True))
    shrunk: Array = field * (np.maximum(lengths - threshold, 0) / np.maximum(lengths, EPS))
    return shrunk
