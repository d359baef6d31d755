"""Patches as the rows of a float32 matrix. A patch is addressed by its corner, row * width + column."""

import math
from collections.abc import Iterable

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.kernels.compiling import kernel
from chromarank.kernels.lanes.vectors import WIDTH, load, store
from chromarank.patches.arrays import Floats, Indices, Samples
from chromarank.patches.groups import spread


class Patches:
    """The patches of one image, flattened row by row with the channels last."""

    def __init__(self, image: Image, side: int) -> None:
        self.shape, self.side = image.shape, side
        self._channels = math.prod(image.shape[2:])
        self._overhang = -side * self._channels % WIDTH  # a patch's rows are copied in whole vectors
        self._samples = np.zeros(image.size + self._overhang, np.float32)
        self._samples[: image.size] = image.ravel()

    @property
    def corners(self) -> Indices:
        """Every position where a patch fits, in row-major order."""
        height, width = self.shape[:2]
        rows, columns = height - self.side + 1, width - self.side + 1
        return np.arange(height * width).reshape(height, width)[:rows, :columns].ravel()

    def __getitem__(self, corners: Indices) -> Floats:
        side, channels = self.side, self._channels
        patches = np.empty(corners.size * side**2 * channels + self._overhang, np.float32)
        starts = corners.astype(np.intp).ravel() * channels
        _copy(self._samples, starts, self.shape[1] * channels, side, side * channels, patches)
        return patches[: len(patches) - self._overhang].reshape(*corners.shape, side**2 * channels)


def averaged(batches: Iterable[tuple[Samples, ...]], side: int, fallback: Image) -> Image:
    """The mean, at each pixel, of the estimates that cover it. A pixel that none covers keeps its value in `fallback`.

    A batch is some patches' corners, their estimates and, optionally, a weight for each sample of those.
    """
    (total, weights), counts = np.zeros((2, *fallback.shape)), np.zeros(fallback.shape[:2])
    channels = fallback.size // counts.size

    def add(target: Image, corners: Indices, values: Floats) -> None:
        patches = np.require(values, np.float32, ["C", "W"]).reshape(corners.size, side, -1)
        _accumulate(target.ravel(), corners.astype(np.intp).ravel() * channels, target[0].size, patches)

    for corners, estimates, *weight in batches:
        if weight:
            add(weights, corners, np.broadcast_to(weight[0], estimates.shape))
        else:
            np.add.at(counts.ravel(), corners.ravel(), 1.0)
        add(total, corners, estimates * weight[0] if weight else estimates)
    weights = (weights.T + spread(counts, np.ones(side)).T).T
    return np.asarray(np.divide(total, weights, out=fallback.copy(), where=weights > 0))


@kernel
def _copy(samples: Floats, starts: Indices, pitch: int, rows: int, length: int, patches: Floats) -> None:
    for patch, start in enumerate(starts):
        for row in range(rows):
            source, target = start + row * pitch, (patch * rows + row) * length
            for column in range(0, length, WIDTH):
                store(patches, target + column, load(samples, source + column))


@kernel
def _accumulate(samples: Image, starts: Indices, pitch: int, patches: Floats) -> None:
    for patch in range(len(starts)):
        for row in range(patches.shape[1]):
            at = starts[patch] + row * pitch
            for column in range(patches.shape[2]):
                samples[np.uint64(at + column)] += patches[patch, row, column]
