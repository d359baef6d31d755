"""The proximal maps of the l1 norm, the nuclear norm and the tensor nuclear norm, for whole images."""

import math

import numpy as np
import scipy.fft

from chromarank.core.execution import current, in_parallel
from chromarank.methods.operators import lapack
from chromarank.methods.operators.planes import Floats
from chromarank.methods.operators.tridiagonal import eigenpairs_above

SMALLEST_SIDE = 8  # in a thinner matrix, low rank and sparsity cannot be told apart

_SINE = 3**0.5 / 2  # of a third of a turn
_LOW_RANK = 2 / 3  # below this share of the full rank, two thin products are the cheaper way


def soft(values: Floats, threshold: Floats | float) -> Floats:
    """sign(a) max(|a| - t, 0), entry by entry."""
    shrunk: Floats = values - values.clip(-threshold, threshold)
    return shrunk


def is_within(values: Floats, bound: float) -> bool:
    """Whether every entry is smaller than `bound` in size."""
    return bool(values.max() < bound and values.min() > -bound)


def soft_singular_values(matrix: Floats, threshold: float, tolerance: float = math.inf) -> Floats:
    """U diag(max(s - t, 0)) V^H. The fast back end needs no V, as that equals U diag(max(1 - t/s, 0)) U^H A.

    An iteration that stops when no entry changes by `tolerance` must give it, so that rounding does not keep it going.
    """
    if current().backend == "reference":
        left, values, right = np.linalg.svd(matrix, full_matrices=False)
        return np.asarray((left * np.maximum(values - threshold, 0)) @ right)
    if matrix.shape[0] > matrix.shape[1]:
        return soft_singular_values(matrix.T, threshold, tolerance).T
    if threshold == 0:
        return matrix.copy()
    norm = float(np.linalg.norm(matrix))
    if norm <= threshold:
        return np.zeros_like(matrix)
    if matrix.real.dtype == np.float64:
        return _shrink_in_double(matrix, threshold)
    # The Gram matrix's rounding errors must not hide the singular values near the threshold, nor show in the entries.
    rounding = float(np.finfo(np.float32).eps) * norm**2 / threshold
    is_coarse = rounding > 4 * min(threshold, tolerance * math.sqrt(matrix.size))
    values, vectors = _singular_above(matrix, threshold, is_coarse)
    lost = (threshold / values).astype(np.float32)[:, None]
    if len(values) == len(matrix):  # what is lost is small, and so are its errors
        vectors *= np.sqrt(lost)
        return matrix - _times(vectors.conj().T @ vectors, matrix, like=matrix)
    vectors *= np.sqrt(1 - lost)
    if len(values) < _LOW_RANK * len(matrix):
        return _times(vectors.conj().T, vectors @ matrix, like=matrix)
    return _times(vectors.conj().T @ vectors, matrix, like=matrix)


def _singular_above(matrix: Floats, threshold: float, in_double: bool) -> tuple[Floats, Floats]:
    """The singular values above the threshold and their rows of U^H, of a wide matrix in single precision."""
    gram = lapack.gram_of_rows(matrix.astype(np.result_type(matrix, np.float64)) if in_double else matrix)
    diagonal, beside, factors = lapack.tridiagonalise(gram)
    squares, vectors = eigenpairs_above(diagonal.astype(float), beside.astype(float), threshold**2)
    reflections, factors = (part.astype(matrix.dtype, copy=False) for part in (gram, factors))
    return np.maximum(np.sqrt(squares), threshold), lapack.reflect_back(reflections, factors, vectors)


def _times(left: Floats, right: Floats, like: Floats) -> Floats:
    """The product in the layout of `like`, so that a tall matrix is never transposed in memory."""
    return np.asarray(np.matmul(left, right, out=np.empty_like(like)))


def _shrink_in_double(matrix: Floats, threshold: float) -> Floats:
    values, vectors = lapack.left_singular(matrix)
    lost, kept = (threshold / np.maximum(values, threshold))[:, None], values > threshold
    if kept.mean() < _LOW_RANK:
        return np.asarray(vectors[kept].conj().T @ ((1 - lost[kept]) * vectors[kept] @ matrix))
    # What is lost is small, and so are its errors.
    return np.asarray(matrix - lapack.sandwich(np.sqrt(lost) * vectors, matrix))


def soft_tensor(planes: Floats, threshold: float, tolerance: float = math.inf) -> Floats:
    """Shrink the singular values of each slice of the unnormalised DFT across the planes (C x H x W)."""
    shrunk = in_parallel(lambda matrix: soft_singular_values(matrix, threshold, tolerance), _to_slices(planes))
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
