"""The Hermitian routines with which a wide matrix's singular values are shrunk through its Gram matrix.

NumPy's `eigh` widens single precision and SciPy's holds the GIL, so SciPy's LAPACK is called through its C interface.
Fortran sees each array transposed, which is why eigenvectors come back as the rows of U^H.
"""

import ctypes

import numpy as np
import scipy.linalg  # noqa: F401  (loaded now, so that `execution` limits its threads)
from numba.extending import get_cython_function_address

from chromarank.methods.operators.planes import Floats

_BLOCK = 128  # spare columns of work space, without which LAPACK falls back to its slow unblocked code


def left_singular(matrix: Floats) -> tuple[Floats, Floats]:
    """The rising singular values s and the matrix U^H of A = U diag(s) V^H, in A's own precision.

    Squaring halves the digits of the smallest values: s is good to about sqrt(epsilon) times the largest.
    """
    size, is_complex = len(matrix), np.iscomplexobj(matrix)
    gram, squares, status = gram_of_rows(matrix), np.empty(size, matrix.real.dtype), np.zeros(1, np.intc)
    room = size * (2 * size + _BLOCK) + _BLOCK**2
    work_types = [matrix.dtype, squares.dtype, status.dtype] if is_complex else [matrix.dtype, status.dtype]
    work = [argument for dtype in work_types for argument in (np.empty(room, dtype), room)]
    _call("lapack", _name(matrix, "syevd", "heevd"), b"V", b"U", size, gram, size, squares, *work, status)
    _require_convergence(status)
    return np.sqrt(np.maximum(squares, 0)), gram


def gram_of_rows(matrix: Floats) -> Floats:
    """The lower triangle of A A^H."""
    if matrix.flags.c_contiguous:
        return _gram(matrix, b"C")
    gram = _gram(matrix.T, b"N")
    return np.conjugate(gram, out=gram)


def tridiagonalise(matrix: Floats) -> tuple[Floats, Floats, Floats]:
    """The diagonal, the entries beside it and the reflections' factors. Their vectors replace the lower triangle."""
    size, room, status = len(matrix), len(matrix) * _BLOCK, np.zeros(1, np.intc)
    (diagonal, beside), factors = np.empty((2, size), matrix.real.dtype), np.empty(size, matrix.dtype)
    results = (diagonal, beside, factors, np.empty(room, matrix.dtype), room, status)
    _call("lapack", _name(matrix, "sytrd", "hetrd"), b"U", size, matrix, size, *results)
    return diagonal, beside[:-1], factors[:-1]


def tridiagonal_eigenvalues(diagonal: Floats, beside: Floats) -> Floats:
    """They rise, and are in double precision."""
    values, status = diagonal.astype(np.float64), np.zeros(1, np.intc)
    _call("lapack", "dsterf", len(values), values, beside.astype(np.float64), status)
    _require_convergence(status)
    return values


def reflect_back(reflections: Floats, factors: Floats, vectors: Floats) -> Floats:
    """The rows of U^H, from the tridiagonal matrix's eigenvectors as rows, in the precision of the reflections."""
    (count, size), vectors = vectors.shape, vectors.astype(reflections.dtype, order="C")
    room = (count + _BLOCK) * _BLOCK
    operands = (reflections, size, factors, vectors, size, np.empty(room, vectors.dtype), room, np.zeros(1, np.intc))
    _call("lapack", _name(vectors, "ormtr", "unmtr"), b"L", b"U", b"N", size, count, *operands)
    return vectors


def sandwich(factor: Floats, matrix: Floats) -> Floats:
    """(F^H F) A."""
    size, length = matrix.shape
    matrix, result = np.ascontiguousarray(matrix), np.empty(matrix.shape, matrix.dtype)
    one, zero = np.ones(1, matrix.dtype), np.zeros(1, matrix.dtype)
    operands = (one, _gram(factor, b"N"), size, matrix, length, zero, result, length)
    _call("blas", _name(matrix, "symm", "hemm"), b"R", b"U", length, size, *operands)
    return result


def _gram(matrix: Floats, mode: bytes) -> Floats:
    """The lower triangle of A A^H (mode C) or of A^H A (mode N)."""
    size, length = matrix.shape if mode == b"C" else matrix.shape[::-1]
    gram, (zero, one) = np.zeros((size, size), matrix.dtype), np.arange(2, dtype=matrix.real.dtype)
    operands = (one, np.ascontiguousarray(matrix), matrix.shape[1], zero, gram, size)
    _call("blas", _name(matrix, "syrk", "herk"), b"U", mode, size, length, *operands)
    return gram


def _require_convergence(status: Floats) -> None:
    if status[0]:
        raise np.linalg.LinAlgError("the eigenvalues did not converge")


def _name(matrix: Floats, if_real: str, if_complex: str) -> str:
    return {"f": "s" + if_real, "d": "d" + if_real, "F": "c" + if_complex, "D": "z" + if_complex}[matrix.dtype.char]


def _call(library: str, routine: str, *arguments: bytes | int | Floats) -> None:
    """Call a Fortran routine, which takes everything by reference. ctypes releases the GIL meanwhile."""
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", routine)
    arrays = [np.array(argument, np.intc if isinstance(argument, int) else None, copy=None) for argument in arguments]
    ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(arrays))(address)(*(array.ctypes.data for array in arrays))
