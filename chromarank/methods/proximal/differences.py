"""Finite differences and their adjoints: those that stop at the edge, and the periodic gradient."""

import numpy as np

from chromarank.imaging.arrays import Array, Image
from chromarank.imaging.tensors import AnyArray, namespace


def difference(values: AnyArray, axis: int) -> AnyArray:
    """The differences along one axis without wrapping, so 0 at its last index."""
    result = namespace(values).zeros_like(values)
    given, out = values.swapaxes(axis, 0), result.swapaxes(axis, 0)
    out[:-1] = given[1:]
    out[:-1] -= given[:-1]
    return result


def difference_adjoint(values: AnyArray, axis: int) -> AnyArray:
    result = namespace(values).zeros_like(values)
    given, out = values.swapaxes(axis, 0), result.swapaxes(axis, 0)
    out[1:] = given[:-1]
    out[:-1] -= given[:-1]
    return result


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
