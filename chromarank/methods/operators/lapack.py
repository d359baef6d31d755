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
    gram, squares, status = _gram(matrix, b"C"), np.empty(size, matrix.real.dtype), np.zeros(1, np.intc)
    room = size * (2 * size + _BLOCK) + _BLOCK**2
    work_types = [matrix.dtype, squares.dtype, status.dtype] if is_complex else [matrix.dtype, status.dtype]
    work = [argument for dtype in work_types for argument in (np.empty(room, dtype), room)]
    _call("lapack", _name(matrix, "syevd", "heevd"), b"V", b"L", size, gram, size, squares, *work, status)
    if status[0]:
        raise np.linalg.LinAlgError("the eigenvalues did not converge")
    return np.sqrt(np.maximum(squares, 0)), gram


def sandwich(factor: Floats, matrix: Floats) -> Floats:
    """(F^H F) A."""
    size, length = matrix.shape
    matrix, result = np.ascontiguousarray(matrix), np.empty(matrix.shape, matrix.dtype)
    one, zero = np.ones(1, matrix.dtype), np.zeros(1, matrix.dtype)
    operands = (one, _gram(factor, b"N"), size, matrix, length, zero, result, length)
    _call("blas", _name(matrix, "symm", "hemm"), b"R", b"L", length, size, *operands)
    return result


def _gram(matrix: Floats, mode: bytes) -> Floats:
    """One triangle of A A^H (mode C) or of A^H A (mode N)."""
    size, length = matrix.shape if mode == b"C" else matrix.shape[::-1]
    gram, (zero, one) = np.zeros((size, size), matrix.dtype), np.arange(2, dtype=matrix.real.dtype)
    operands = (one, np.ascontiguousarray(matrix), matrix.shape[1], zero, gram, size)
    _call("blas", _name(matrix, "syrk", "herk"), b"L", mode, size, length, *operands)
    return gram


def _name(matrix: Floats, if_real: str, if_complex: str) -> str:
    return {"f": "s" + if_real, "d": "d" + if_real, "F": "c" + if_complex, "D": "z" + if_complex}[matrix.dtype.char]


def _call(library: str, routine: str, *arguments: bytes | int | Floats) -> None:
    """Call a Fortran routine, which takes everything by reference. ctypes releases the GIL meanwhile."""
    address = get_cython_function_address(f"scipy.linalg.cython_{library}", routine)
    arrays = [np.array(argument, np.intc if isinstance(argument, int) else None, copy=None) for argument in arguments]
    ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * len(arrays))(address)(*(array.ctypes.data for array in arrays))
