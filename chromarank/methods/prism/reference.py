"""The filter of a tile's groups in plain float64 NumPy, which defines it. The noise is white, with a deviation of 1."""

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.methods.engine.groups import Corners, Sums
from chromarank.methods.prism.stage import RESOLUTION, Stage

_STACK = 64  # groups at once


def filter_tile(noisy: Array, pilot: Array, corners: Corners, stage: Stage) -> Sums:
    """The images are rows x columns x channels, and `corners` is groups x members."""
    (height, width, channels), side = noisy.shape, stage.patch_size
    patch = np.arange(noisy.size).reshape(noisy.shape)[:side, :side].reshape(-1, channels).T
    window = np.outer(stage.window, stage.window).ravel()
    samples, pilots, total, cover = noisy.ravel(), pilot.ravel(), np.zeros(noisy.size), np.zeros(height * width)
    for first in range(0, len(corners), _STACK):
        stack = corners[first : first + _STACK]
        index = stack[:, None, :, None] * channels + patch[:, None]
        estimates, weights = filter_groups(samples[index], pilots[index], stage)
        total += np.bincount(index.ravel(), (estimates * weights[:, None, :, None] * window).ravel(), total.size)
        cover += np.bincount(stack.ravel(), weights.ravel(), cover.size)
    return Sums(total.reshape(noisy.shape), cover.reshape(height, width))


def filter_groups(noisy: Array, pilot: Array, stage: Stage) -> tuple[Array, Array]:
    """The estimates of groups x channels x members x pixels, and the weight of each member."""
    count, channels, members, _ = shape = noisy.shape
    noisy_mean, pilot_mean = noisy.mean(2, keepdims=True), pilot.mean(2, keepdims=True)
    y, p = ((group - mean).reshape(count, channels, -1) for group, mean in ((noisy, noisy_mean), (pilot, pilot_mean)))
    colours = np.linalg.eigh(p @ p.mT)[1]
    y, p = ((colours.mT @ group).reshape(shape) for group in (y, p))

    if not stage.across_members:
        y, p = y.mT, p.mT
    gram, identity, ridge = p @ p.mT, np.eye(p.shape[2]), stage.ridge * p.shape[3]
    floor = RESOLUTION * np.trace(gram, axis1=2, axis2=3)[..., None, None]
    gain = identity - ridge * np.linalg.inv(gram + (ridge + floor) * identity)
    x, passed = gain @ y, np.square(gain).sum(3).mean(1)
    if not stage.across_members:
        x, passed = x.mT, passed.mean(1, keepdims=True).repeat(members, 1)

    power = np.square(pilot_mean @ stage.dct.T)
    mean = (noisy_mean @ stage.dct.T * power / (power + stage.ridge / members)) @ stage.dct
    return (colours @ x.reshape(count, channels, -1)).reshape(shape) + mean, 1 / (passed + 1 / members)
