"""The fast back end's soft thresholding of one large matrix's singular values, through its Gram matrix.

U diag(max(s - t, 0)) V^H equals U diag(max(1 - t/s, 0)) U^H A, so V is not needed. The work has three steps, so that a
caller can fill the other threads during the second, which is serial. The first and the last are done in halves, on one
thread too, so that the bits are the same.
"""

import functools
import math
import operator
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from chromarank.kernels.whole_image import lapack
from chromarank.kernels.whole_image.tridiagonal import eigenpairs_above
from chromarank.patches.arrays import Samples
from chromarank.runtime.execution import in_parallel

_LOW_RANK = 2 / 3  # below this share of the full rank, two thin products are the cheaper way
_LEAST_TO_HALVE = 128


class Decomposition(NamedTuple):
    values: Samples  # the singular values in ascending order: all, or those above the threshold
    vectors: Samples  # of the tridiagonal matrix, as rows
    reflections: Samples  # and their factors, which take those to the rows of U^H
    factors: Samples


def gram_of(wide: Samples, threshold: float, tolerance: float | None) -> Samples | None:
    """The upper triangle of A A^H, or None if the threshold is zero or leaves nothing."""
    norm = float(np.linalg.norm(wide))
    if not 0 < threshold < norm:
        return None
    # Its rounding errors must not hide the singular values near the threshold, nor show in the result's entries.
    allowed = threshold if tolerance is None else min(threshold, tolerance * math.sqrt(wide.size))
    if float(np.finfo(wide.dtype).eps) * norm**2 > 4 * threshold * allowed:
        wide = wide.astype(np.result_type(wide, np.float64), copy=False)
    return _sum_of_halves(lambda columns: lapack.gram_of_rows(wide[:, columns]), wide.shape[1])


def decompose(gram: Samples | None, above: float | None) -> Decomposition | None:
    """All the eigenpairs, or for a result in single precision those `above` a singular value. It overwrites `gram`."""
    if gram is None:
        return None
    diagonal, beside, factors = lapack.tridiagonalise(gram)
    if above is None:
        squares, vectors = lapack.tridiagonal_eigenpairs(diagonal, beside)
    else:
        squares, vectors = eigenpairs_above(diagonal.astype(float), beside.astype(float), above**2)
    return Decomposition(np.sqrt(np.maximum(squares, 0)), vectors, gram, factors)


def shrunk(wide: Samples, decomposition: Decomposition | None, threshold: float) -> Samples:
    """The result, in the layout of `wide`, so that a tall matrix is never transposed in memory."""
    if decomposition is None or not (kept := int(np.sum(decomposition.values > threshold))):
        return np.zeros_like(wide) if threshold else wide.copy()
    values, vectors, *reduction = decomposition
    reflections, factors = (part.astype(wide.dtype, copy=False) for part in reduction)
    shares, is_low_rank = threshold / np.maximum(values, threshold), kept < _LOW_RANK * len(wide)
    # Subtracting the part that the threshold removes is more accurate, as that part is small, but needs every vector.
    is_subtracted = not is_low_rank and len(values) == len(wide)
    if not is_subtracted:
        shares, vectors = 1 - shares[-kept:], vectors[-kept:]

    def factor(rows: slice) -> Samples:
        return lapack.reflect_back(reflections, factors, np.sqrt(shares[rows, None]) * vectors[rows])

    def apply(columns: slice) -> None:
        part, out = wide[:, columns], result[:, columns]
        if is_low_rank:
            np.matmul(left.conj().T, left @ part, out=out)
        else:
            lapack.hermitian_product(left, part, out)
        if is_subtracted:
            np.subtract(part, out, out=out)

    if is_low_rank:
        left = np.concatenate(list(in_parallel(factor, _halves(kept))))
    else:
        left = _sum_of_halves(lambda rows: lapack.gram_of_columns(factor(rows)), len(vectors))
    result = np.empty_like(wide)
    list(in_parallel(apply, _halves(wide.shape[1])))
    return result


def _halves(count: int) -> list[slice]:
    return [slice(count // 2), slice(count // 2, count)] if count >= _LEAST_TO_HALVE else [slice(count)]


def _sum_of_halves(term: Callable[[slice], Samples], count: int) -> Samples:
    total: Samples = functools.reduce(operator.iadd, in_parallel(term, _halves(count)))
    return total
