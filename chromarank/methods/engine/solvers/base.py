"""What a pass asks of a solver, and the unfoldings that solvers share."""

import functools
import math
from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.methods.engine.batches import Batches, NotInLanesError, Shape, offsets
from chromarank.methods.engine.compiling import inline
from chromarank.methods.engine.lanes import Floats
from chromarank.methods.engine.rules import Rule, shrink_matrices
from chromarank.methods.engine.selection import Indices
from chromarank.methods.engine.spectral.products import Matrix
from chromarank.methods.engine.spectral.workspace import Workspace

Unfolding = tuple[int, ...]  # the axes of a group that become the rows of a matrix
MEMBERS, CHANNELS, ROWS, COLUMNS, PIXELS = (0,), (1,), (2,), (3,), (2, 3)
SAMPLES = (1, 2, 3)  # a whole patch as a column: the transpose of MEMBERS


class Solver(ABC):
    """Estimates a number of groups, each with its own strengths.

    `solve` defines it. The lanes serve only the very class that has `solve_in_lanes`, as a subclass may differ from it.
    """

    centred = True  # whether the mean member is taken out first and put back after

    @property
    def buffers(self) -> int:
        """How many batches' worth of room `solve_in_lanes` needs."""
        return 2

    @abstractmethod
    def solve(self, groups: Array) -> Array:
        """The reference: float64 and LAPACK, on groups x members x channels x rows x columns."""

    def solve_in_lanes(self, shape: Shape, batches: Batches, buffers: Floats, work: Workspace) -> None:
        """Gather, solve and scatter every batch."""
        raise NotInLanesError

    def order(self, shape: Shape) -> int:
        """The largest Gram matrix that it forms."""
        return min(shape.channels * shape.side**2, max(shape.members, shape.channels, shape.side**2))

    def weights(self, groups: Array) -> Array:
        """How much each group's estimate counts."""
        return np.ones(len(groups))


def matrix_shape(shape: Shape, unfolding: Unfolding) -> tuple[int, int]:
    """The rows and columns of an unfolding."""
    lengths = shape.members, shape.channels, shape.side, shape.side
    rows = math.prod(lengths[axis] for axis in unfolding)
    return rows, math.prod(lengths) // rows


def largest_order(shape: Shape, unfoldings: Iterable[Unfolding]) -> int:
    return max(min(matrix_shape(shape, unfolding)) for unfolding in unfoldings)


def shrink_unfolding(groups: Array, unfolding: Unfolding, rule: Rule) -> Array:
    """Unfold each group, shrink its singular values and fold it back."""
    axes, front = [axis + 1 for axis in unfolding], range(1, len(unfolding) + 1)
    moved = np.moveaxis(groups, axes, front)
    matrices = moved.reshape(len(groups), np.prod([groups.shape[axis] for axis in axes]), -1)
    return np.moveaxis(shrink_matrices(matrices, rule).reshape(moved.shape), front, axes)


@functools.lru_cache(maxsize=64)
def unfolding_tables(shape: Shape, *unfoldings: Unfolding) -> tuple[Indices, Indices]:
    """The offsets of each unfolding's shorter and longer side in a batch, all joined; and where each side starts."""
    sides = []
    for unfolding in unfoldings:
        moved = np.moveaxis(offsets(shape), unfolding, range(len(unfolding)))
        matrix = moved.reshape(np.prod(moved.shape[: len(unfolding)]), -1)  # type: ignore[call-overload, unused-ignore]
        sides += sorted([matrix[:, 0], matrix[0]], key=len)
    return np.concatenate(sides), np.cumsum([0, *map(len, sides)], dtype=np.int64)


@inline
def unfolded(groups: Floats, tables: tuple[Indices, Indices], mode: int) -> Matrix:
    """A batch as the matrices of one of the unfoldings in `unfolding_tables`."""
    joined, starts = tables
    return groups, joined[starts[2 * mode] : starts[2 * mode + 1]], joined[starts[2 * mode + 1] : starts[2 * mode + 2]]
