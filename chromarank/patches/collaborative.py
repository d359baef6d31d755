"""BM3D's collaborative filter, which shrinks each group of blocks in a three-dimensional transform."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromarank.imaging.arrays import Array
from chromarank.patches.arrays import Corners, Samples
from chromarank.patches.transforms import transform_matrix

LEAST_SHARE = 1e-3  # of a block's own variance, in any coefficient of a group: less is lost in rounding


@dataclass(frozen=True)
class Stage:
    patch_size: int
    step: int
    members: int
    max_distance: float  # the mean squared difference below which a block may join a group
    radius: int
    kaiser_beta: float
    transform: str = "dct"
    threshold: float = 0.0  # in standard deviations; the Wiener stage has none

    @cached_property
    def analysis(self) -> Array:
        return transform_matrix(self.transform, self.patch_size)

    @cached_property
    def window(self) -> Array:
        """One axis of the Kaiser window, which softens the blocks' edges in the aggregation."""
        return np.kaiser(self.patch_size, self.kaiser_beta).astype(float)

    @cached_property
    def synthesis(self) -> Array:
        """The inverse transform followed by the window."""
        return self.window[:, None] * np.linalg.inv(self.analysis)


class Groups(NamedTuple):
    corners: NDArray[np.int32]  # keys x members, as flat positions, nearest first
    sizes: NDArray[np.int32]  # how many of each row's blocks take part: a power of two


# From a noisy plane, its pilot if any and their groups, to the sums of the weighted estimates and of their weights.
PlaneFilter = Callable[[Samples, Samples | None, Groups], tuple[Samples, Samples]]


def plane_filter(noise: Array, stage: Stage) -> PlaneFilter:
    """Without a pilot the filter hard-thresholds each group's spectrum, and with one it is Wiener's.

    `noise` is lags x lags x side x side: the covariance of each coefficient between two blocks, by their offset, with
    no offset in the middle. With a single lag, blocks count as independent.
    """
    return partial(_filter, noise, stage)


def _filter(
    noise: Array, stage: Stage, noisy: Samples, pilot: Samples | None, groups: Groups
) -> tuple[Samples, Samples]:
    total, weights = np.zeros(noisy.size), np.zeros(noisy.size)
    block = np.arange(stage.patch_size)[:, None] * noisy.shape[1] + np.arange(stage.patch_size)
    haars = {size: transform_matrix("haar", size) for size in np.unique(groups.sizes)}
    for corners, size in zip(groups.corners, groups.sizes, strict=True):
        pixels, haar = corners[:size, None, None] + block, haars[size]
        spectrum = np.tensordot(haar, stage.analysis @ noisy.flat[pixels] @ stage.analysis.T, 1)
        variances = noise[0, 0] if len(noise) == 1 else _variances(noise, corners[:size], noisy.shape[1], haar)
        if pilot is None:
            gain = (spectrum**2 > stage.threshold**2 * variances).astype(float)
        else:
            power = np.tensordot(haar, stage.analysis @ pilot.flat[pixels] @ stage.analysis.T, 1) ** 2
            gain = power / (power + variances)
        gain[0, 0, 0] = 1
        weight = 1 / np.sum(gain**2 * variances)
        estimates = stage.synthesis @ np.tensordot(haar.T, gain * spectrum, 1) @ stage.synthesis.T
        np.add.at(total, pixels, weight * estimates)
        np.add.at(weights, pixels, weight * np.outer(stage.window, stage.window))
    return total.reshape(noisy.shape), weights.reshape(noisy.shape)


def _variances(noise: Array, corners: Corners, width: int, haar: Array) -> Array:
    middle, rows, columns = len(noise) // 2, corners // width, corners % width
    between = noise[middle + rows[:, None] - rows, middle + columns[:, None] - columns]
    variances = np.tensordot(haar[:, :, None] * haar[:, None], between, 2)
    return np.asarray(np.maximum(variances, LEAST_SHARE * noise[middle, middle]))
