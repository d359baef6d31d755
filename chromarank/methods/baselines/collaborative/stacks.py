"""The 3-D transform of a group, from a table of column transforms to a stack and back.

A *stack* holds a group's spectra. Each has `side` entries of `pitch` floats, rounded up to a multiple of four entries,
and all padding is zero.
"""

import numpy as np
from numpy.typing import NDArray

from chromarank.methods.engine.compiling import inline, routine
from chromarank.methods.engine.lanes import WIDTH, Floats, Lanes, load, splat, store

Integers = NDArray[np.int32]

_ROOT_HALF = 0.5**0.5


@inline
def _products(matrix: Floats, k: int, source: Floats, a: int, b: int, side: int, pitch: int) -> tuple[Lanes, ...]:
    """Outputs k to k + 3 of the transform along the blocks at `a` and `b`. Eight sums hide the adder's latency."""
    a0 = a1 = a2 = a3 = b0 = b1 = b2 = b3 = splat(0)
    for j in range(side):
        at = j * pitch
        u, v = load(source, a + at), load(source, b + at)
        m0, m1 = splat(matrix[np.uint64(at + k)]), splat(matrix[np.uint64(at + k + 1)])
        m2, m3 = splat(matrix[np.uint64(at + k + 2)]), splat(matrix[np.uint64(at + k + 3)])
        a0, a1, a2, a3 = a0 + m0 * u, a1 + m1 * u, a2 + m2 * u, a3 + m3 * u
        b0, b1, b2, b3 = b0 + m0 * v, b1 + m1 * v, b2 + m2 * v, b3 + m3 * v
    return a0, a1, a2, a3, b0, b1, b2, b3


@inline
def _butterfly(stack: Floats, a: int, b: int, u: Lanes, v: Lanes) -> None:
    store(stack, a, (u + v) * _ROOT_HALF)
    store(stack, b, (u - v) * _ROOT_HALF)


@inline
def _haar_level(stack: Floats, size: int, length: int, gap: int) -> None:
    """One level of the transform across blocks, in place. It is its own inverse."""
    for first in range(0, size * length, 2 * gap * length):
        for vector in range(length // WIDTH):
            a = first + vector * WIDTH
            _butterfly(stack, a, a + gap * length, load(stack, a), load(stack, a + gap * length))


@routine
def analyse(table: Floats, blocks: Integers, size: int, matrix: Floats, side: int, pitch: int, stack: Floats) -> None:
    """Fill `stack` with a group's 3-D spectrum. Blocks go in pairs, which gives the first Haar level for free."""
    length = (side + 3) // 4 * 4 * pitch
    for member in range(0, size, 2):
        a, b = blocks[member] * pitch, blocks[member + 1] * pitch
        for lane in range(0, pitch, WIDTH):
            for k in range(0, side, 4):
                a0, a1, a2, a3, b0, b1, b2, b3 = _products(matrix, k, table, a + lane, b + lane, side, pitch)
                at = member * length + k * pitch + lane
                _butterfly(stack, at, at + length, a0, b0)
                _butterfly(stack, at + pitch, at + pitch + length, a1, b1)
                _butterfly(stack, at + 2 * pitch, at + 2 * pitch + length, a2, b2)
                _butterfly(stack, at + 3 * pitch, at + 3 * pitch + length, a3, b3)
    gap = 2
    while gap < size:
        _haar_level(stack, size, length, gap)
        gap *= 2


@inline
def _add_pair(sums: Floats, a: int, b: int, u: Lanes, v: Lanes, weight: Lanes) -> None:
    store(sums, a, load(sums, a) + (u + v) * weight)
    store(sums, b, load(sums, b) + (u - v) * weight)


@routine
def synthesise(
    stack: Floats, blocks: Integers, size: int, matrix: Floats, side: int, pitch: int, weight: float, sums: Floats
) -> None:
    """Undo `analyse`, and add the weighted blocks to the table `sums`."""
    length, scale = (side + 3) // 4 * 4 * pitch, splat(weight * _ROOT_HALF)
    gap = size // 2
    while gap > 1:
        _haar_level(stack, size, length, gap)
        gap //= 2
    for member in range(0, size, 2):
        for lane in range(0, pitch, WIDTH):
            at = member * length + lane
            for k in range(0, side, 4):
                u0, u1, u2, u3, v0, v1, v2, v3 = _products(matrix, k, stack, at, at + length, side, pitch)
                a, b = (blocks[member] + k) * pitch + lane, (blocks[member + 1] + k) * pitch + lane
                _add_pair(sums, a, b, u0, v0, scale)
                _add_pair(sums, a + pitch, b + pitch, u1, v1, scale)
                _add_pair(sums, a + 2 * pitch, b + 2 * pitch, u2, v2, scale)
                _add_pair(sums, a + 3 * pitch, b + 3 * pitch, u3, v3, scale)
