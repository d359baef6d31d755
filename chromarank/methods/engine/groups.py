"""Estimate the groups of one tile of an image, on either back end, and sum the estimates."""

from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromarank.imaging.arrays import Array
from chromarank.methods.engine.batches import Batches, NotInLanesError, Shape, chunking
from chromarank.methods.engine.lanes import WIDTH, Floats, aligned
from chromarank.methods.engine.solvers.base import Solver
from chromarank.methods.engine.spectral.workspace import Workspace, workspace
from chromarank.methods.engine.transposing import CHUNK
from chromarank.runtime.execution import current

# A method's rule for a group: from the noise levels (groups x channels) and the groups' shape to a solver.
GroupRule = Callable[[Array, Shape], Solver]
Corners = NDArray[np.int32]

_STACK = 32  # groups that the reference back end solves at once


class Sums(NamedTuple):
    total: NDArray[np.floating]  # like the tile: the weighted sum of every estimate of each sample
    cover: NDArray[np.floating]  # rows x columns: the weight of the patches with each corner


class GroupEstimator:
    """Applies a rule to groups of one shape. Threads may share it; it lends each the buffers that it needs."""

    def __init__(self, rule: GroupRule, shape: Shape) -> None:
        self._rule, self._shape = rule, shape
        self._idle: dict[tuple[int, int], list[tuple[Floats, Floats, Workspace]]] = {}

    def __call__(self, tile: Array, corners: Corners, levels: Array, ranks: Floats | None = None) -> Sums:
        """`tile` is rows x columns x channels, and `corners` groups x members.

        Every lane pays for the highest rank in its batch. So the groups are taken in the order of `ranks`, which an
        earlier call has filled in, and which this one brings up to date.
        """
        if current().backend == "fast":
            with suppress(NotInLanesError):
                ranks = np.zeros(len(corners), np.float32) if ranks is None else ranks
                order = np.argsort(-ranks, kind="stable")
                sums, has_failed, ranks[order] = self._in_lanes(tile, corners[order], levels[order])
                if not (failed := order[has_failed]).size:
                    return sums
                rest = self._plainly(tile, corners[failed], levels[failed])
                return Sums(sums.total + rest.total, sums.cover + rest.cover)
        return self._plainly(tile, corners, levels)

    def _plainly(self, tile: Array, corners: Corners, levels: Array) -> Sums:
        (height, width, channels), side = tile.shape, self._shape.side
        patch = np.arange(tile.size).reshape(tile.shape)[:side, :side].transpose(2, 0, 1)
        samples, total, cover = tile.ravel(), np.zeros(tile.size), np.zeros(height * width)
        for first in range(0, len(corners), _STACK):
            stack = corners[first : first + _STACK]
            solver = self._rule(levels[first : first + _STACK], self._shape)
            index = stack[:, :, None, None, None] * channels + patch
            groups = samples[index]
            mean = groups.mean(axis=1, keepdims=True) if solver.centred else 0
            groups -= mean
            estimates, weights = solver.solve(groups) + mean, solver.weights(groups)
            total += np.bincount(index.ravel(), (estimates * weights[:, None, None, None, None]).ravel(), total.size)
            cover += np.bincount(stack.ravel(), weights.repeat(stack.shape[1]), cover.size)
        return Sums(total.reshape(tile.shape), cover.reshape(height, width))

    def _in_lanes(self, tile: Array, corners: Corners, levels: Array) -> tuple[Sums, NDArray[np.bool_], Floats]:
        shape, solver, count = self._shape, self._rule(levels, self._shape), len(corners)
        if "solve_in_lanes" not in vars(type(solver)):
            raise NotInLanesError
        source, total, cover = np.zeros((3, tile.size + CHUNK), np.float32)
        source[: tile.size].reshape(tile.shape)[:] = tile
        lanes = np.arange(-(-count // WIDTH) * WIDTH).reshape(-1, WIDTH)
        positions = np.multiply(corners.take(lanes, axis=0, mode="clip").transpose(0, 2, 1), shape.channels, order="C")
        weights, ranks = (lanes < count).astype(np.float32), np.zeros(lanes.size, np.float32)
        idle = self._idle.setdefault((solver.buffers, solver.order(shape)), [])
        try:
            buffers, mean, work = idle.pop()
        except IndexError:
            buffers = aligned(solver.buffers * shape.members * shape.member_stride).reshape(solver.buffers, -1)
            mean, work = aligned(shape.member_stride), workspace(solver.order(shape))
        chunks, slots = chunking(shape, tile.shape[1])
        batches = Batches(source, positions, chunks, slots, mean, solver.centred, weights, total, cover, ranks)
        solver.solve_in_lanes(shape, batches, buffers, work)
        idle.append((buffers, mean, work))
        sums = Sums(total[: tile.size].reshape(tile.shape), cover[: tile.size].reshape(tile.shape)[..., 0])
        return sums, weights.ravel()[:count] < 0, ranks[:count]
