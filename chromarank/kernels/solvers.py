"""The twins of `patches.solvers`. Each gathers, solves and scatters every batch of a tile."""

import functools
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.kernels.any_rule import shrink_by_any_rules
from chromarank.kernels.batches import (
    Batches,
    Tables,
    batches_of,
    channel_stride,
    gather,
    member_stride,
    offsets,
    scatter,
    unfolded,
    unfolding_tables,
)
from chromarank.kernels.compiling import kernel
from chromarank.kernels.lanes.vectors import WIDTH, aligned, load, maximum, store
from chromarank.kernels.spectral.gains import NotInLanesError, in_lanes, is_compiled, pack
from chromarank.kernels.spectral.quaternions import shrink_quaternions
from chromarank.kernels.spectral.shrinkage import shrink
from chromarank.kernels.spectral.workspace import ENTRY, Workspace, workspace
from chromarank.patches.arrays import Corners, Floats, Indices
from chromarank.patches.groups import MEMBERS, Shape, Sums, Unfolding, matrix_shape
from chromarank.patches.solvers import (
    ChannelWeighted,
    Consensus,
    Direct,
    GroupRule,
    Quaternion,
    RankWeighted,
    SolvedAgain,
    Solver,
    estimate_groups,
)

# From a number of batches and the order of the largest Gram matrix, to one thread's buffers for them.
Room = Callable[[int, int], tuple[Floats, Workspace]]

_NO_SUMS = np.zeros((0, 0, 0), np.float32)


class GroupEstimator:
    """The twin of `estimate_groups`, for one rule and shape. Threads may share it, and it lends each its buffers."""

    def __init__(self, rule: GroupRule, shape: Shape) -> None:
        self._rule, self._shape = rule, shape
        self._idle: list[Room] = []

    def __call__(self, tile: Array, corners: Corners, levels: Array, ranks: Floats | None = None) -> Sums:
        """Whatever the kernels cannot compute, or fail on, is left to the plain code.

        Every lane pays for the highest rank in its batch. So the groups are taken in the order of `ranks`, which an
        earlier call has filled in, and which this one brings up to date.
        """
        ranks = np.zeros(len(corners), np.float32) if ranks is None else ranks
        order, shape = np.argsort(-ranks, kind="stable"), self._shape
        solver = self._rule(levels[order], shape)
        batches = batches_of(tile, corners[order], shape, solver.centred)
        try:
            room = self._idle.pop()
        except IndexError:
            room = functools.cache(self._allocate)
        failed = order
        with suppress(NotInLanesError):
            _solve(solver, shape, batches, room)
            self._idle.append(room)
            ranks[order], failed = batches.ranks[: order.size], order[batches.weights.ravel()[: order.size] < 0]
        sums = batches.sums(tile.shape)
        if not failed.size:
            return sums
        rest = estimate_groups(self._rule, shape, tile, corners[failed], levels[failed])
        return Sums(sums.total + rest.total, sums.cover + rest.cover)

    def _allocate(self, batches: int, order: int) -> tuple[Floats, Workspace]:
        size = self._shape.members * member_stride(self._shape)
        return aligned(batches * size).reshape(batches, size), workspace(order)


def _solve(solver: Solver, shape: Shape, batches: Batches, room: Room) -> None:
    """Only these very classes have twins, as a subclass may compute anything."""

    def room_for(buffers: int, *unfoldings: Unfolding) -> tuple[Floats, Workspace, Tables]:
        order = max(min(matrix_shape(shape, unfolding)) for unfolding in unfoldings)
        return *room(buffers, order), unfolding_tables(shape, *unfoldings)

    groups, pixels = batches.groups, shape.side**2
    if type(solver) is Direct and all(is_compiled(rule, groups) for rule in solver.rules.values()):
        _direct(batches, *room_for(2, *solver.rules), pack(solver.rules.values(), groups), 0)
    elif type(solver) is Direct:
        shrink_by_any_rules(solver.rules, shape, batches, *room_for(2, *solver.rules))
    elif type(solver) is RankWeighted:
        _direct(batches, *room_for(2, MEMBERS), pack([solver.rule], groups), shape.channels * pixels)
    elif type(solver) is Consensus:
        space, rules = room_for(3 + len(solver.rules), *solver.rules), pack(solver.rules.values(), groups)
        _consensus(batches, *space, rules, float(solver.rho), solver.iterations)
    elif type(solver) is ChannelWeighted:
        buffers, work, tables = room_for(3, MEMBERS)
        _channel_weighted(batches, buffers, work, tables, *_steps(solver, shape, groups), _NO_SUMS)
    elif type(solver) is SolvedAgain:
        (buffers, work, tables), sums = room_for(3, MEMBERS), in_lanes(np.zeros((shape.channels, groups)))
        _channel_weighted(batches, buffers, work, tables, *_steps(solver.first, shape, groups), sums)
        if work.failed.any():
            raise NotInLanesError
        sums = sums.transpose(0, 2, 1).reshape(-1, shape.channels)[:groups]
        _solve(solver.second(np.sqrt(sums / (shape.members * pixels), dtype=np.float64)), shape, batches, room)
    elif type(solver) is Quaternion and shape.channels == 3:
        matrix, rules = offsets(shape).reshape(shape.members, -1), pack([solver.rule], groups)
        _quaternion(batches, *room(2, 4 * pixels), matrix[0].copy(), matrix[:, 0].copy(), rules)
    else:
        raise NotInLanesError


