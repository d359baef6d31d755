"""Shrink one or more unfoldings of a group once, and take the mean."""

import inspect
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from chromarank.errors import InputError
from chromarank.imaging.arrays import Array
from chromarank.methods.engine.batches import Batches, NotInLanesError, Shape, gather, scatter
from chromarank.methods.engine.compiling import kernel
from chromarank.methods.engine.lanes import Floats
from chromarank.methods.engine.rules import Rule, Shrink, as_rule
from chromarank.methods.engine.selection import Indices
from chromarank.methods.engine.solvers.any_rule import shrink_by_any_rules
from chromarank.methods.engine.solvers.base import (
    Solver,
    Unfolding,
    largest_order,
    matrix_shape,
    shrink_unfolding,
    unfolded,
    unfolding_tables,
)
from chromarank.methods.engine.spectral.gains import pack
from chromarank.methods.engine.spectral.shrinkage import shrink
from chromarank.methods.engine.spectral.workspace import Workspace


@dataclass(frozen=True)
class Direct(Solver):
    rules: dict[Unfolding, Rule]
    centred: bool = True

    def __post_init__(self) -> None:
        if not self.rules:
            raise InputError("a group needs at least one rule")

    def order(self, shape: Shape) -> int:
        return largest_order(shape, self.rules)

    def solve(self, groups: Array) -> Array:
        return np.asarray(sum(shrink_unfolding(groups, *pair) for pair in self.rules.items()) / len(self.rules))

    def solve_in_lanes(self, shape: Shape, batches: Batches, buffers: Floats, work: Workspace) -> None:
        try:
            packed = pack(list(self.rules.values()), batches.groups)
        except NotInLanesError:
            pass  # and go on outside the handler, so that a rule's own error is not chained to this one
        else:
            return _solve(batches, buffers, work, unfolding_tables(shape, *self.rules), packed)
        return shrink_by_any_rules(self.rules, shape, batches, buffers, work)


def shrinking_by(rule: Shrink, unfoldings: Sequence[Unfolding]) -> Callable[[Array, Shape], Direct]:
    """A user's rule(values, sigma, shape) as the rule for a group."""
    try:
        inspect.signature(rule).bind("values", "sigma", "shape")
    except (TypeError, ValueError):
        raise InputError(f"shrink must be a function of (values, sigma, shape), and {rule!r} is not") from None
    return lambda levels, shape: Direct({each: as_rule(rule, levels, matrix_shape(shape, each)) for each in unfoldings})


@kernel
def _solve(batches: Batches, buffers: Floats, work: Workspace, tables: tuple[Indices, Indices], rules: Floats) -> None:
    groups, estimates, modes = buffers[0], buffers[1], rules.shape[1]
    for batch in range(len(rules)):
        gather(batches, batch, groups)
        for mode in range(modes):
            shrink(work, unfolded(groups, tables, mode), rules[batch, mode], 1 / modes, estimates, mode > 0)
        scatter(batches, batch, estimates, work)
