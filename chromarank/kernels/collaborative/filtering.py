"""The collaborative filter in float32 vector lanes.

A group's blocks go straight from the plane into a stack of spectra, which stays in the processor's nearest cache, and
straight back. A block's weight is noted at its corner, and is spread over its window once, at the end.
"""

from typing import NamedTuple

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.kernels.collaborative.spectra import (
    SPARE_ROWS,
    Transform,
    analyse,
    like_spectra,
    synthesise,
    transform_of,
)
from chromarank.kernels.collaborative.stacks import group_variances, haar, shrink, undo_haar
from chromarank.kernels.compiling import kernel, routine
from chromarank.kernels.lanes.vectors import WIDTH, aligned, consecutive, load, splat, store
from chromarank.patches.arrays import Corners, Floats, Samples
from chromarank.patches.collaborative import Groups, PlaneFilter, Stage

_RUN = consecutive(8)
_SPARE = len(_RUN) * WIDTH  # floats after a plane's spare rows, for the vectors that overhang it


class _Workspace(NamedTuple):
    stack: Floats
    guide: Floats  # the pilot's stack, or the same one
    variances: Floats  # of each coefficient of the stack
    window: Floats  # times the group's weight
    lanes: Floats  # a vector, to be added up
    places: Corners  # of the group's blocks, in a table of lags


def plane_filter(noise: Array, stage: Stage) -> PlaneFilter:
    """The twin of `patches.collaborative.plane_filter`."""
    transform, covariances = transform_of(stage), like_spectra(noise, fill=1)

    def filter_plane(noisy: Samples, pilot: Samples | None, groups: Groups) -> tuple[Samples, Samples]:
        plane, width, lags = _flat(noisy), noisy.shape[1], len(noise)
        pilots, wiener = (plane, False) if pilot is None else (_flat(pilot), True)
        space = _workspace(groups.corners.shape[1], covariances[: transform.length], wiener)
        margin = transform.side * width
        sums, weights = np.zeros(plane.size, np.float32), np.zeros(margin + plane.size, np.float32)
        _filter_groups(plane, pilots, width, groups, transform, covariances, lags, wiener, space, sums, weights)
        return sums[: noisy.size].reshape(noisy.shape), weights[margin : margin + noisy.size].reshape(noisy.shape)

    return filter_plane


def _workspace(members: int, white: Floats, wiener: bool) -> _Workspace:
    """`white` is a spectrum's variances under white noise, which are the same in every group."""
    stack, guide, variances = aligned(3 * (members + 1) * white.size).reshape(3, -1)
    variances.reshape(-1, white.size)[:] = white
    lanes, places = np.empty(WIDTH, np.float32), np.empty(members, np.int32)
    return _Workspace(stack, guide if wiener else stack, variances, aligned(white.size), lanes, places)


def _flat(plane: Samples) -> Floats:
    flat = np.zeros(plane.size + SPARE_ROWS * plane.shape[1] + _SPARE, np.float32)
    flat[: plane.size].reshape(plane.shape)[:] = plane
    return flat


@kernel
def _filter_groups(
    plane: Floats,
    pilot: Floats,
    width: int,
    groups: Groups,
    transform: Transform,
    covariances: Floats,
    lags: int,
    wiener: bool,
    space: _Workspace,
    sums: Floats,
    weights: Floats,
) -> None:
    """Sum the weighted estimates, and after a margin their weights."""
    stack, guide, variances, window, lanes, places = space
    length, margin = transform.length, weights.size - plane.size
    for group in range(groups.sizes.size):
        blocks, size = groups.corners[group], groups.sizes[group]
        if lags > 1:
            for member in range(size):
                places[member] = blocks[member] // width * lags + blocks[member] % width
            group_variances(covariances, places, size, length, variances)
        analyse(plane, width, blocks, size, transform, stack)
        haar(stack, size, length)
        if wiener:
            analyse(pilot, width, blocks, size, transform, guide)
            haar(guide, size, length)
        store(lanes, 0, shrink(stack, guide, size * length, variances, -1.0 if wiener else groups.thresholds[group]))
        undo_haar(stack, size, length)
        residual = 0.0
        for lane in range(WIDTH):
            residual += lanes[lane]
        weight = np.float32(1 / residual)
        for at in range(0, length, WIDTH):
            store(window, at, load(transform.window, at) * weight)
        synthesise(sums, width, blocks, size, transform, stack, window)
        for member in range(size):
            weights[np.uint64(margin + blocks[member])] += weight
    for stride in (1, width):
        _spread(weights, margin, stride, transform.profile)


@routine
def _spread(weights: Floats, margin: int, stride: int, profile: Floats) -> None:
    """Convolve along one axis. It goes backwards, so that it can work in place."""
    for at in range(margin + ((weights.size - margin) // _SPARE - 1) * _SPARE, margin - 1, -_SPARE):
        total = splat(0, _RUN)
        for i in range(profile.size):
            total += load(weights, at - i * stride, _RUN) * profile[i]
        store(weights, at, total, _RUN)
