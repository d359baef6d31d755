"""Patches as the rows of a float32 matrix. A patch is addressed by its corner, row * width + column."""

import math

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.kernels.compiling import kernel
from chromarank.kernels.lanes.vectors import WIDTH, load, splat, store
from chromarank.patches.arrays import Floats, Indices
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

    def weighted_sums(self, groups: Indices, weights: Floats) -> Floats:
        """For each row of corners, the sum of those patches times the same row of weights."""
        side, channels = self.side, self._channels
        sums = np.empty(len(groups) * side**2 * channels + self._overhang, np.float32)
        starts, weights = groups.astype(np.intp) * channels, weights.astype(np.float32)
        _blend(self._samples, starts, weights, self.shape[1] * channels, side, side * channels, sums)
        return sums[: len(sums) - self._overhang].reshape(len(groups), -1)


class Overlap:
    """The weighted mean, at each pixel, of the patch estimates that cover it."""

    def __init__(self, shape: tuple[int, ...], side: int) -> None:
        self._side = side
        self._total, self._weights = np.zeros(shape), np.zeros(shape)
        self._counts = np.zeros(shape[:2])  # of the estimates without weights, at their corners

    def add(self, corners: Indices, estimates: Floats, weights: Floats | None = None) -> None:
        if weights is None:
            np.add.at(self._counts.ravel(), corners.ravel(), 1.0)
            self._add_to(self._total, corners, estimates)
        else:
            self._add_to(self._total, corners, estimates * weights)
            self._add_to(self._weights, corners, np.broadcast_to(weights, estimates.shape))

    def _add_to(self, target: Image, corners: Indices, values: Floats) -> None:
        row = np.atleast_3d(target)[0]
        patches = np.require(values, np.float32, ["C", "W"]).reshape(corners.size, self._side, -1)
        _accumulate(target.ravel(), corners.astype(np.intp).ravel() * row.shape[1], row.size, patches)

    def mean(self, elsewhere: Image) -> Image:
        """The mean, or the pixel of `elsewhere` where no estimate was added."""
        weights = (self._weights.T + spread(self._counts, np.ones(self._side)).T).T
        mean: Image = np.divide(self._total, weights, out=elsewhere.copy(), where=weights > 0)
        return mean


@kernel
def _copy(samples: Floats, starts: Indices, pitch: int, rows: int, length: int, patches: Floats) -> None:
    for patch, start in enumerate(starts):
        for row in range(rows):
            source, target = start + row * pitch, (patch * rows + row) * length
            for column in range(0, length, WIDTH):
                store(patches, target + column, load(samples, source + column))


@kernel
def _blend(samples: Floats, starts: Indices, weights: Floats, pitch: int, rows: int, length: int, sums: Floats) -> None:
    for group in range(len(starts)):
        for row in range(rows):
            for column in range(0, length, WIDTH):
                total = splat(0)
                for member in range(starts.shape[1]):
                    total += weights[group, member] * load(samples, starts[group, member] + row * pitch + column)
                store(sums, (group * rows + row) * length + column, total)


@kernel
def _accumulate(samples: Image, starts: Indices, pitch: int, patches: Floats) -> None:
    for patch in range(len(starts)):
        for row in range(patches.shape[1]):
            at = starts[patch] + row * pitch
            for column in range(patches.shape[2]):
                samples[np.uint64(at + column)] += patches[patch, row, column]
