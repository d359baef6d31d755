"""PRISM's filter in float32, with a group in each lane."""

from typing import NamedTuple

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.kernels.batches import Batches, batches_of, gather, member_stride, offsets
from chromarank.kernels.compiling import kernel, routine
from chromarank.kernels.lanes.blocks import take
from chromarank.kernels.lanes.transposing import CHUNK, add_chunk
from chromarank.kernels.lanes.vectors import WIDTH, aligned, consecutive, load, splat, store
from chromarank.kernels.spectral.factorisations import diagonalise, invert
from chromarank.kernels.spectral.products import Matrix, multiply
from chromarank.patches.arrays import Corners, Floats, Indices
from chromarank.patches.groups import Shape, Sums
from chromarank.patches.wiener import RESOLUTION, WienerPass

_EIGHT = consecutive(CHUNK)


class _Layout(NamedTuple):
    """The offsets along each axis of a batch, and of the square matrices."""

    members: Indices
    channels: Indices
    pixels: Indices
    samples: Indices  # every pixel of every member
    rows: Indices  # twice as many as columns
    columns: Indices


class _Buffers(NamedTuple):
    noisy: Floats  # a batch
    pilot: Floats  # a batch, which the estimates replace
    square: Floats
    colours: Floats  # the colour covariance, and below it the principal colours
    spare: Floats
    passed: Floats  # for each row of the filter, the share of the noise that it lets through