def _steps(solver: ChannelWeighted, shape: Shape, groups: int) -> tuple[Floats, Floats, int, int]:
    """Each iteration's rule and blend, and the stride and the pixels of a channel.

    With N = X + A / rho, the next A is rho (N - Z). So the next N is a blend of Y, Z and N, channel by channel.
    """
    squared, rho = np.broadcast_to(solver.trust, (groups, shape.channels)).T ** 2, solver.penalties[:, None, None]
    divisor = squared + rho / 2
    of_input = np.roll(rho, 1) * (1 / rho - 0.5 / divisor)
    blends = in_lanes(np.stack([squared / divisor, rho / 2 / divisor - of_input, of_input], axis=2))
    return pack(solver.rules, groups), blends, channel_stride(shape), shape.side**2


@kernel
def _direct(batches: Batches, buffers: Floats, work: Workspace, tables: Tables, rules: Floats, samples: int) -> None:
    """If a patch's number of `samples` is given, the estimates are weighted as in `RankWeighted`."""
    groups, estimates, modes = buffers[0], buffers[1], rules.shape[1]
    for batch in range(len(rules)):
        gather(batches, batch, groups)
        for mode in range(modes):
            shrink(work, unfolded(groups, tables, mode), rules[batch, mode], 1 / modes, estimates, mode > 0)
        if samples:
            weights = batches.weights[batch]
            store(weights, 0, load(weights, 0) * maximum(samples - load(work.counts, 0), 1))
        scatter(batches, batch, estimates, work)


@kernel
def _consensus(
    batches: Batches, buffers: Floats, work: Workspace, tables: Tables, rules: Floats, rho: float, iterations: int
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


@kernel
def _channel_weighted(
    batches: Batches,
    buffers: Floats,
    work: Workspace,
    tables: Tables,
    rules: Floats,
    blends: Floats,
    stride: int,
    pixels: int,
    removed: Floats,
) -> None:
    """Scatter Z or, if `removed` has room (batches x channels x lanes), only add up (Y - Z)^2 there."""
    groups, inputs, low_rank = buffers[0], buffers[1], buffers[2]
    for batch in range(len(rules)):
        gather(batches, batch, groups)
        for iteration in range(rules.shape[1]):
            for member in range(0, groups.size, batches.mean.size):
                for channel in range(blends.shape[2]):
                    blend, start = blends[batch, iteration, channel], member + channel * stride
                    of_group, of_low_rank, of_input = load(blend, 0), load(blend, WIDTH), load(blend, 2 * WIDTH)
                    for at in range(start, start + stride, WIDTH):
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
                total, start = removed[batch, channel], member + channel * stride
                for at in range(start, start + pixels * WIDTH, WIDTH):
                    difference = load(groups, at) - load(low_rank, at)
                    store(total, 0, load(total, 0) + difference * difference)


@kernel
def _quaternion(
    batches: Batches, buffers: Floats, work: Workspace, rows: Indices, columns: Indices, rules: Floats
) -> None:
    groups, estimates, pixels = buffers[0], buffers[1], rows.size // 3
    room = aligned((pixels + 2) * pixels * ENTRY)
    for batch in range(len(rules)):
        gather(batches, batch, groups)
        shrink_quaternions(work, (groups, rows, columns), rules[batch, 0], estimates, room)
        scatter(batches, batch, estimates, work)
