"""The proximal maps of the l1 norm, the nuclear norm and the tensor nuclear norm, for whole images."""

import numpy as np
import scipy.fft

from chromarank.core.execution import current, in_parallel
from chromarank.methods.operators.lapack import left_singular, sandwich
from chromarank.methods.operators.planes import Floats

SMALLEST_SIDE = 8  # in a thinner matrix, low rank and sparsity cannot be told apart

_SINE = 3**0.5 / 2  # of a third of a turn
_LOW_RANK = 2 / 3  # below this share of the full rank, two thin products are the cheaper way


def soft(values: Floats, threshold: Floats | float) -> Floats:
    """sign(a) max(|a| - t, 0), entry by entry."""
    shrunk: Floats = values - values.clip(-threshold, threshold)
    return shrunk


def soft_singular_values(matrix: Floats, threshold: float) -> Floats:
    """U diag(max(s - t, 0)) V^H. The fast back end needs no V, as that equals U diag(max(1 - t/s, 0)) U^H A."""
    if current().backend == "reference":
        left, values, right = np.linalg.svd(matrix, full_matrices=False)
        return np.asarray((left * np.maximum(values - threshold, 0)) @ right)
    if matrix.shape[0] > matrix.shape[1]:
        return soft_singular_values(matrix.T, threshold).T
    if threshold == 0:
        return matrix.copy()
    norm = float(np.linalg.norm(matrix))
    if norm <= threshold:
        return np.zeros_like(matrix)
    # The Gram matrix's rounding errors must not hide the singular values near the threshold.
    too_coarse = np.finfo(matrix.dtype).eps * norm**2 > 4 * threshold**2
    precise = matrix.astype(np.result_type(matrix, np.float64), copy=False) if too_coarse else matrix
    values, vectors = left_singular(precise)
    lost = (threshold / np.maximum(values, threshold))[:, None].astype(matrix.real.dtype)
    vectors, kept = vectors.astype(matrix.dtype, copy=False), values > threshold
    if kept.mean() < _LOW_RANK:
        return np.asarray(vectors[kept].conj().T @ ((1 - lost[kept]) * vectors[kept] @ matrix))
    # What is lost is small, and so are its errors.
    return np.asarray(matrix - sandwich(np.sqrt(lost) * vectors, matrix))


def soft_tensor(planes: Floats, threshold: float) -> Floats:
    """Shrink the singular values of each slice of the unnormalised DFT across the planes (C x H x W)."""
    shrunk = in_parallel(lambda matrix: soft_singular_values(matrix, threshold), _to_slices(planes))
    return _from_slices(list(shrunk), len(planes))


def _to_slices(planes: Floats) -> list[Floats]:
    """The slices of which the others are conjugates. The first is real, as is the middle one of an even number.

    For colour the sums are written out, which is quicker than an FFT of length 3.
    """
    if len(planes) == 3:
        red, green, blue = planes
        return [planes.sum(axis=0), red - (green + blue) / 2 + 1j * _SINE * (blue - green)]
    slices = enumerate(scipy.fft.rfft(planes, axis=0))
    return [matrix if 2 * k % len(planes) else matrix.real.copy() for k, matrix in slices]


def _from_slices(slices: list[Floats], count: int) -> Floats:
    if count == 3:
        mean, cosine, sine = slices[0] / 3, slices[1].real / 3, slices[1].imag * (2 * _SINE / 3)
        return np.stack([mean + 2 * cosine, mean - cosine - sine, mean - cosine + sine])
    return np.asarray(scipy.fft.irfft(np.stack(slices), count, axis=0))
