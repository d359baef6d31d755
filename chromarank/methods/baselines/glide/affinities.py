"""The affinities exp(-|f - g|^2) between every pixel and the samples, which are too many to hold at once."""

from collections.abc import Callable

import numpy as np
from scipy.spatial.distance import cdist

from chromarank.imaging.arrays import Array
from chromarank.kernels.baselines.gid import exponentiate
from chromarank.kernels.lanes.vectors import WIDTH
from chromarank.patches.arrays import Floats, Indices
from chromarank.patches.tiles import batches

Features = Callable[[Indices], Array]  # from the numbers of some pixels to a row for each

_BLOCK = 1024  # pixels
_KEPT_BYTES = 200e6  # the blocks beyond these are computed afresh at each use


def mutual_affinities(features: Array) -> Array:
    affinities: Array = cdist(features, features, "sqeuclidean")
    return np.exp(-affinities, out=affinities)


class Affinities:
    """K, pixels x samples, by blocks of rows. Each row is divided by its largest entry, so that none underflows."""

    def __init__(self, features: Features, pixels: int, samples: Array) -> None:
        self.blocks = list(batches(pixels, _BLOCK))
        self.peaks = np.empty(pixels)  # each row's largest entry, known once its block has been used
        self._features, self._pixels, self._count = features, np.arange(pixels), len(samples)
        spare = -len(samples) % WIDTH
        self._doubled = np.pad(2 * samples, [(0, spare), (0, 0)]).T.astype(np.float32, order="C")
        self._norms = np.pad(np.sum(samples**2, axis=1), (0, spare), constant_values=np.inf).astype(np.float32)
        self._kept: dict[int, Floats] = {}

    def __getitem__(self, block: slice) -> Floats:
        if block.start in self._kept:
            return self._kept[block.start]
        features = self._features(self._pixels[block]).astype(np.float32)
        products = features @ self._doubled
        nearest = np.einsum("pi,pi->p", features, features) - exponentiate(products, self._norms)
        self.peaks[block] = np.exp(-np.maximum(nearest, 0))
        rows: Floats = products[:, : self._count]
        if block.stop * self._norms.nbytes <= _KEPT_BYTES:
            self._kept[block.start] = rows
        return rows
