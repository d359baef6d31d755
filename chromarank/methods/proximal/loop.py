"""The iterative regularisation that WNNM introduced and its successors share."""

from collections.abc import Callable

import numpy as np

from chromarank.imaging.arrays import Array, Image
from chromarank.imaging.tensors import AnyArray, copied, like, on_host, root
from chromarank.methods.proximal.passes import Grouping, Passes
from chromarank.patches.solvers import GroupRule
from chromarank.patches.tiles import Tile, key_means
from chromarank.runtime.iterates import report

FEWER = 10  # members, at each matching


class Loop(Grouping):
    """The parameters of every method that runs the loop."""

    iterations: int
    feedback: float
    noise_factor: float


def pooled(shortfall: AnyArray) -> AnyArray:
    """One variance for all channels, as WNNM has it."""
    return abs(shortfall.mean(axis=1, keepdims=True))


def each_channel(shortfall: Array) -> Array:
    return shortfall.clip(min=0)


def denoise(
    noisy: Image,
    sigma: Array | float,
    rule: GroupRule,
    loop: Loop,
    *,
    fewer: int = FEWER,
    variance: Callable[[Array], Array] = pooled,
    apart: bool = False,
) -> Image:
    """From x = y, repeat: x += feedback (y - x); every second time, match with `fewer` members; x = a pass over x.

    A group's level is sigma at first, and then noise_factor sqrt(variance(sigma^2 - mean((y - x)^2))) on its key.
    Each x is reported.
    """
    if not np.any(on_host(sigma)):
        return copied(noisy)
    passes = Passes(noisy, rule, loop)

    def remaining(tile: Tile) -> AnyArray:
        removed = key_means(tile, passes.side, lambda part: (noisy[part] - estimate[part]) ** 2)
        return loop["noise_factor"] * root(variance(like(sigma * sigma, removed) - removed))

    estimate = noisy
    for iteration in range(loop["iterations"]):
        if iteration:  # in place, as a photograph's copies are large
            estimate -= noisy
            estimate *= 1 - loop["feedback"]
            estimate += noisy
        if iteration % 2 == 0:
            passes.members = max(passes.members - fewer, min(passes.members, fewer))
            passes.match(estimate)
        estimate = passes.run(estimate, remaining if iteration else sigma, apart=apart)
        report(estimate)
    return estimate
