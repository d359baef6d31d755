"""Shrink one or more unfoldings of a group once, and take the mean."""

from dataclasses import dataclass

import numpy as np

from chromarank.core.arrays import Array
from chromarank.methods.engine.batches import Batches, Shape, gather, scatter
from chromarank.methods.engine.compiling import kernel
from chromarank.methods.engine.lanes import Floats
from chromarank.methods.engine.rules import Rule
from chromarank.methods.engine.selection import Indices
from chromarank.methods.engine.solvers.base import Solver, Unfolding, shrink_unfolding, unfolded, unfolding_tables
from chromarank.methods.engine.spectral.gains import pack
from chromarank.methods.engine.spectral.shrinkage import shrink
from chromarank.methods.engine.spectral.workspace import Workspace


@dataclass(frozen=True)
class Direct(Solver):
    rules: dict[Unfolding, Rule]
    centred: bool = True

    def solve(self, groups: Array) -> Array:
        return np.asarray(sum(shrink_unfolding(groups, *pair) for pair in self.rules.items()) / len(self.rules))

    def solve_in_lanes(self, shape: Shape, batches: Batches, buffers: Floats, work: Workspace) -> None:
        _solve(batches, buffers, work, unfolding_tables(shape, *self.rules), pack(list(self.rules.values())))


@kernel
def _solve(batches: Batches, buffers: Floats, work: Workspace, tables: tuple[Indices, Indices], rules: Floats) -> None:
    groups, estimates, modes = buffers[0], buffers[1], rules.shape[1]
    for batch in range(len(rules)):
        gather(batches, batch, groups)
        for mode in range(modes):
            shrink(work, unfolded(groups, tables, mode), rules[batch, mode], 1 / modes, estimates, mode > 0)
        scatter(batches, batch, estimates, work.failed)
