"""The Hermitian routines with which a wide matrix's singular values are shrunk through its Gram matrix.

NumPy's `eigh` widens single precision and SciPy's holds the GIL, so SciPy's LAPACK is called through its C interface.
Fortran sees each array transposed, which is why eigenvectors come back as the rows of U^H, and why its lower triangle
is the upper one here. A matrix A may be some of the columns of one that is laid out by rows or by columns.
"""

import ctypes

import numpy as np
import scipy.linalg  # noqa: F401  (loaded now, so that `execution` limits its threads)
from numba.extending import get_cython_function_address

from chromarank.patches.arrays import Samples

_BLOCK = 128  # spare columns of work space, without which LAPACK falls back to its slow unblocked code


def gram_of_rows(matrix: Samples) -> Samples:
    """The upper triangle of A A^H."""
    if _is_by_rows(matrix):
        return _gram(matrix, b"C", *matrix.shape)
    gram = gram_of_columns(matrix.T)
    return np.conjugate(gram, out=gram) if np.iscomplexobj(gram) else gram


def gram_of_columns(matrix: Samples) -> Samples:
    """The upper triangle of A^H A, where A is laid out by rows."""
    return _gram(matrix, b"N", *matrix.shape[::-1])


def hermitian_product(upper: Samples, matrix: Samples, out: Samples) -> None:
    """H A, from the upper triangle of H, into an array that is laid out like A."""
    side, (zero, one) = b"R", np.arange(2, dtype=matrix.dtype)
    if not _is_by_rows(matrix):
        side, upper, matrix, out = b"L", upper.conj(), matrix.T, out.T
    operands = (one, upper, len(upper), matrix, _pitch(matrix), zero, out, _pitch(out))
    _call("blas", _name(matrix, "symm", "hemm"), side, b"L", *matrix.shape[::-1], *operands)


def tridiagonalise(matrix: Samples) -> tuple[Samples, Samples, Samples]:
    """The diagonal, the entries beside it and the reflections' factors. Their vectors replace the upper triangle."""
    size, room, status = len(matrix), len(matrix) * _BLOCK, np.zeros(1, np.intc)
    (diagonal, beside), factors = np.empty((2, size), matrix.real.dtype), np.empty(size, matrix.dtype)
    results = (diagonal, beside, factors, np.empty(room, matrix.dtype), room, status)
    _call("lapack", _name(matrix, "sytrd", "hetrd"), b"L", size, matrix, size, *results)
    return diagonal, beside[:-1], factors[:-1]


def tridiagonal_eigenvalues(diagonal: Samples, beside: Samples) -> Samples:
    """All the eigenvalues in ascending order, in double precision."""
    values, status = diagonal.astype(np.float64), np.zeros(1, np.intc)
    _call("lapack", "dsterf", len(values), values, beside.astype(np.float64), status)
    _require_convergence(status)
    return values


def tridiagonal_eigenpairs(diagonal: Samples, beside: Samples) -> tuple[Samples, Samples]:
    """The ascending eigenvalues and their vectors as rows, in the matrix's own precision."""
    size, values, status = len(diagonal), diagonal.copy(), np.zeros(1, np.intc)
    vectors, room = np.empty((size, size), values.dtype), size * (size + _BLOCK)
    work = (np.empty(room, values.dtype), room, np.empty(size * _BLOCK, np.intc), size * _BLOCK)
    _call("lapack", _name(values, "stedc", ""), b"I", size, values, beside.copy(), vectors, size, *work, status)
    _require_convergence(status)
    return values, vectors


def reflect_back(reflections: Samples, factors: Samples, vectors: Samples) -> Samples:
    """The rows of U^H, from the tridiagonal matrix's eigenvectors as rows, in the precision of the reflections."""
    (count, size), vectors = vectors.shape, vectors.astype(reflections.dtype, order="C")
    room = (count + _BLOCK) * _BLOCK
    operands = (reflections, size, factors, vectors, size, np.empty(room, vectors.dtype), room, np.zeros(1, np.intc))
    _call("lapack", _name(vectors, "ormtr", "unmtr"), b"L", b"L", b"N", size, count, *operands)
    return vectors


def _gram(matrix: Samples, mode: bytes, size: int, length: int) -> Samples:
    gram, (zero, one) = np.zeros((size, size), matrix.dtype), np.arange(2, dtype=matrix.real.dtype)
    operands = (one, matrix, _pitch(matrix), zero, gram, size)
    _call("blas", _name(matrix, "syrk", "herk"), b"L", mode, size, length, *operands)
    return gram


def _is_by_rows(matrix: Samples) -> bool:
    return matrix.strides[1] == matrix.itemsize


def _pitch(matrix: Samples) -> int:
    """The entries from one row to the next. NumPy leaves that of a single row undefined."""
    return int(matrix.strides[0] // matrix.itemsize if len(matrix) > 1 else matrix.shape[1])


def _require_convergence(status: Samples) -> None:
    if status[0]:
        raise np.linalg.LinAlgError("the eigenvalues did not converge")


def _name(matrix: Samples, if_real: str, if_complex: str) -> str:
    return {"f": "s" + if_real, "d": "d" + if_real, "F": "c" + if_complex, "D": "z" + if_complex}[matrix.dtype.char]


def _call(library: str, routine: str, *arguments: bytes | int | Samples) -> None:
    """Call a Fortran routine, which takes everything by reference. ctypes releases the GIL meanwhile."""
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", routine)
    arrays = [np.array(argument, np.intc if isinstance(argument, int) else None, copy=None) for argument in arguments]
    ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(arrays))(address)(*(array.ctypes.data for array in arrays))