def filter_tile(noisy: Array, pilot: Array, corners: Corners, stage: WienerPass, levels: Floats | None = None) -> Sums:
    """The twin of `patches.wiener.filter_tile`."""
    members, channels = corners.shape[1], noisy.shape[2]
    shape = Shape(members, channels, stage.patch_size)
    groups, pilots = (batches_of(image, corners, shape, centred=True) for image in (noisy, pilot))
    at, order = offsets(shape).reshape(members, channels, -1), max(members, channels, stage.patch_size**2)
    rows, columns = np.arange(2 * order) * (order | 1) * WIDTH, np.arange(order) * WIDTH
    layout = _Layout(*(axis.flatten() for axis in (at[:, 0, 0], at[0, :, 0], at[0, 0], at[:, 0], rows, columns)))
    batch, row = members * member_stride(shape), (order | 1) * WIDTH
    buffers = _Buffers(*map(aligned, (batch, batch, 2 * order * row, 2 * channels * row, CHUNK * row, row)))
    window = aligned(member_stride(shape))
    window.reshape(-1, WIDTH)[at[0] // WIDTH] = np.outer(stage.window, stage.window).reshape(-1, 1)
    transform = stage.dct.astype(np.float32)
    lanes = np.arange(groups.weights.size).reshape(-1, WIDTH)
    levels = np.empty((0, 0), np.float32) if levels is None else levels.take(lanes, 1, mode="clip").swapaxes(0, 1)
    levels = np.ascontiguousarray(levels.reshape(len(lanes), -1))
    _filter(groups, pilots, layout, buffers, transform, window, levels, stage.across_members, float(stage.ridge))
    return groups.sums(noisy.shape)


@kernel
def _filter(
    noisy: Batches,
    pilot: Batches,
    layout: _Layout,
    buffers: _Buffers,
    transform: Floats,
    window: Floats,
    levels: Floats,
    across_members: bool,
    ridge: float,
) -> None:
    rows, columns = (layout.members, layout.pixels) if across_members else (layout.pixels, layout.members)
    channels = layout.channels.size
    covariance = buffers.colours, layout.rows[:channels], layout.columns[:channels]
    axes = layout.rows[channels : 2 * channels], layout.columns[:channels]
    for batch in range(len(noisy.corners)):
        gather(pilot, batch, buffers.pilot)
        _scale(buffers.pilot, pilot.mean, layout, levels[batch], True)
        by_colour = buffers.pilot, layout.channels, layout.samples
        multiply(by_colour, by_colour, covariance, False, False)
        diagonalise(buffers.colours, layout.rows, channels)
        _rotate(buffers.pilot, (buffers.colours, axes[1], axes[0]), layout, buffers.spare)
        gather(noisy, batch, buffers.noisy)
        _scale(buffers.noisy, noisy.mean, layout, levels[batch], True)
        _rotate(buffers.noisy, (buffers.colours, axes[1], axes[0]), layout, buffers.spare)
        buffers.passed[:] = 0
        for plane in layout.channels:
            _filter_plane(buffers, plane, rows, columns, layout, ridge * columns.size)
            _filter_mean(noisy.mean[plane:], pilot.mean[plane:], transform, ridge / layout.members.size, buffers.spare)
        _rotate(buffers.pilot, (buffers.colours, axes[0], axes[1]), layout, buffers.spare)
        _scale(buffers.pilot, noisy.mean, layout, levels[batch], False)
        if not across_members:
            _share_evenly(buffers.passed, rows.size, columns.size)
        _scatter(noisy, batch, buffers.pilot, buffers.passed, window, channels)


@routine
def _scale(groups: Floats, mean: Floats, layout: _Layout, levels: Floats, divide: bool) -> None:
    """By each channel's level, if there are any."""
    for channel in range(levels.size // WIDTH):
        level = load(levels, channel * WIDTH)
        factor = 1 / level if divide else level
        for values, places in ((groups, layout.samples), (mean, layout.pixels)):
            for place in places:
                store(values, layout.channels[channel] + place, load(values, layout.channels[channel] + place) * factor)


@routine
def _rotate(groups: Floats, rotation: Matrix, layout: _Layout, spare: Floats) -> None:
    """Multiply the colour of every sample by a matrix."""
    matrix, rows, columns = rotation
    for first in range(0, layout.samples.size if rows.size > 1 else 0, CHUNK):
        some = take(layout.samples, first, layout.samples.size, _EIGHT)
        for j in range(rows.size):
            store(spare, j * CHUNK * WIDTH, load(groups, layout.channels[j], some), _EIGHT)
        for i in range(rows.size):
            total = splat(0, _EIGHT)
            for j in range(rows.size):
                total += load(spare, j * CHUNK * WIDTH, _EIGHT) * load(matrix, rows[i] + columns[j])
            store(groups, layout.channels[i], total, some)


@routine
def _filter_plane(
    buffers: _Buffers, plane: int, rows: Indices, columns: Indices, layout: _Layout, ridge: float
) -> None:
    """Replace the pilot's plane P by (I - ridge (P P' + ridge I)^-1) Y."""
    n, square = rows.size, buffers.square
    pilot, gain = (buffers.pilot[plane:], rows, columns), (square, layout.rows[:n], layout.columns[:n])
    multiply(pilot, pilot, gain, False, True)
    trace = splat(0)
    for i in range(n):
        trace += load(square, layout.rows[i] + i * WIDTH)
    for i in range(n):
        diagonal = layout.rows[i] + i * WIDTH
        store(square, diagonal, load(square, diagonal) + (ridge + RESOLUTION * trace))
    invert(square, layout.rows[: 2 * n], layout.columns[:n])
    for i in range(n):
        diagonal = 1 - ridge * load(square, layout.rows[i] + i * WIDTH)
        store(square, layout.rows[i] + i * WIDTH, diagonal)
        passed = diagonal * diagonal
        for j in range(i):
            entry = load(square, layout.rows[i] + j * WIDTH) * -ridge
            store(square, layout.rows[i] + j * WIDTH, entry)
            store(square, layout.rows[j] + i * WIDTH, entry)
            store(buffers.passed, j * WIDTH, load(buffers.passed, j * WIDTH) + entry * entry)
            passed += entry * entry
        store(buffers.passed, i * WIDTH, load(buffers.passed, i * WIDTH) + passed)
    multiply(gain, (buffers.noisy[plane:], columns, rows), pilot, False, False)


@routine
def _filter_mean(noisy: Floats, pilot: Floats, transform: Floats, variance: float, spectrum: Floats) -> None:
    """Wiener's rule on one plane of the mean patch."""
    pixels = len(transform)
    for k in range(pixels):
        y = p = splat(0)
        for i in range(pixels):
            y, p = y + load(noisy, i * WIDTH) * transform[k, i], p + load(pilot, i * WIDTH) * transform[k, i]
        store(spectrum, k * WIDTH, y * (p * p / (p * p + variance)))
    for i in range(pixels):
        y = splat(0)
        for k in range(pixels):
            y += load(spectrum, k * WIDTH) * transform[k, i]
        store(noisy, i * WIDTH, y)


@routine
def _share_evenly(passed: Floats, pixels: int, members: int) -> None:
    total = splat(0)
    for i in range(pixels):
        total += load(passed, i * WIDTH)
    for member in range(members):
        store(passed, member * WIDTH, total * (1 / pixels))


@routine
def _scatter(batches: Batches, batch: int, estimates: Floats, passed: Floats, window: Floats, channels: int) -> None:
    """As `batches.scatter`, but under a window and with a weight for each member."""
    corners, mean, members = batches.corners[batch], batches.mean, batches.corners.shape[1]
    for member in range(members):
        weight = load(batches.weights[batch], 0) / (load(passed, member * WIDTH) * (1 / channels) + 1 / members)
        for chunk, offset in enumerate(batches.chunks):
            slots = take(batches.slots, chunk * CHUNK, (chunk + 1) * CHUNK, _EIGHT)
            block = (load(estimates, member * mean.size, slots) + load(mean, 0, slots)) * load(window, 0, slots)
            add_chunk(batches.total, offset, corners, member * WIDTH, block * weight)
        store(passed, member * WIDTH, weight)
        for lane in range(WIDTH):
            batches.cover[np.uint64(corners[member, lane])] += passed[member * WIDTH + lane]
