"""Conservative scale recomposition (G. Facciolo, N. Pierazzo and J.-M. Morel, 2017), in the DCT of the whole image."""

import math

import numpy as np
from scipy.fft import dctn, idctn

from chromarank.imaging.arrays import Image
from chromarank.imaging.tensors import AnyArray, is_tensor, like, namespace


def halve(image: Image) -> AnyArray:
    """Half the size and twice the values, by dropping coefficients. White noise stays white, at the same level."""
    return _from_spectrum(_to_spectrum(image)[: len(image) // 2, : image.shape[1] // 2])


def mix_low_frequencies(fine: Image, coarse: Image, share: float) -> AnyArray:
    """Move `fine` towards `coarse`, the restored halved image: by `share` at frequency 0, and not at its highest.

    The taper keeps out the ringing that halving leaves.
    """
    if share == 0:
        return fine
    spectrum, (height, width) = _to_spectrum(fine), coarse.shape[:2]
    frequency = np.hypot(np.arange(height)[:, None] / height, np.arange(width) / width)
    low = spectrum[:height, :width]
    low += like(share * np.maximum(1 - frequency, 0)[..., None], low) * (_to_spectrum(coarse) - low)
    return _from_spectrum(spectrum)


def _to_spectrum(image: Image) -> AnyArray:
    return _by_matrices(image, inverse=False) if is_tensor(image) else dctn(image, axes=(0, 1), norm="ortho")


def _from_spectrum(spectrum: Image) -> AnyArray:
    if is_tensor(spectrum):
        return _by_matrices(spectrum, inverse=True)
    return idctn(spectrum, axes=(0, 1), norm="ortho", overwrite_x=True)


def _by_matrices(values: AnyArray, *, inverse: bool) -> AnyArray:
    """PyTorch has no DCT."""
    xp = namespace(values)
    for length in values.shape[:2]:
        steps = xp.arange(length, dtype=xp.float64, device=values.device)
        matrix = like(xp.cos(steps[:, None] * (steps + 0.5) * (math.pi / length)) * math.sqrt(2 / length), values)
        matrix[0] /= math.sqrt(2)
        values = xp.tensordot(matrix.T if inverse else matrix, values, axes=1).swapaxes(0, 1)
    return values
