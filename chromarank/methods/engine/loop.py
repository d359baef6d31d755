"""The iterative regularisation that WNNM introduced and its successors share."""

from collections.abc import Callable
from typing import TypedDict

import numpy as np

from chromarank.imaging.arrays import Array, Image
from chromarank.methods.engine.groups import GroupRule
from chromarank.methods.engine.passes import Passes, Tile
from chromarank.runtime.iterates import report

FEWER = 10  # members, at each matching


class Loop(TypedDict):
    """The parameters of every method that runs the loop."""

    patch_size: int
    step: int  # between key patches
    radius: int  # of the search for members
    members: int
    iterations: int
    feedback: float
    noise_factor: float


def pooled(shortfall: Array) -> Array:
    """One variance for all channels, as WNNM has it."""
    return np.abs(np.asarray(shortfall.mean(axis=1, keepdims=True)))  # type: ignore[no-any-return, unused-ignore]


def each_channel(shortfall: Array) -> Array:
    return np.maximum(shortfall, 0)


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
    if not np.any(sigma):
        return noisy.copy()
    passes = Passes(noisy, rule, side=loop["patch_size"], step=loop["step"], radius=loop["radius"])

    def remaining(tile: Tile) -> Array:
        removed = passes.key_means(tile, lambda part: (noisy[part] - estimate[part]) ** 2)
        return loop["noise_factor"] * np.sqrt(variance(np.square(sigma) - removed))

    estimate, members = noisy, loop["members"]
    for iteration in range(loop["iterations"]):
        if iteration:  # in place, as a photograph's copies are large
            estimate -= noisy
            estimate *= 1 - loop["feedback"]
            estimate += noisy
        if iteration % 2 == 0:
            members = max(members - fewer, min(members, fewer))
            passes.match(estimate, members)
        estimate = passes.run(estimate, remaining if iteration else sigma, apart=apart)
        report(estimate)
    return estimate
