"""NCSR's shrinkage of each patch's code towards those of its neighbours, in the basis of its cluster.

The patches of a cluster have many neighbours in common, so each of those is coded once for a whole batch.
"""

import math
from typing import NamedTuple

import numpy as np

from chromarank.imaging.arrays import EPS, Image
from chromarank.kernels.baselines.patch_rows import Patches, averaged
from chromarank.kernels.compiling import kernel
from chromarank.kernels.lanes.vectors import WIDTH, load, maximum, minimum, splat, sqrt, store
from chromarank.patches.arrays import Floats, Indices
from chromarank.patches.tiles import batches_by_label
from chromarank.runtime.execution import in_parallel

_BATCH = 8192


class _Batch(NamedTuple):
    basis: Floats  # as columns, with more of zeros to fill the last vector
    corners: Indices  # of the patches that are in any of the groups
    groups: Indices  # as places in `corners`
    weights: Floats


class Coder:
    """Each row of `groups` holds the corner of a patch, and then those of its neighbours."""

    def __init__(self, groups: Indices, weights: Floats, labels: Indices, bases: list[Floats]) -> None:
        def prepare(batch: tuple[int, Indices]) -> _Batch:
            label, places = batch
            basis, own = bases[label], groups[places]
            distinct = _distinct(own, own.min(), np.full(np.ptp(own) + 1, -1, own.dtype))
            return _Batch(np.pad(basis, [(0, 0), (0, -len(basis) % WIDTH)]), distinct.copy(), own, weights[places])

        self._batches = list(in_parallel(prepare, batches_by_label(labels, _BATCH)))

    def shrink(self, image: Image, side: int, level: float, c: float) -> Image:
        patches = Patches(image, side)

        def restore(batch: _Batch) -> tuple[Indices, Floats]:
            codes = patches[batch.corners] @ batch.basis
            shrunk = _centralise(codes, batch.groups, batch.weights, level**2, c * math.sqrt(2) * level**2)
            return batch.corners[batch.groups[:, 0]], shrunk @ batch.basis.T

        return averaged(in_parallel(restore, self._batches), side, image)


@kernel
def _distinct(groups: Indices, least: int, places: Indices) -> Indices:
    """The distinct corners, whose places then replace them in `groups`. `places` spans them, and starts at -1."""
    corners, count = np.empty(groups.size, groups.dtype), 0
    for group in groups:
        for member, corner in enumerate(group):
            if places[corner - least] < 0:
                corners[count], places[corner - least] = corner, count
                count += 1
            group[member] = places[corner - least]
    return corners[:count]


@kernel
def _centralise(codes: Floats, groups: Indices, weights: Floats, noise: float, strength: float) -> Floats:
    """b + soft(a - b, strength / s) for each group, where s^2 is its variance about its mean b, less the noise's."""
    (count, members), size = groups.shape, codes.shape[1]
    shrunk = np.empty((count, size), np.float32)
    for group in range(count):
        for at in range(0, size, WIDTH):
            mean, scatter = splat(0), splat(0)
            for member in range(members):
                mean += weights[group, member] * load(codes, groups[group, member] * size + at)
            for member in range(members):
                gap = load(codes, groups[group, member] * size + at) - mean
                scatter += gap * gap
            threshold = strength / (sqrt(maximum(scatter / members - noise, 0)) + EPS)
            gap = load(codes, groups[group, 0] * size + at) - mean
            store(shrunk, group * size + at, mean + (gap - minimum(maximum(gap, 0 - threshold), threshold)))
    return shrunk
