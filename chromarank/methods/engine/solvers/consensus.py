"""ADMM for a sum of norms of a group's unfoldings, with one copy of the group for each."""

from dataclasses import dataclass

import numpy as np

from chromarank.errors import InputError
from chromarank.imaging.arrays import Array
from chromarank.methods.engine.batches import Batches, Shape, gather, scatter
from chromarank.methods.engine.compiling import kernel
from chromarank.methods.engine.lanes import WIDTH, Floats, load, store
from chromarank.methods.engine.rules import Rule
from chromarank.methods.engine.selection import Indices
from chromarank.methods.engine.solvers.base import (
    Solver,
    Unfolding,
    largest_order,
    shrink_unfolding,
    unfolded,
    unfolding_tables,
)
from chromarank.methods.engine.spectral.gains import pack
from chromarank.methods.engine.spectral.shrinkage import shrink
from chromarank.methods.engine.spectral.workspace import Workspace


@dataclass(frozen=True)
class Consensus(Solver):
    """From X = Y and D = 0, repeat: Z_m = rule_m(X + D_m); X = (Y + rho sum(Z_m - D_m)) / (1 + n rho); D_m += X - Z_m.

    The n rules' strengths are already divided by rho.
    """

    rules: dict[Unfolding, Rule]
    rho: float
    iterations: int

    def __post_init__(self) -> None:
        if not self.rules or self.iterations < 1:
            raise InputError("ADMM needs at least one rule and one iteration")

    @property
    def buffers(self) -> int:
        return 3 + len(self.rules)

    def order(self, shape: Shape) -> int:
        return largest_order(shape, self.rules)

    def solve(self, groups: Array) -> Array:
        estimate, duals = groups, np.zeros((len(self.rules), *groups.shape))
        for _ in range(self.iterations):
            pairs = zip(duals, self.rules.items(), strict=True)
            copies = np.array([shrink_unfolding(estimate + dual, *rule) for dual, rule in pairs])
            estimate = (groups + self.rho * (copies - duals).sum(axis=0)) / (1 + len(self.rules) * self.rho)
            duals += estimate - copies
        return estimate

    def solve_in_lanes(self, shape: Shape, batches: Batches, buffers: Floats, work: Workspace) -> None:
        tables, rules = unfolding_tables(shape, *self.rules), pack(list(self.rules.values()), batches.groups)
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
    """The state is X and each N_m = X + D_m. Once Z_m is known, N_m - Z_m takes the place of N_m."""
    groups, estimate, copy, inputs = buffers[0], buffers[1], buffers[2], buffers[3:]
    modes, joined = len(inputs), inputs.reshape(-1)
    for batch in range(len(rules)):
        gather(batches, batch, groups)
        for iteration in range(iterations):
            for mode in range(modes):
                remainder = inputs[mode]
                source = remainder if iteration else groups
                shrink(work, unfolded(source, tables, mode), rules[batch, mode], 1.0, copy, False)
                for at in range(0, groups.size, WIDTH):
                    store(remainder, at, load(source, at) - load(copy, at))
            previous = estimate if iteration else groups
            for at in range(0, groups.size, WIDTH):
                old = load(previous, at)
                pull = old * modes - load(joined, at)
                for mode in range(1, modes):
                    pull -= load(joined, at + mode * groups.size)
                new = (load(groups, at) + pull * rho) * (1 / (1 + modes * rho))
                change = new * 2 - old
                store(estimate, at, new)
                for mode in range(modes):
                    store(joined, at + mode * groups.size, load(joined, at + mode * groups.size) + change)
        scatter(batches, batch, estimate, work)
