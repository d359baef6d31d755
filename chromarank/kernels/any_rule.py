"""Shrinkage in lanes by rules that exist only as Python functions.

A first sweep over a tile finds all the singular values of every group. The rules see them in one call each. A second
sweep makes base Y + U (f(S) / S - base) U' Y, where the base is the gain of the last values, and so needs only the
vectors whose gain differs from that. Reducing each Gram matrix twice is cheaper than keeping a whole tile's.
"""

from typing import NamedTuple

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.kernels.batches import Batches, Tables, gather, scatter, unfolded
from chromarank.kernels.compiling import kernel
from chromarank.kernels.lanes.blocks import any_less
from chromarank.kernels.lanes.vectors import WIDTH, aligned, load, splat, store
from chromarank.kernels.spectral.eigenpairs import all_eigenvalues, leading_eigenpairs
from chromarank.kernels.spectral.gains import in_lanes
from chromarank.kernels.spectral.householder import reflect_back, tridiagonalise
from chromarank.kernels.spectral.shrinkage import RESOLUTION, form_gram, project_onto
from chromarank.kernels.spectral.workspace import ENTRY, FOUR, Workspace
from chromarank.patches.arrays import Floats
from chromarank.patches.groups import Shape, Unfolding, matrix_shape
from chromarank.patches.rules import Rule, shrunk_values

_TOLERANCE = 0.003  # grey levels RMS that float32 may cost a group, before it is left to LAPACK
_MARGIN = 0.998  # under the last eigenvalue wanted, so that rounding does not lose it


class _Plan(NamedTuple):
    """What the second sweep needs. Each is unfoldings x groups, or its like in lanes."""

    floors: Floats  # the least eigenvalue whose vector is wanted, as a fraction of the trace
    bases: Floats
    gains: Floats  # less the base, and with one more axis for the singular values


def shrink_by_any_rules(
    rules: dict[Unfolding, Rule], shape: Shape, batches: Batches, buffers: Floats, work: Workspace, tables: Tables
) -> None:
    """Scatter the mean of the shrunk unfoldings of every group."""
    groups, room = batches.groups, work.by_one.size
    squares = np.zeros((len(batches.weights), len(rules), room, WIDTH), np.float32)
    _find_squares(batches, buffers[0], work, tables, squares.reshape(*squares.shape[:2], -1))
    spectra = squares.transpose(1, 0, 3, 2).reshape(len(rules), -1, room)
    floors, bases = np.zeros((2, len(rules), groups))
    gains, unresolved = np.zeros((len(rules), room, groups)), np.zeros(groups)
    for mode, (unfolding, rule) in enumerate(rules.items()):
        rows, columns = matrix_shape(shape, unfolding)
        values = np.sqrt(np.minimum.accumulate(spectra[mode, :groups, : min(rows, columns)], axis=1), dtype=np.float64)
        floors[mode], bases[mode], own, error = _gains(values, shrunk_values(rule, values))
        gains[mode, : own.shape[1]] = own.T
        unresolved += error / (rows * columns) ** 0.5 / len(rules)
    scaled = in_lanes(gains / len(rules)).reshape(*squares.shape[:2], -1)
    plan = _Plan(in_lanes(floors), in_lanes(bases / len(rules)), scaled)
    _apply(batches, buffers, work, tables, plan, in_lanes(np.where(unresolved > _TOLERANCE, 1.0, 0.0)))


def _gains(values: Array, shrunk: Array) -> tuple[Array, Array, Array, Array]:
    """Each group's floor and base, its values' gains less the base, and the norm of the error that those may leave."""
    shares = values**2 / np.sum(values**2, axis=1, keepdims=True)
    tail = shares < RESOLUTION
    tail[:, -1] = True
    bases = np.sum(shrunk * values, axis=1, where=tail) / np.sum(values**2, axis=1, where=tail)
    bases = bases.clip(-1, 1)  # a larger one would magnify the rounding of the whole matrix
    excess = shrunk - bases[:, None] * values
    wanted = ~tail & (np.abs(excess) > 1e-6 * values)
    floors = np.min(shares * _MARGIN, axis=1, where=wanted, initial=2)
    doubt = np.where(tail, 1, RESOLUTION / 10 / shares)  # of each value and its vector, as a fraction
    return floors, bases, wanted * excess / values, np.linalg.norm(excess * doubt, axis=1)


@kernel
def _find_squares(batches: Batches, groups: Floats, work: Workspace, tables: Tables, squares: Floats) -> None:
    for batch in range(len(squares)):
        gather(batches, batch, groups)
        for mode in range(squares.shape[1]):
            matrix, values = unfolded(groups, tables, mode), squares[batch, mode]
            order, trace = matrix[1].size, form_gram(work, matrix)
            tridiagonalise(work, order, 1 / trace, splat(-1))
            all_eigenvalues(work, order, values)
            for at in range(0, order * WIDTH, WIDTH):
                store(values, at, load(values, at) * trace)


@kernel
def _apply(batches: Batches, buffers: Floats, work: Workspace, tables: Tables, plan: _Plan, failed: Floats) -> None:
    groups, estimates, scaled = buffers[0], buffers[1], aligned(work.vectors.size)
    for batch in range(len(failed)):
        gather(batches, batch, groups)
        store(work.failed, 0, load(failed[batch], 0))
        for mode in range(plan.floors.shape[1]):
            matrix, floor, count = unfolded(groups, tables, mode), load(plan.floors[batch, mode], 0), 0
            order = matrix[1].size
            if any_less(floor, splat(1)):
                size = tridiagonalise(work, order, 1 / form_gram(work, matrix), floor)
                count = leading_eigenpairs(work, size, floor)
                reflect_back(work, order, size, count)
            for first in range(0, count, 4):
                gains, start = load(plan.gains[batch, mode], first * WIDTH, FOUR), work.by_vector[first]
                for at in range(start, start + order * ENTRY, ENTRY):
                    store(scaled, at, load(work.vectors, at, FOUR) * gains, FOUR)
            project_onto(work, scaled, matrix, count, load(plan.bases[batch, mode], 0), estimates, mode > 0)
        scatter(batches, batch, estimates, work)
