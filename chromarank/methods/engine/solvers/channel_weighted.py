"""ADMM for a low-rank group whose channels are trusted unequally."""

from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from chromarank.errors import InputError
from chromarank.imaging.arrays import Array
from chromarank.methods.engine.batches import Batches, NotInLanesError, Shape, gather, scatter
from chromarank.methods.engine.compiling import kernel
from chromarank.methods.engine.lanes import WIDTH, Floats, load, store
from chromarank.methods.engine.rules import Rule
from chromarank.methods.engine.selection import Indices
from chromarank.methods.engine.solvers.base import MEMBERS, Solver, shrink_unfolding, unfolded, unfolding_tables
from chromarank.methods.engine.spectral.gains import in_lanes, pack
from chromarank.methods.engine.spectral.shrinkage import shrink
from chromarank.methods.engine.spectral.workspace import Workspace


@dataclass(frozen=True)
class ChannelWeighted(Solver):
    """From Z = A = 0, for each penalty rho and its rule: X = (W^2 Y + rho Z / 2 - A / 2) / (W^2 + rho / 2);
    Z = rule(X + A / rho); A += rho (X - Z). The estimate is the last Z.
    """

    trust: Array  # W, as groups x channels
    penalties: Array
    rules: list[Rule]
    buffers = 3

    def __post_init__(self) -> None:
        if not 0 < len(self.rules) == len(self.penalties):
            raise InputError(f"ADMM needs a rule for each penalty, and has {len(self.rules)} for {len(self.penalties)}")

    def iterates(self, groups: Array) -> Iterator[tuple[Array, Array]]:
        """X and Z after each iteration."""
        squared = self.trust[:, None, :, None, None] ** 2
        low_rank, dual = np.zeros((2, *groups.shape))
        for rho, rule in zip(self.penalties, self.rules, strict=True):
            fitted = (squared * groups + (rho * low_rank - dual) / 2) / (squared + rho / 2)
            low_rank = shrink_unfolding(fitted + dual / rho, MEMBERS, rule)
            dual += rho * (fitted - low_rank)
            yield fitted, low_rank

    def solve(self, groups: Array) -> Array:
        return deque(self.iterates(groups), maxlen=1)[0][1]

    def solve_in_lanes(self, shape: Shape, batches: Batches, buffers: Floats, work: Workspace) -> None:
        self.iterate_in_lanes(shape, batches, buffers, work, np.zeros((0, 0, 0), np.float32))

    def iterate_in_lanes(
        self, shape: Shape, batches: Batches, buffers: Floats, work: Workspace, removed: Floats
    ) -> None:
        """Scatter Z or, if `removed` has room (batches x channels x lanes), only add up (Y - Z)^2 there."""
        # With N = X + A / rho, the next A is rho (N - Z). So the next N is a blend of Y, Z and N, channel by channel.
        squared = np.broadcast_to(self.trust, (batches.groups, shape.channels)).T ** 2
        rho = self.penalties[:, None, None]
        divisor = squared + rho / 2
        of_input = np.roll(rho, 1) * (1 / rho - 0.5 / divisor)
        blends = in_lanes(np.stack([squared / divisor, rho / 2 / divisor - of_input, of_input], axis=2))
        rules = pack(self.rules, batches.groups)
        _solve(
            batches,
            buffers,
            work,
            unfolding_tables(shape, MEMBERS),
            rules,
            blends,
            shape.channel_stride,
            shape.side**2,
            removed,
        )


@dataclass(frozen=True)
class SolvedAgain(Solver):
    """Solve each group, and then solve it afresh, knowing the RMS that the first solution removed from each channel."""

    first: ChannelWeighted
    second: Callable[[Array], Solver]  # from groups x channels
    buffers = ChannelWeighted.buffers

    def solve(self, groups: Array) -> Array:
        return self.second(np.sqrt(np.mean((groups - self.first.solve(groups)) ** 2, axis=(1, 3, 4)))).solve(groups)

    def solve_in_lanes(self, shape: Shape, batches: Batches, buffers: Floats, work: Workspace) -> None:
        sums = np.zeros((len(batches.weights), shape.channels, WIDTH), np.float32)
        self.first.iterate_in_lanes(shape, batches, buffers, work, sums)
        if work.failed.any():
            raise NotInLanesError
        sums = sums.transpose(0, 2, 1).reshape(-1, shape.channels)[: batches.groups]
        removed = np.sqrt(sums / (shape.members * shape.side**2), dtype=np.float64)
        self.second(removed).solve_in_lanes(shape, batches, buffers, work)


@kernel
def _solve(
    batches: Batches,
    buffers: Floats,
    work: Workspace,
    tables: tuple[Indices, Indices],
    rules: Floats,
    blends: Floats,
    channel_stride: int,
    pixels: int,
    removed: Floats,
) -> None:
    groups, inputs, low_rank = buffers[0], buffers[1], buffers[2]
    for batch in range(len(rules)):
        gather(batches, batch, groups)
        for iteration in range(rules.shape[1]):
            for member in range(0, groups.size, batches.mean.size):
                for channel in range(blends.shape[2]):
                    blend, start = blends[batch, iteration, channel], member + channel * channel_stride
                    of_group, of_low_rank, of_input = load(blend, 0), load(blend, WIDTH), load(blend, 2 * WIDTH)
                    for at in range(start, start + channel_stride, WIDTH):
                        value = of_group * load(groups, at)
                        if iteration:
                            value += of_low_rank * load(low_rank, at) + of_input * load(inputs, at)
                        store(inputs, at, value)
            shrink(work, unfolded(inputs, tables, 0), rules[batch, iteration], 1.0, low_rank, False)
        if not removed.size:
            scatter(batches, batch, low_rank, work)
            continue
        for member in range(0, groups.size, batches.mean.size):
            for channel in range(blends.shape[2]):
                total, start = removed[batch, channel], member + channel * channel_stride
                for at in range(start, start + pixels * WIDTH, WIDTH):
                    difference = load(groups, at) - load(low_rank, at)
                    store(total, 0, load(total, 0) + difference * difference)
