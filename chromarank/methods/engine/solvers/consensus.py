"""ADMM for a sum of norms of a group's unfoldings, with one copy of the group for each."""

from dataclasses import dataclass

import numpy as np

from chromarank.core.arrays import Array
from chromarank.methods.engine.batches import Batches, Shape, gather, scatter
from chromarank.methods.engine.compiling import kernel
from chromarank.methods.engine.lanes import WIDTH, Floats, load, store
from chromarank.methods.engine.rules import Rule
from chromarank.methods.engine.selection import Indices
from chromarank.methods.engine.solvers.base import Solver, Unfolding, shrink_unfolding, unfolded, unfolding_tables
from chromarank.methods.engine.spectral.gains import pack
from chromarank.methods.engine.spectral.shrinkage import shrink
from chromarank.methods.engine.spectral.workspace import Workspace


@dataclass(frozen=True)
class Consensus(Solver):
    """From X = Y and D = 0, repeat: Z_m = rule_m(X + D_m); X = (Y + rho sum(Z_m - D_m)) / (1 + 3 rho); D_m += X - Z_m.

    The three rules' strengths are already divided by rho.
    """

    rules: dict[Unfolding, Rule]
    rho: float
    iterations: int
    buffers = 6

    def solve(self, groups: Array) -> Array:
        estimate, duals = groups, np.zeros((3, *groups.shape))
        for _ in range(self.iterations):
            pairs = zip(duals, self.rules.items(), strict=True)
            copies = np.array([shrink_unfolding(estimate + dual, *rule) for dual, rule in pairs])
            estimate = (groups + self.rho * (copies - duals).sum(axis=0)) / (1 + 3 * self.rho)
            duals += estimate - copies
        return estimate

    def solve_in_lanes(self, shape: Shape, batches: Batches, buffers: Floats, work: Workspace) -> None:
        tables, rules = unfolding_tables(shape, *self.rules), pack(list(self.rules.values()))
        _solve(batches, buffers, work, tables, rules, float(self.rho), self.iterations)


@kernel
def _solve(
    batches: Batches,
    buffers: Floats,
    work: Workspace,
    tables: tuple[Indices, Indices],
    rules: Floats,
    rho: float,
    iterations: int,
) -> None:
    """The state is X and the three N_m = X + D_m. Once Z_m is known, N_m - Z_m takes the place of N_m."""
    groups, estimate, copy, inputs = buffers[0], buffers[1], buffers[2], buffers[3:]
    first, second, third = inputs[0], inputs[1], inputs[2]
    for batch in range(len(rules)):
        gather(batches, batch, groups)
        for iteration in range(iterations):
            for mode in range(3):
                remainder = inputs[mode]
                source = remainder if iteration else groups
                shrink(work, unfolded(source, tables, mode), rules[batch, mode], 1.0, copy, False)
                for at in range(0, groups.size, WIDTH):
                    store(remainder, at, load(source, at) - load(copy, at))
            previous = estimate if iteration else groups
            for at in range(0, groups.size, WIDTH):
                old, a, b, c = load(previous, at), load(first, at), load(second, at), load(third, at)
                new = (load(groups, at) + (old * 3 - a - b - c) * rho) * (1 / (1 + 3 * rho))
                change = new * 2 - old
                store(estimate, at, new)
                store(first, at, a + change)
                store(second, at, b + change)
                store(third, at, c + change)
        scatter(batches, batch, estimate, work.failed)
