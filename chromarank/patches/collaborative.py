"""BM3D's collaborative filter, which shrinks each group of blocks in a three-dimensional transform."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromarank.imaging.arrays import Array
from chromarank.imaging.tensors import AnyArray, contiguous, like, namespace
from chromarank.patches.arrays import Corners, Floats, Samples
from chromarank.patches.groups import Sums, aggregate, gather, spread, sum_over_stacks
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
    thresholds: Floats  # of each group, in standard deviations; the Wiener stage uses none


# From a noisy plane, its pilot if any and their groups, to the sums of the weighted estimates and of their weights.
PlaneFilter = Callable[[Samples, Samples | None, Groups], tuple[Samples, Samples]]


def plane_filter(noise: Array, stage: Stage) -> PlaneFilter:
    """Without a pilot the filter hard-thresholds each group's spectrum, and with one it is Wiener's.

    `noise` is lags x lags x side x side: the covariance of each coefficient between two blocks, by their offset, with
    no offset in the middle. With a single lag, blocks count as independent.
    """
    return partial(_filter, noise, stage)


def _filter(noise: Array, stage: Stage, noisy: AnyArray, pilot: AnyArray, groups: Groups) -> tuple[AnyArray, AnyArray]:
    """Groups of all sizes share a stack, since Haar's matrix for a small one is padded with zeros."""
    side, members = stage.patch_size, 2 ** int(np.log2(groups.corners.shape[1]))
    constants = stage.analysis, stage.synthesis, _padded_haars(members), noise
    analysis, synthesis, haars, covariances = (like(each, noisy) for each in constants)
    noisy, pilot = (None if plane is None else contiguous(plane[..., None]) for plane in (noisy, pilot))
    is_mean = like(np.arange(members * side**2).reshape(members, -1) == 0, noisy)

    def estimate(stack: slice) -> Sums:
        corners, haar = groups.corners[stack, :members], haars[groups.sizes[stack]]

        def spectrum_of(plane: AnyArray) -> AnyArray:
            return haar @ (analysis @ gather(plane, corners, side) @ analysis.T).reshape(*corners.shape, -1)

        spectrum, variances = spectrum_of(noisy), _variances(covariances, corners, noisy.shape[1], haar)
        if pilot is None:
            gain = spectrum**2 > groups.thresholds[stack, None, None] ** 2 * variances
        else:
            power = spectrum_of(pilot) ** 2
            gain = power / (power + variances)
        gain = namespace(gain).where(is_mean, True, gain)
        weights = (haar[:, 0] != 0) / (gain * gain * variances).sum(axis=(1, 2))[:, None]
        blocks = (haar.mT @ (gain * spectrum)).reshape(*corners.shape, 1, side, side)
        return aggregate(noisy.shape, corners, synthesis @ blocks @ synthesis.T, weights)

    total, cover = sum_over_stacks(estimate, noisy, groups.corners, side)
    return total[..., 0], spread(cover, stage.window)


@cache
def _padded_haars(members: int) -> Array:
    """Haar's matrices, by the size of the group."""
    haars = np.zeros((members + 1, members, members))
    for size in (2**power for power in range(members.bit_length())):
        haars[size, :size, :size] = transform_matrix("haar", size)
    return haars


def _variances(noise: AnyArray, corners: Corners, width: int, haar: AnyArray) -> AnyArray:
    """Of the coefficients, in a shape that broadcasts to groups x members x pixels."""
    middle, rows, columns = len(noise) // 2, corners // width, corners % width
    noise = noise.reshape(*noise.shape[:2], -1)
    if len(noise) == 1:
        return noise[0, 0]
    between = noise[middle + rows[..., None] - rows[:, None], middle + columns[..., None] - columns[:, None]]
    pairs = (haar[..., None] * haar[:, :, None]).reshape(*corners.shape, -1)
    return (pairs @ between.reshape(len(corners), -1, noise.shape[2])).clip(min=LEAST_SHARE * noise[middle, middle])
