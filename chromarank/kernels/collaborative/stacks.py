"""What is done across a stack of spectra, each of `length` floats: the Haar transform, its noise, and the shrinkage.

The transform works in place. Each level leaves the sum of two spectra in the first and their difference in the second.
"""

from chromarank.kernels.compiling import inline, routine
from chromarank.kernels.lanes.blocks import add_up
from chromarank.kernels.lanes.vectors import WIDTH, Lanes, consecutive, if_less, load, maximum, splat, store
from chromarank.patches.arrays import Corners, Floats
from chromarank.patches.collaborative import LEAST_SHARE

_ROOT_HALF = 0.5**0.5
_CERTAIN = 1e15  # a coefficient this large has a gain of exactly 1 in float32, and its square is finite
_PAIR, _FOUR = consecutive(2), consecutive(4)  # a spectrum is a whole number of either


@routine
def haar(stack: Floats, size: int, length: int) -> None:
    """Transform the stack in place. Two levels go in one sweep, which spares a third of the stores."""
    end, gap = size * length, length
    while 4 * gap <= end:
        for first in range(0, end, 4 * gap):
            for at in range(first, first + length, 2 * WIDTH):
                a, b, c, d = _load_four(stack, at, gap)
                low, high = (a + b) * 0.5, (c + d) * 0.5
                _store_four(stack, at, gap, low + high, (a - b) * _ROOT_HALF, low - high, (c - d) * _ROOT_HALF)
        gap *= 4
    if gap < end:
        _last_level(stack, length, gap)


@routine
def undo_haar(stack: Floats, size: int, length: int) -> None:
    end, gap = size * length, length
    while 4 * gap <= end:
        gap *= 4
    if gap < end:
        _last_level(stack, length, gap)
    while gap > length:
        gap >>= 2
        for first in range(0, end, 4 * gap):
            for at in range(first, first + length, 2 * WIDTH):
                a, b, c, d = _load_four(stack, at, gap)
                low, high, b, d = (a + c) * 0.5, (a - c) * 0.5, b * _ROOT_HALF, d * _ROOT_HALF
                _store_four(stack, at, gap, low + b, low - b, high + d, high - d)


@inline
def _last_level(stack: Floats, length: int, gap: int) -> None:
    """A single level of the transform, which is its own inverse."""
    for at in range(0, length, 2 * WIDTH):
        a, b = load(stack, at, _PAIR), load(stack, at + gap, _PAIR)
        store(stack, at, (a + b) * _ROOT_HALF, _PAIR)
        store(stack, at + gap, (a - b) * _ROOT_HALF, _PAIR)


@inline
def _load_four(stack: Floats, at: int, gap: int) -> tuple[Lanes, ...]:
    a, b = load(stack, at, _PAIR), load(stack, at + gap, _PAIR)
    return a, b, load(stack, at + 2 * gap, _PAIR), load(stack, at + 3 * gap, _PAIR)


@inline
def _store_four(stack: Floats, at: int, gap: int, a: Lanes, b: Lanes, c: Lanes, d: Lanes) -> None:
    store(stack, at, a, _PAIR)
    store(stack, at + gap, b, _PAIR)
    store(stack, at + 2 * gap, c, _PAIR)
    store(stack, at + 3 * gap, d, _PAIR)


@routine
def group_variances(covariances: Floats, places: Corners, size: int, length: int, variances: Floats) -> None:
    """The noise in each coefficient of a group, level by level as the Haar transform goes.

    Two blocks' covariances lie as far from the middle of `covariances` as their `places` differ.
    """
    middle = covariances.size // length // 2 * length
    for at in range(0, length, 4 * WIDTH):
        alone = load(covariances, middle + at, _FOUR)
        for member in range(size):
            store(variances, member * length + at, alone, _FOUR)
        gap = 1
        while gap < size:
            for first in range(0, size, 2 * gap):
                shared, a, b = splat(0, _FOUR), first * length + at, (first + gap) * length + at
                for i in range(first, first + gap):
                    for j in range(first + gap, first + 2 * gap):
                        shared += load(covariances, middle + (places[i] - places[j]) * length + at, _FOUR)
                mean = (load(variances, a, _FOUR) + load(variances, b, _FOUR)) * 0.5
                store(variances, a, maximum(mean + shared * (1 / gap), alone * LEAST_SHARE), _FOUR)
                store(variances, b, maximum(mean - shared * (1 / gap), alone * LEAST_SHARE), _FOUR)
            gap *= 2


@routine
def shrink(stack: Floats, guide: Floats, end: int, variances: Floats, threshold: float) -> Lanes:
    """Scale `stack` by gains that follow from `guide`, and return the variance that is left, lane by lane.

    The gains are Wiener's if `threshold` is negative. The group's mean is kept.
    """
    residual, squared = splat(0, _FOUR), splat(threshold * threshold)
    mean, guide[0] = stack[0], _CERTAIN
    for at in range(0, end, 4 * WIDTH):
        power, variance = load(guide, at, _FOUR) * load(guide, at, _FOUR), load(variances, at, _FOUR)
        if threshold < 0:
            gain = power / (power + variance)
            store(stack, at, load(stack, at, _FOUR) * gain, _FOUR)
            residual += gain * gain * variance
        else:
            store(stack, at, if_less(variance * squared, power, load(guide, at, _FOUR), 0), _FOUR)
            residual += if_less(variance * squared, power, variance, 0)
    stack[0] = mean
    return add_up(splat(0), residual)
