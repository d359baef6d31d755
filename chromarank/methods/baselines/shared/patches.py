"""Patches as the rows of a float32 matrix. A patch is addressed by its corner, row * width + column."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from chromarank.core.arrays import Image
from chromarank.methods.engine.compiling import kernel

Floats = NDArray[np.float32]
Indices = NDArray[np.integer]


class Patches:
    """The patches of one image, flattened row by row with the channels last."""

    def __init__(self, image: Image, side: int) -> None:
        self.shape, self.side = image.shape, side
        self._samples = np.ascontiguousarray(np.atleast_3d(image), np.float32)

    @property
    def corners(self) -> Indices:
        """Every position where a patch fits, in row-major order."""
        height, width = self.shape[:2]
        rows, columns = height - self.side + 1, width - self.side + 1
        return np.arange(height * width).reshape(height, width)[:rows, :columns].ravel()

    def __getitem__(self, corners: Indices) -> Floats:
        _, width, channels = self._samples.shape
        patches = np.empty((corners.size, self.side, self.side * channels), np.float32)
        _copy(self._samples.ravel(), corners.astype(np.intp).ravel() * channels, width * channels, patches)
        return patches.reshape(*corners.shape, self.side**2 * channels)


class Overlap:
    """The weighted mean, at each pixel, of the patch estimates that cover it."""

    def __init__(self, shape: tuple[int, ...], side: int) -> None:
        self._side = side
        self._total, self._weights = np.zeros(shape), np.zeros(shape)

    def add(self, corners: Indices, estimates: Floats, weights: Floats | float = 1.0) -> None:
        samples = np.atleast_3d(self._total)[0]
        starts = corners.astype(np.intp).ravel() * samples.shape[1]
        for target, values in ((self._total, estimates * weights), (self._weights, weights)):
            spread = np.array(np.broadcast_to(values, estimates.shape), np.float32, order="C")
            _accumulate(target.ravel(), starts, samples.size, spread.reshape(len(starts), self._side, -1))

    def mean(self, elsewhere: Image) -> Image:
        """The mean, or the pixel of `elsewhere` where no estimate was added."""
        mean: Image = np.divide(self._total, self._weights, out=elsewhere.copy(), where=self._weights > 0)
        return mean


def batches(count: int, size: int) -> Iterator[slice]:
    return (slice(start, start + size) for start in range(0, count, size))


def batches_by_label(labels: Indices, size: int) -> Iterator[tuple[int, Indices]]:
    """Each label with the places that have it, at most `size` of them at a time."""
    order = np.argsort(labels, kind="stable")
    for label, places in enumerate(np.split(order, np.cumsum(np.bincount(labels))[:-1])):
        yield from ((label, places[batch]) for batch in batches(len(places), size))


@kernel
def _copy(samples: Floats, starts: Indices, pitch: int, patches: Floats) -> None:
    for patch in range(len(starts)):
        for row in range(patches.shape[1]):
            at = starts[patch] + row * pitch
            for column in range(patches.shape[2]):
                patches[patch, row, column] = samples[np.uint64(at + column)]


@kernel
def _accumulate(samples: Image, starts: Indices, pitch: int, patches: Floats) -> None:
    for patch in range(len(starts)):
        for row in range(patches.shape[1]):
            at = starts[patch] + row * pitch
            for column in range(patches.shape[2]):
                samples[np.uint64(at + column)] += patches[patch, row, column]
