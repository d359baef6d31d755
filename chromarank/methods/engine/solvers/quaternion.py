"""Shrink a colour group as a matrix of the pure quaternions R i + G j + B k, and drop the result's real part."""

from dataclasses import dataclass

import numpy as np

from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Array
from chromarank.methods.engine.batches import Batches, Shape, gather, offsets, scatter
from chromarank.methods.engine.compiling import kernel
from chromarank.methods.engine.lanes import Floats, aligned
from chromarank.methods.engine.rules import Rule, shrink_matrices
from chromarank.methods.engine.selection import Indices
from chromarank.methods.engine.solvers.base import Solver
from chromarank.methods.engine.spectral.gains import pack
from chromarank.methods.engine.spectral.quaternions import shrink_quaternions
from chromarank.methods.engine.spectral.workspace import ENTRY, Workspace


def shrink_by_adjoint(red: Array, green: Array, blue: Array, rule: Rule) -> Array:
    """For stacks of matrices A + B j, shrink [[A, B], [-conj(B), conj(A)]], which has their singular values twice."""
    a, b = 1j * red, green + 1j * blue
    shrunk = shrink_matrices(np.block([[a, b], [-b.conj(), a.conj()]]), rule)
    new_a, new_b = np.split(shrunk[:, : red.shape[1]], 2, axis=2)
    return np.array([new_a.imag, new_b.real, new_b.imag])


@dataclass(frozen=True)
class Quaternion(Solver):
    rule: Rule

    def solve(self, groups: Array) -> Array:
        _require_colour(groups.shape[2])
        red, green, blue = groups.reshape(*groups.shape[:3], -1).transpose(2, 0, 3, 1)  # a patch is a column
        return shrink_by_adjoint(red, green, blue, self.rule).transpose(1, 3, 0, 2).reshape(groups.shape)

    def order(self, shape: Shape) -> int:
        return 4 * shape.side**2

    def solve_in_lanes(self, shape: Shape, batches: Batches, buffers: Floats, work: Workspace) -> None:
        _require_colour(shape.channels)
        matrix = offsets(shape).reshape(shape.members, -1)
        _solve(batches, buffers, work, matrix[0].copy(), matrix[:, 0].copy(), pack([self.rule], batches.groups))


def _require_colour(channels: int) -> None:
    if channels != 3:
        raise NotApplicableError(f"a pure quaternion holds three channels, and the image has {channels}")


@kernel
def _solve(batches: Batches, buffers: Floats, work: Workspace, rows: Indices, columns: Indices, rules: Floats) -> None:
    groups, estimates, pixels = buffers[0], buffers[1], rows.size // 3
    room = aligned((pixels + 2) * pixels * ENTRY)
    for batch in range(len(rules)):
        gather(batches, batch, groups)
        shrink_quaternions(work, (groups, rows, columns), rules[batch, 0], estimates, room)
        scatter(batches, batch, estimates, work)
