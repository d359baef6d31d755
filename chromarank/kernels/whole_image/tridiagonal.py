"""The largest eigenpairs of a real symmetric tridiagonal matrix, for a result in single precision.

The vectors are found in double precision, each on its own. That has the digits to spare, so they need no
orthogonalising unless two values nearly coincide.
"""

import numpy as np
import scipy.linalg

from chromarank.imaging.arrays import Array
from chromarank.kernels.compiling import kernel, routine
from chromarank.kernels.whole_image.lapack import tridiagonal_eigenvalues

_LEAST_GAP = 1e-11  # between two eigenvalues of a matrix of norm 1
_TINY = 1e-30  # stands for a pivot of zero


def eigenpairs_above(diagonal: Array, beside: Array, floor: float) -> tuple[Array, Array]:
    """The eigenvalues above a positive `floor`, in ascending order, and their vectors as rows."""
    values = tridiagonal_eigenvalues(diagonal, beside)
    values, norm = values[values > floor], max(-values[0], values[-1], floor)
    if np.all(np.diff(values) > _LEAST_GAP * norm):
        vectors = _twisted_vectors(diagonal / norm, beside / norm, values / norm)
        return values, (vectors / np.sqrt(np.einsum("ik,ik->k", vectors, vectors))).T
    return values, scipy.linalg.eigh_tridiagonal(diagonal, beside)[1].T[len(diagonal) - len(values) :]


@kernel
def _twisted_vectors(diagonal: Array, beside: Array, values: Array) -> Array:
    """The eigenvectors as columns, not normalised.

    T - value is factored from both ends, and solved outwards from its least pivot.
    The loops over the values are innermost, so that the compiler gives each a lane.
    """
    size, count = len(diagonal), len(values)
    down, up, vectors = np.empty((size, count)), np.empty((size, count)), np.zeros((size, count))
    for k in range(count):
        down[0, k], up[-1, k] = diagonal[0] - values[k] - _TINY, diagonal[-1] - values[k] - _TINY
    for i in range(1, size):
        _next_pivots(diagonal[i], beside[i - 1], values, down[i - 1], down[i])
        _next_pivots(diagonal[-1 - i], beside[-i], values, up[-i], up[-1 - i])
    least, twists = np.empty(count), np.zeros(count, np.int64)
    least[:] = np.inf
    for i in range(size):
        for k in range(count):
            pivot = abs(down[i, k] + up[i, k] - (diagonal[i] - values[k]))
            twists[k], least[k] = i if pivot < least[k] else twists[k], min(pivot, least[k])
    for k in range(count):
        vectors[twists[k], k] = 1
    # Each sweep meets only zeros until it comes to the twist.
    for i in range(size - 2, -1, -1):
        for k in range(count):
            vectors[i, k] -= beside[i] * vectors[i + 1, k] / down[i, k]
    for i in range(1, size):
        for k in range(count):
            vectors[i, k] -= beside[i - 1] * vectors[i - 1, k] / up[i, k] if i > twists[k] else 0.0
    return vectors


@routine
def _next_pivots(entry: float, coupling: float, values: Array, last: Array, pivots: Array) -> None:
    for k in range(len(values)):
        pivots[k] = entry - values[k] - coupling**2 / last[k] - _TINY
