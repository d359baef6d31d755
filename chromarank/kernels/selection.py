"""The few smallest of some thousand floats, in order, with hardly a branch.

The values are dealt into about twice as many heaps as are wanted. The `count`-th smallest of the heaps' minima bounds
the answer, and few other values lie under it. Those are ranked by counting, which vectors do faster than any sort.
"""

from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba.cpython.unsafe.numbers import trailing_zeros

from chromarank.kernels.compiling import inline, primitive
from chromarank.kernels.lanes.vectors import (
    VECTOR,
    WIDTH,
    bits_less,
    consecutive,
    if_less,
    lane_by_lane,
    load,
    maximum,
    minimum,
    splat,
    store,
)
from chromarank.patches.arrays import Floats, Indices

SLACK = 64  # the floats after the last value that are overwritten
_STEP = 32  # values that are ranked at once
_WORD, _BLOCK = consecutive(SLACK // WIDTH), consecutive(_STEP // WIDTH)
_COUNTS = ir.VectorType(ir.IntType(32), WIDTH)


class Scratch(NamedTuple):
    near: Floats  # the heaps' minima, and then the values up to the bound
    positions: Indices  # of those values
    ranks: Floats
    ties: Indices  # how many values have taken each rank
    marks: Indices  # pairs: a word with a bit for each near value, and the position of its first bit
    ordered: Indices


def scratch_for(size: int, count: int) -> Scratch:
    room = max(size, 2 * count) + 2 * SLACK
    (near, ranks), (positions, ties, marks) = np.empty((2, room), np.float32), np.empty((3, room), np.int64)
    return Scratch(near, positions, ranks, ties, marks, np.zeros(room, np.int64))


@inline
def select_smallest(values: Floats, size: int, count: int, scratch: Scratch) -> None:
    """Start `scratch.ordered` with the positions of the `count` smallest of `size` values. Enough must be finite."""
    near, positions, ranks, ties, _, ordered = scratch
    store(values, size, np.inf, _WORD)
    found = _gather(values, size, _bound(values, size, count, near, ranks), count, scratch)
    _rank(near, found, ranks)
    for i in range(found):
        rank = np.uint32(ranks[i])
        ordered[np.uint64(rank + ties[rank])] = positions[i]
        ties[rank] += 1


@inline
def _bound(values: Floats, size: int, count: int, minima: Floats, ranks: Floats) -> float:
    """A value that at least `count` of the values do not exceed."""
    heaps = (2 * count + _STEP - 1) // _STEP * _STEP
    for heap in range(0, heaps, _STEP):
        least, at = splat(np.inf, _BLOCK), heap
        while at < size:
            least, at = minimum(load(values, at, _BLOCK), least), at + heaps
        store(minima, heap, least, _BLOCK)
    _rank(minima, heaps, ranks)
    bounds = splat(-np.inf)
    for heap in range(0, heaps, WIDTH):
        bounds = maximum(if_less(load(ranks, heap), count, load(minima, heap), -np.inf), bounds)
    store(minima, 0, bounds)
    bound = minima[0]
    for lane in range(1, WIDTH):
        bound = max(bound, minima[lane])
    return bound  # type: ignore[no-any-return]


@inline
def _gather(values: Floats, size: int, bound: float, count: int, scratch: Scratch) -> int:
    """Copy out the values up to the bound, with their positions, and return their number.

    They are first marked by bits. A loop over each word's bits would end unforeseeably, so one loop serves all words.
    """
    near, positions, _, ties, marks, _ = scratch
    above, words = np.float32(bound + abs(bound) * 2e-7 + 1e-37), 0
    for start in range(0, size, SLACK):
        bits = bits_less(load(values, start, _WORD), above)
        marks[np.uint64(words)], marks[np.uint64(words + 1)] = bits, start
        words += 2 * (bits != 0)
    found = equal = word = 0
    bits, following = marks[0], marks[2]
    while word < words:
        at = marks[np.uint64(word + 1)] + trailing_zeros(bits)
        value = values[np.uint64(at)]
        near[np.uint64(found)], positions[np.uint64(found)], ties[np.uint64(found)] = value, at, 0
        equal += value == bound
        found += (value < bound) | (equal <= count)  # a flat window ties everywhere
        bits &= bits - 1
        bits, word = (following, word + 2) if bits == 0 else (bits, word)
        following = marks[np.uint64(word + 2)]
    return found


@inline
def _rank(values: Floats, size: int, ranks: Floats) -> None:
    """For each value, the number of smaller ones."""
    for start in range(0, size, _STEP):
        block, smaller = load(values, start, _BLOCK), splat(0, _BLOCK)
        for i in range(size):
            smaller = _count_less(values[i], block, smaller)
        store(ranks, start, _as_floats(smaller), _BLOCK)


@primitive
def _count_less(typing: Any, a: Any, b: Any, counts: Any) -> Any:
    """One more where a < b, in lanes that hold integers. A comparison gives -1, so this takes two instructions."""

    def instruction(builder: Any, a: Any, b: Any, counts: Any) -> Any:
        less = builder.sext(builder.fcmp_ordered("<", a, b), _COUNTS)
        return builder.bitcast(builder.sub(builder.bitcast(counts, _COUNTS), less), VECTOR)

    return lane_by_lane(instruction, a, b, counts)


@primitive
def _as_floats(typing: Any, counts: Any) -> Any:
    return lane_by_lane(lambda builder, each: builder.sitofp(builder.bitcast(each, _COUNTS), VECTOR), counts)
