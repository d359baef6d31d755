"""The collaborative filter in float32 vector lanes.

A group's blocks go straight from the plane into a stack of spectra, which stays in the processor's nearest cache, and
straight back. A block's weight is noted at its corner, and is spread over its window once, at the end.
"""

import numpy as np

from chromarank.core.arrays import Array
from chromarank.methods.baselines.collaborative.eights import SIDE
from chromarank.methods.baselines.collaborative.spectra import (
    Integers,
    Transform,
    analyse,
    like_spectra,
    synthesise,
    transform_of,
)
from chromarank.methods.baselines.collaborative.stacks import group_variances, haar, shrink, undo_haar
from chromarank.methods.baselines.collaborative.stage import Groups, PlaneFilter, Planes, Stage
from chromarank.methods.engine.compiling import kernel, routine
from chromarank.methods.engine.lanes import WIDTH, Floats, aligned, consecutive, load, splat, store

_RUN = consecutive(8)
_SPARE = len(_RUN) * WIDTH  # floats after a plane, for the vectors that overhang it


def plane_filter(noise: Array, stage: Stage) -> PlaneFilter:
    """As `reference.plane_filter`."""
    transform, covariances = transform_of(stage), like_spectra(noise, fill=1)

    def filter_plane(noisy: Planes, pilot: Planes | None, groups: Groups) -> tuple[Planes, Planes]:
        plane, width = _flat(noisy), noisy.shape[1]
        guide, threshold = (plane, float(stage.threshold)) if pilot is None else (_flat(pilot), -1.0)
        sums, weights = _filter_groups(plane, guide, width, *groups, transform, covariances, len(noise), threshold)
        return sums[: noisy.size].reshape(noisy.shape), weights[: noisy.size].reshape(noisy.shape)

    return filter_plane


def _flat(plane: Planes) -> Floats:
    flat = np.zeros(plane.size + SIDE * plane.shape[1] + _SPARE, np.float32)
    flat[: plane.size].reshape(plane.shape)[:] = plane
    return flat


@kernel
def _filter_groups(
    plane: Floats,
    pilot: Floats,
    width: int,
    corners: Integers,
    sizes: Integers,
    transform: Transform,
    covariances: Floats,
    lags: int,
    threshold: float,
) -> tuple[Floats, Floats]:
    """The sums of the weighted estimates, and of their weights. The filter is Wiener's if `threshold` is negative."""
    length, margin, room = transform.length, transform.side * width, (corners.shape[1] + 1) * transform.length
    sums, weights = aligned(plane.size), aligned(margin + plane.size)
    stack, variances, weighted_window, lanes = aligned(room), aligned(room), aligned(length), aligned(length)
    guide = aligned(room) if threshold < 0 else stack
    places = np.empty(corners.shape[1], np.int32)
    for at in range(0, room, WIDTH):  # white noise is the same in every group
        store(variances, at, load(covariances, at % length))
    for group in range(len(corners)):
        blocks, size = corners[group], np.int64(sizes[group])
        if lags > 1:
            for member in range(size):
                places[member] = blocks[member] // width * lags + blocks[member] % width
            group_variances(covariances, places, size, length, variances)
        analyse(plane, width, blocks, size, transform, stack)
        haar(stack, size, length)
        if threshold < 0:
            analyse(pilot, width, blocks, size, transform, guide)
            haar(guide, size, length)
        store(lanes, 0, shrink(stack, guide, size * length, variances, threshold))
        undo_haar(stack, size, length)
        residual = 0.0
        for lane in range(WIDTH):
            residual += lanes[lane]
        weight = np.float32(1 / residual)
        for at in range(0, length, WIDTH):
            store(weighted_window, at, load(transform.window, at) * weight)
        synthesise(sums, width, blocks, size, transform, stack, weighted_window)
        for member in range(size):
            weights[np.uint64(margin + blocks[member])] += weight
    for stride in (1, width):
        _spread(weights, margin, stride, transform.profile)
    return sums, weights[margin:]


@routine
def _spread(weights: Floats, margin: int, stride: int, profile: Floats) -> None:
    """Convolve along one axis. It goes backwards, so that it can work in place."""
    for at in range(margin + ((weights.size - margin) // _SPARE - 1) * _SPARE, margin - 1, -_SPARE):
        total = splat(0, _RUN)
        for i in range(profile.size):
            total += load(weights, at - i * stride, _RUN) * profile[i]
        store(weights, at, total, _RUN)
