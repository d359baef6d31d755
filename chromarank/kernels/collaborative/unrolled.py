"""The 2-D transform of a block as straight-line code, for the sides that BM3D's presets have and for any under 8.

A row is one vector of 8 or 16 floats, whatever the processor's width. Sums of rows transform the columns, and after a
transposition the rows. A named transform starts with butterflies, which leave a sparse matrix and halve the work.
"""

from collections.abc import Iterator
from functools import partial, reduce
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils

from chromarank.kernels.compiling import primitive
from chromarank.kernels.lanes.transposing import transposed
from chromarank.kernels.lanes.vectors import pointer, shuffle
from chromarank.patches.transforms import sparse_factors


class Kind(NamedTuple):
    name: str | None  # without one, the matrix is read from memory
    side: int
    pitch: int


ANY_SMALL = Kind(None, 8, 8)  # a smaller matrix is padded with zeros
KINDS = Kind("bior1.5", 8, 8), Kind("dct", 8, 8), Kind("dct", 11, 16), ANY_SMALL

Rows = list[Any]  # LLVM's vectors, or their addresses
Factor = list[dict[int, Any]]  # a matrix: for each of its rows, the entries that are not zero, as vectors

_FUSED = ("contract",)


@primitive
def analyse_unrolled(
    typing: Any, number: Any, matrix: Any, plane: Any, corner: Any, width: Any, stack: Any, at: Any
) -> Any:
    """Put the spectrum of the block at `corner` in the stack, at `at`. `number` is a position in KINDS."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for kind in _branches(builder, values[0]):
            factors = _factors(context, builder, kind, matrix, values[1], inverse=False)
            pixels = _addresses(context, builder, kind, plane, *values[2:5])
            spectrum = _addresses(context, builder, kind, stack, *values[5:7])
            for row, address in zip(_transformed(builder, kind, factors, pixels), spectrum, strict=True):
                builder.store(row, address, align=4)

    return types.void(types.intp, matrix, plane, types.intp, types.intp, stack, types.intp), emit


@primitive
def synthesise_unrolled(
    typing: Any, number: Any, matrix: Any, sums: Any, corner: Any, width: Any, stack: Any, at: Any, window: Any
) -> Any:
    """Undo `analyse_unrolled` by the inverse matrix, and add the block times the window to `sums`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        for kind in _branches(builder, values[0]):
            factors = _factors(context, builder, kind, matrix, values[1], inverse=True)
            pixels = _addresses(context, builder, kind, sums, *values[2:5])
            block = _transformed(builder, kind, factors, _addresses(context, builder, kind, stack, *values[5:7]))
            weights = _addresses(context, builder, kind, window, values[7], cgutils.intp_t(0))
            for row, weight, address in zip(block, weights, pixels, strict=True):
                weighted = builder.fmul(row, builder.load(weight, align=4), flags=_FUSED)
                builder.store(builder.fadd(builder.load(address, align=4), weighted, flags=_FUSED), address, align=4)

    return types.void(types.intp, matrix, sums, types.intp, types.intp, stack, types.intp, window), emit


def _branches(builder: Any, number: Any) -> Iterator[Kind]:
    """Each kind, while the builder is in the branch that is taken for its number."""
    for position, kind in enumerate(KINDS):
        with builder.if_then(builder.icmp_signed("==", number, number.type(position))):
            yield kind


def _addresses(context: Any, builder: Any, kind: Kind, array_type: Any, array: Any, at: Any, pitch: Any = None) -> Rows:
    starts = (builder.add(at, builder.mul(pitch or at.type(kind.pitch), at.type(row))) for row in range(kind.side))
    return [pointer(context, builder, array_type, array, start, kind.pitch) for start in starts]


def _factors(context: Any, builder: Any, kind: Kind, array_type: Any, matrix: Any, inverse: bool) -> list[Factor]:
    vector = ir.VectorType(ir.FloatType(), kind.pitch)
    if kind.name:
        return [
            [{j: vector([entry] * kind.pitch) for j, entry in enumerate(row) if abs(entry) > 1e-12} for row in factor]
            for factor in map(np.ndarray.tolist, sparse_factors(kind.name, kind.side, inverse))
        ]

    def read(row: int, column: int) -> Any:
        address = pointer(context, builder, array_type, matrix, cgutils.intp_t(column * kind.pitch + row), 1)
        first = builder.insert_element(vector(None), builder.load(address), cgutils.int32_t(0))
        return shuffle(builder, first, first, [0] * kind.pitch)

    return [[{j: read(i, j) for j in range(kind.side)} for i in range(kind.side)]]


def _transformed(builder: Any, kind: Kind, factors: list[Factor], addresses: Rows) -> Rows:
    """M X' M', where M is the product of the factors."""
    rows = _down_the_columns(builder, factors, [builder.load(address, align=4) for address in addresses])
    square = rows + [rows[0].type(None)] * (kind.pitch - kind.side)
    return _down_the_columns(builder, factors, transposed(builder, square))


def _down_the_columns(builder: Any, factors: list[Factor], rows: Rows) -> Rows:
    """Apply the factors to the rows. LLVM drops the products with 1 and -1."""
    for factor in factors:
        terms = [[builder.fmul(rows[j], entry, flags=_FUSED) for j, entry in each.items()] for each in factor]
        rows = [reduce(partial(builder.fadd, flags=_FUSED), each) for each in terms]
    return rows
