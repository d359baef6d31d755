"""The collaborative filter in float32 vector lanes.

A block's transform is separable, and overlapping blocks share its first half. So a *table* holds, for each pixel, the
transform of the column that starts there, padded to a `pitch` of whole vectors. A block is then `side` consecutive
entries of the table, and the second half of its transform combines whole vectors, with no shuffle. Estimates are
summed in a table of the same kind, whose columns are inverted once at the end. The Kaiser window is separable too, and
is part of the inverse.
"""

import numpy as np

from chromarank.core.arrays import Array
from chromarank.methods.baselines.collaborative.stacks import Integers, analyse, synthesise
from chromarank.methods.baselines.collaborative.stage import LEAST_SHARE, Groups, Planes, Stage
from chromarank.methods.engine.compiling import kernel, routine
from chromarank.methods.engine.lanes import WIDTH, Floats, Lanes, aligned, if_less, load, maximum, splat, store

_CERTAIN = 1e15  # a coefficient this large has a gain of exactly 1 in float32, and its square is finite


def filter_plane(
    noisy: Planes, pilot: Planes | None, noise: Array, groups: Groups, stage: Stage
) -> tuple[Planes, Planes]:
    """As `reference.filter_plane`."""
    (height, width), side = noisy.shape, stage.patch_size
    pitch = -(-side // WIDTH) * WIDTH
    analysis, synthesis = _padded(stage.analysis.T, pitch, 0), _padded(stage.synthesis.T, pitch, 0)
    table = _transform_columns(noisy.astype(np.float32).ravel(), width, analysis, side, pitch)
    pilots = (
        table if pilot is None else _transform_columns(pilot.astype(np.float32).ravel(), width, analysis, side, pitch)
    )
    threshold = float(stage.threshold) if pilot is None else -1.0
    covariances, window = _padded(noise.mT.reshape(-1, side), pitch, 1), _padded(stage.window[None], pitch, 0)
    sums, corner_weights = _filter_groups(
        table, pilots, groups.corners, groups.sizes, width, analysis, synthesis, covariances, threshold, side, pitch
    )
    total, weights = _invert_columns(sums, corner_weights, height, width, synthesis, window, side, pitch)
    return total.reshape(width, -1).T[:height], weights.reshape(width, -1).T[:height]


def _padded(matrix: Array, pitch: int, fill: float) -> Floats:
    padded = np.full((len(matrix), pitch), fill, np.float32)
    padded[:, : matrix.shape[1]] = matrix
    return padded.ravel()


@kernel
def _transform_columns(plane: Floats, width: int, matrix: Floats, side: int, pitch: int) -> Floats:
    """The plane's table, with spare entries for the padding of the last block."""
    positions = plane.size - (side - 1) * width
    table = aligned((positions + 3) * pitch)
    for lane in range(0, pitch, WIDTH):
        for position in range(positions):
            entry = splat(0)
            for i in range(side):
                entry += load(matrix, i * pitch + lane) * plane[np.uint64(position + i * width)]
            store(table, position * pitch + lane, entry)
    return table


@kernel
def _invert_columns(
    sums: Floats, corner_weights: Floats, height: int, width: int, matrix: Floats, window: Floats, side: int, pitch: int
) -> tuple[Floats, Floats]:
    """The sums of the estimates and of their weights at each pixel, column by column, with `pitch` spare rows."""
    total, weights = aligned(width * (height + pitch)), aligned(width * (height + pitch))
    row_weights = aligned(width + WIDTH)
    for row in range(height - side + 1):
        for column in range(0, width, WIDTH):
            weight = splat(0)
            for j in range(side):
                weight += load(corner_weights, side + row * width + column - j) * window[np.uint64(j)]
            store(row_weights, column, weight)
        for lane in range(0, pitch, WIDTH):
            for column in range(width):
                entry, pixels = (row * width + column) * pitch, splat(0)
                for k in range(side):
                    pixels += load(matrix, k * pitch + lane) * sums[np.uint64(entry + k)]
                at = column * (height + pitch) + row + lane
                store(total, at, load(total, at) + pixels)
                store(weights, at, load(weights, at) + load(window, lane) * row_weights[np.uint64(column)])
    return total, weights


@routine
def _group_variances(covariances: Floats, places: Integers, size: int, length: int, variances: Floats) -> None:
    """The noise in each coefficient of a group, level by level as the Haar transform goes.

    Two blocks' covariances lie as far from the middle of `covariances` as their `places` differ.
    """
    middle = covariances.size // length // 2 * length
    for at in range(0, length, WIDTH):
        alone = load(covariances, middle + at)
        for member in range(size):
            store(variances, member * length + at, alone)
        gap = 1
        while gap < size:
            for first in range(0, size, 2 * gap):
                shared, a, b = splat(0), first * length + at, (first + gap) * length + at
                for i in range(first, first + gap):
                    for j in range(first + gap, first + 2 * gap):
                        shared += load(covariances, middle + (places[i] - places[j]) * length + at)
                mean = (load(variances, a) + load(variances, b)) * 0.5
                store(variances, a, maximum(mean + shared * (1 / gap), alone * LEAST_SHARE))
                store(variances, b, maximum(mean - shared * (1 / gap), alone * LEAST_SHARE))
            gap *= 2


@routine
def _shrink(
    stack: Floats, guide: Floats, size: int, variances: Floats, factor: float, threshold: float, side: int, pitch: int
) -> Lanes:
    """Scale `stack` by gains that follow from `guide`, and return the variance that is left, lane by lane."""
    length, residual = (side + 3) // 4 * 4 * pitch, splat(0)
    mean, guide[0] = stack[0], _CERTAIN
    for vector in range(side * pitch // WIDTH):
        for member in range(size):
            at = member * length + vector * WIDTH
            power = load(guide, at) * load(guide, at)
            variance = load(variances, member * side * pitch + vector * WIDTH) * factor
            gain = power / (power + variance) if threshold < 0 else if_less(variance * threshold**2, power, 1, 0)
            store(stack, at, load(stack, at) * gain)
            residual += gain * gain * variance
    stack[0] = mean
    return residual


@kernel
def _filter_groups(
    table: Floats,
    pilots: Floats,
    corners: Integers,
    sizes: Integers,
    width: int,
    analysis: Floats,
    synthesis: Floats,
    covariances: Floats,
    threshold: float,
    side: int,
    pitch: int,
) -> tuple[Floats, Floats]:
    """The table of weighted estimates, and each corner's total weight, `side` places on. Wiener if `threshold` < 0."""
    sums, corner_weights = aligned(table.size), aligned(side + table.size // pitch + WIDTH)
    blocks = np.empty(corners.shape[1] + 1, np.int32)
    stack, lanes = aligned(blocks.size * (side + 3) * pitch), aligned(WIDTH)
    guide = aligned(stack.size) if threshold < 0 else stack
    lags, places = round((covariances.size // (side * pitch)) ** 0.5), np.empty_like(blocks)
    variances = aligned(blocks.size * side * pitch)
    for at in range(variances.size):
        variances[at] = covariances[at % covariances.size]
    for group in range(len(corners)):
        # A lone block is paired with itself. That doubles its power, so the noise's is doubled too.
        size, factor = max(sizes[group], 2), 2.0 if sizes[group] == 1 else 1.0
        for member in range(size):
            blocks[member] = corners[group, min(member, sizes[group] - 1)]
        if lags > 1:
            for member in range(size):
                places[member] = blocks[member] // width * lags + blocks[member] % width
            _group_variances(covariances, places, size, side * pitch, variances)
            factor = 1.0
        analyse(table, blocks, size, analysis, side, pitch, stack)
        if threshold < 0:
            analyse(pilots, blocks, size, analysis, side, pitch, guide)
        store(lanes, 0, _shrink(stack, guide, size, variances, factor, threshold, side, pitch))
        residual = 0.0
        for lane in range(WIDTH):
            residual += lanes[lane]
        synthesise(stack, blocks, size, synthesis, side, pitch, 1 / residual, sums)
        for member in range(size):
            corner_weights[side + blocks[member]] += 1 / residual
    return sums, corner_weights
