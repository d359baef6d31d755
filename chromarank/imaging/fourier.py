"""Periodic convolution. Degradations and solvers both go through here, so they agree on a kernel's centre."""

from typing import Any

import numpy as np
import scipy.fft
from numpy.typing import NDArray

from chromarank.imaging.arrays import Array, Image
from chromarank.imaging.tensors import AnyArray, is_tensor, namespace

Spectrum = NDArray[np.complex128]


def to_spectrum(image: Image) -> Spectrum:
    """The half spectrum of each channel."""
    spectrum: Spectrum = _fft(image).rfftn(image, axes=(0, 1))
    return spectrum


def to_image(spectrum: Spectrum, shape: tuple[int, ...]) -> Image:
    image: Image = _fft(spectrum).irfftn(spectrum, s=shape[:2], axes=(0, 1))
    return image


def _fft(values: AnyArray) -> Any:
    return namespace(values).fft if is_tensor(values) else scipy.fft


def transfer_function(kernel: Array, shape: tuple[int, ...]) -> Spectrum:
    """The kernel's half spectrum, ready to multiply that of an image of `shape`.

    The tap at (rows // 2, columns // 2) is the centre, as in MATLAB's psf2otf. A kernel larger than the image wraps.
    """
    rows, columns = ((np.arange(taps) - taps // 2) % size for taps, size in zip(kernel.shape, shape, strict=False))
    plane = np.zeros(shape[:2])
    np.add.at(plane, np.ix_(rows, columns), kernel)
    spectrum = to_spectrum(plane)
    return spectrum[..., None] if len(shape) == 3 else spectrum
