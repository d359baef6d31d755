"""The 2-D transform of a block of up to 8 x 8, which never leaves the registers.

A row is one vector of eight floats, whatever the processor's width. Sums of rows transform the columns, and after a
transposition the rows. BM3D's own two transforms start with butterflies, which leave a sparse matrix: eight points then
take about 35 operations. Any other is a dense matrix, padded with zeros, and takes 64.
"""

from collections.abc import Iterator
from functools import partial, reduce
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from chromarank.core.arrays import Array
from chromarank.methods.baselines.collaborative.transforms import transform_matrix
from chromarank.methods.engine.compiling import primitive
from chromarank.methods.engine.lanes import pointer

SIDE = 8
KINDS = ("bior1.5", "dct", "dense")

Rows = list[Any]  # LLVM's vectors, or their addresses
Factor = list[dict[int, Any]]  # a matrix: for each of its rows, the entries that are not zero, as vectors

_ROW = ir.VectorType(ir.FloatType(), SIDE)
_PICKS = ir.VectorType(cgutils.int32_t, SIDE)
_FUSED = ("contract",)
_INTERLEAVINGS = (  # the distance between two rows, and the lanes of both that go into the first and into the second
    (2, [0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]),
    (1, [0, 8, 1, 9, 4, 12, 5, 13], [2, 10, 3, 11, 6, 14, 7, 15]),
    (4, [0, 1, 2, 3, 8, 9, 10, 11], [4, 5, 6, 7, 12, 13, 14, 15]),
)


@primitive
def analyse_eight(typing: Any, kind: Any, matrix: Any, plane: Any, corner: Any, width: Any, stack: Any, at: Any) -> Any:
    """Put the spectrum of the block at `corner` in the stack, at `at`. `kind` is a position in KINDS."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pixels = _addresses(context, builder, plane, *values[2:5])
        spectrum = _addresses(context, builder, stack, *values[5:7], cgutils.intp_t(SIDE))
        for factors in _branches(context, builder, matrix, *values[:2], inverse=False):
            for row, address in zip(_transformed(builder, factors, pixels), spectrum, strict=True):
                builder.store(row, address, align=4)

    return types.void(types.intp, matrix, plane, types.intp, types.intp, stack, types.intp), emit


@primitive
def synthesise_eight(
    typing: Any, kind: Any, matrix: Any, sums: Any, corner: Any, width: Any, stack: Any, at: Any, window: Any
) -> Any:
    """Undo `analyse_eight` by the inverse matrix, and add the block times the window to `sums`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        pixels = _addresses(context, builder, sums, *values[2:5])
        spectrum = _addresses(context, builder, stack, *values[5:7], cgutils.intp_t(SIDE))
        weights = _addresses(context, builder, window, values[7], cgutils.intp_t(0), cgutils.intp_t(SIDE))
        for factors in _branches(context, builder, matrix, *values[:2], inverse=True):
            for row, weight, address in zip(_transformed(builder, factors, spectrum), weights, pixels, strict=True):
                weighted = builder.fmul(row, builder.load(weight, align=4), flags=_FUSED)
                builder.store(builder.fadd(builder.load(address, align=4), weighted, flags=_FUSED), address, align=4)

    return types.void(types.intp, matrix, sums, types.intp, types.intp, stack, types.intp, window), emit


def sparse_factors(name: str, inverse: bool) -> list[Array]:
    """Matrices that make the transform, or its inverse, when they are applied in order."""
    butterflies, product = [], np.eye(SIDE)
    for length in (8, 4, 2):
        # A cosine is even or odd about the middle, and a wavelet starts from pairs of neighbours.
        points, butterfly = np.eye(length), np.eye(SIDE)
        a, b = (points[: length // 2], points[::-1][: length // 2]) if name == "dct" else (points[::2], points[1::2])
        butterfly[:length, :length] = np.vstack([a + b, a - b])
        butterflies.append(butterfly)
        product = butterfly @ product
    matrix = transform_matrix(name, SIDE)
    if inverse:
        return [np.linalg.inv(matrix @ product.T), *(butterfly.T for butterfly in reversed(butterflies))]
    return [*butterflies, matrix @ np.linalg.inv(product)]


def _branches(
    context: Any, builder: Any, array_type: Any, kind: Any, matrix: Any, inverse: bool
) -> Iterator[list[Factor]]:
    """Each kind's factors, while the builder is in the branch that is taken for that kind."""

    def entry(row: int, column: int) -> Any:
        value = builder.load(pointer(context, builder, array_type, matrix, cgutils.intp_t(column * SIDE + row), 1))
        first = builder.insert_element(_ROW(None), value, cgutils.int32_t(0))
        return builder.shuffle_vector(first, first, _PICKS(None))

    for number, name in enumerate(KINDS):
        with builder.if_then(builder.icmp_signed("==", kind, kind.type(number))):
            if name == "dense":
                yield [[{j: entry(i, j) for j in range(SIDE)} for i in range(SIDE)]]
            else:
                yield [_constant(factor) for factor in sparse_factors(name, inverse)]


def _constant(matrix: Array) -> Factor:
    return [{j: _ROW([value] * SIDE) for j, value in enumerate(row) if abs(value) > 1e-12} for row in matrix.tolist()]


def _addresses(context: Any, builder: Any, array_type: Any, array: Any, at: Any, stride: Any) -> Rows:
    starts = (builder.add(at, builder.mul(stride, at.type(row))) for row in range(SIDE))
    return [pointer(context, builder, array_type, array, start, SIDE) for start in starts]


def _transformed(builder: Any, factors: list[Factor], addresses: Rows) -> Rows:
    """M X' M', where M is the product of the factors."""
    rows = _down_the_columns(builder, factors, [builder.load(address, align=4) for address in addresses])
    for gap, first, second in _INTERLEAVINGS:
        rows = [
            builder.shuffle_vector(rows[i & ~gap], rows[i | gap], _PICKS(second if i & gap else first))
            for i in range(SIDE)
        ]
    return _down_the_columns(builder, factors, rows)


def _down_the_columns(builder: Any, factors: list[Factor], rows: Rows) -> Rows:
    """LLVM drops the products with 1 and -1."""
    for factor in factors:
        terms = [[builder.fmul(rows[j], entry, flags=_FUSED) for j, entry in each.items()] for each in factor]
        rows = [reduce(partial(builder.fadd, flags=_FUSED), each) for each in terms]
    return rows
