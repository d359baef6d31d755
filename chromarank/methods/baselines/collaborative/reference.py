"""The collaborative filter in plain float64 NumPy, one group at a time."""

from functools import partial

import numpy as np
from numpy.typing import NDArray

from chromarank.imaging.arrays import Array
from chromarank.methods.baselines.collaborative.stage import LEAST_SHARE, Groups, PlaneFilter, Planes, Stage
from chromarank.methods.baselines.collaborative.transforms import transform_matrix


def plane_filter(noise: Array, stage: Stage) -> PlaneFilter:
    """Without a pilot the filter hard-thresholds each group's spectrum, and with one it is Wiener's.

    `noise` is lags x lags x side x side: the covariance of each coefficient between two blocks, by their offset, with
    no offset in the middle. With a single lag, blocks count as independent.
    """
    return partial(_filter, noise, stage)


def _filter(noise: Array, stage: Stage, noisy: Planes, pilot: Planes | None, groups: Groups) -> tuple[Planes, Planes]:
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


def _variances(noise: Array, corners: NDArray[np.int32], width: int, haar: Array) -> Array:
    middle, rows, columns = len(noise) // 2, corners // width, corners % width
    between = noise[middle + rows[:, None] - rows, middle + columns[:, None] - columns]
    variances = np.tensordot(haar[:, :, None] * haar[:, None], between, 2)
    return np.asarray(np.maximum(variances, LEAST_SHARE * noise[middle, middle]))
