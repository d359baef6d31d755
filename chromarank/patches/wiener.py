"""PRISM's Wiener filter of a group, given a pilot estimate. The noise is white, with a deviation of 1."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import dct

from chromarank.imaging.arrays import Array
from chromarank.imaging.tensors import AnyArray, contiguous, is_tensor, like, namespace
from chromarank.patches.arrays import Corners, Floats
from chromarank.patches.groups import Sums, aggregate, gather, sum_over_stacks

RESOLUTION = 3e-7  # of a Gram matrix's trace: float32 cannot tell smaller eigenvalues from zero


@dataclass(frozen=True)
class WienerPass:
    """The settings of one pass."""

    number: int  # from 0
    patch_size: int
    members: int
    step: int
    radius: int
    blend: float  # the share of the noisy image, beside the pilot, in the image that is matched
    feedback: float  # and in the image that is filtered
    ridge: float  # the variance that the filter takes the latter's noise to have
    dither: float  # the deviation of the fresh noise in the image that is matched
    kaiser_beta: float

    @property
    def across_members(self) -> bool:
        """Whether the filter combines a group's members, or else each member's pixels. The passes take turns."""
        return self.number % 2 == 0

    @cached_property
    def dct(self) -> Array:
        """The two-dimensional transform of a flattened patch."""
        matrix = dct(np.eye(self.patch_size), axis=0, norm="ortho")
        return np.kron(matrix, matrix).astype(float)

    @cached_property
    def window(self) -> Array:
        """One axis of the window that softens the patches' edges in the aggregation."""
        return np.kaiser(self.patch_size, self.kaiser_beta).astype(float)


def filter_tile(noisy: Array, pilot: Array, corners: Corners, stage: WienerPass, levels: Floats | None = None) -> Sums:
    """The images are rows x columns x channels, and `corners` is groups x members.

    Where the noise's deviation is not 1, `levels` has it, as channels x groups.
    """
    noisy, pilot, side = contiguous(noisy), contiguous(pilot), stage.patch_size
    window = like(np.outer(stage.window, stage.window), noisy)

    def estimate(stack: slice) -> Sums:
        members = corners[stack]
        y, p = (gather(image, members, side).reshape(*members.shape, -1, side**2) for image in (noisy, pilot))
        if levels is not None:
            level = like(levels.T[stack, None, :, None], y)
            y, p = y / level, p / level
        estimates, weights = filter_groups(y.swapaxes(1, 2), p.swapaxes(1, 2), stage)
        estimates = estimates.swapaxes(1, 2) if levels is None else estimates.swapaxes(1, 2) * level
        estimates = estimates.reshape(*members.shape, -1, side, side)
        return aggregate(noisy.shape, members, estimates * window, weights)

    return sum_over_stacks(estimate, noisy, corners, side)


def filter_groups(noisy: AnyArray, pilot: AnyArray, stage: WienerPass) -> tuple[AnyArray, AnyArray]:
    """The estimates of groups x channels x members x pixels, and the weight of each member."""
    count, channels, members, _ = shape = noisy.shape
    noisy_mean, pilot_mean = noisy.mean(2, keepdims=True), pilot.mean(2, keepdims=True)
    y, p = ((group - mean).reshape(count, channels, -1) for group, mean in ((noisy, noisy_mean), (pilot, pilot_mean)))
    colours = eigenvectors(p @ p.mT)
    y, p = ((colours.mT @ group).reshape(shape) for group in (y, p))

    if not stage.across_members:
        y, p = y.mT, p.mT
    gram, identity, ridge = p @ p.mT, like(np.eye(p.shape[2]), p), stage.ridge * p.shape[3]
    floor = RESOLUTION * gram.diagonal(0, 2, 3).sum(2)[..., None, None]
    gain = identity - ridge * _inverse(gram + (ridge + floor) * identity)
    x, passed = gain @ y, (gain * gain).sum(3).mean(1)
    if not stage.across_members:
        x, passed = x.mT, namespace(x).broadcast_to(passed.mean(1, keepdims=True), (count, members))

    basis = like(stage.dct, noisy)
    power = (pilot_mean @ basis.T) ** 2
    mean = (noisy_mean @ basis.T * power / (power + stage.ridge / members)) @ basis
    return (colours @ x.reshape(count, channels, -1)).reshape(shape) + mean, 1 / (passed + 1 / members)


def eigenvectors(grams: AnyArray) -> AnyArray:
    """As columns, by rising eigenvalue."""
    if not is_tensor(grams):
        return np.linalg.eigh(grams)[1]
    from chromarank.patches import gradients

    return gradients.eigenvectors(grams)


def _inverse(matrices: AnyArray) -> AnyArray:
    """Of positive definite matrices. PyTorch's `inv` is slower, and waits for the device to look for singular ones."""
    if not is_tensor(matrices):
        return np.linalg.inv(matrices)
    linalg, identity = namespace(matrices).linalg, like(np.eye(matrices.shape[-1]), matrices)
    factor = linalg.solve_triangular(linalg.cholesky_ex(matrices).L, identity, upper=False)
    return factor.mT @ factor
