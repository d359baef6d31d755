"""The few smallest of some thousand floats, in order, with hardly a branch.

The values are dealt into about twice as many heaps as are wanted. The `count`-th smallest of the heaps' minima bounds
the answer, and few other values lie under it. Those are ranked by counting, which vectors do faster than any sort.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros
from numpy.typing import NDArray

from chromarank.methods.engine.compiling import routine
from chromarank.methods.engine.lanes import WIDTH, Floats, bits_less, consecutive, if_less, load, minimum, splat, store

Indices = NDArray[np.int64]

SLACK = 64  # the floats after the last value that are overwritten
_WORD, _PAIR = consecutive(SLACK // WIDTH), consecutive(2)
_STEP = 2 * WIDTH


@routine
def scratch_size(size: int, count: int) -> int:
    return 2 * ((max(size, 2 * count) // SLACK + 2) * SLACK)


@routine
def select_smallest(values: Floats, size: int, chosen: Indices, scratch: Floats, tally: Indices) -> None:
    """Fill `chosen` with the positions of the smallest of `size` values, of which enough must be finite.

    `scratch` has `scratch_size` entries, and `tally` twice as many.
    """
    count, half = chosen.size, scratch.size // 2
    near, ranks = scratch[:half], scratch[half:]
    positions, next_place, ordered = tally[:half], tally[half : 2 * half], tally[2 * half :]
    store(values, size, np.inf, _WORD)
    bound = _bound(values, size, count, near, ranks)

    found = ties = 0
    above = np.float32(bound + abs(bound) * 2e-7 + 1e-37)
    for start in range(0, size, SLACK):
        bits = bits_less(load(values, start, _WORD), above)
        while bits:
            at = start + trailing_zeros(bits)
            bits &= bits - 1
            value = values[np.uint64(at)]
            near[np.uint64(found)], positions[np.uint64(found)] = value, at
            ties += value == bound
            found += (value < bound) | (ties <= count)  # a flat window ties everywhere

    _rank(near, found, ranks)
    for rank in range(found):
        next_place[rank] = rank
    for i in range(found):
        tied = np.uint64(ranks[i])
        ordered[np.uint64(next_place[tied])] = positions[i]
        next_place[tied] += 1
    for rank in range(count):
        chosen[rank] = ordered[rank]


@routine
def _bound(values: Floats, size: int, count: int, minima: Floats, ranks: Floats) -> float:
    """A value that at least `count` of the values do not exceed."""
    heaps = (2 * count + _STEP - 1) // _STEP * _STEP
    for heap in range(0, heaps, _STEP):
        least = splat(np.inf, _PAIR)
        for at in range(heap, size, heaps):
            least = minimum(load(values, at, _PAIR), least)
        store(minima, heap, least, _PAIR)
    _rank(minima, heaps, ranks)
    bound = np.float32(-np.inf)
    for heap in range(heaps):
        bound = max(bound, minima[heap] if ranks[heap] < count else bound)
    return bound  # type: ignore[return-value]


@routine
def _rank(values: Floats, size: int, ranks: Floats) -> None:
    """For each value, the number of smaller ones."""
    for start in range(0, size, _STEP):
        block, even, odd = load(values, start, _PAIR), splat(0, _PAIR), splat(0, _PAIR)
        values[size] = np.inf
        for i in range(0, size, 2):
            even = if_less(values[np.uint64(i)], block, even + 1, even)
            odd = if_less(values[np.uint64(i + 1)], block, odd + 1, odd)
        store(ranks, start, even + odd, _PAIR)
