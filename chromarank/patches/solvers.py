"""What is done to a group: one shrinkage, either of two ADMMs, or a shrinkage of quaternions.

A patch method is a rule for a group, which is a function from the groups' noise levels and shape to a solver.
"""

import inspect
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from chromarank.errors import InputError, NotApplicableError
from chromarank.imaging.arrays import Array
from chromarank.imaging.tensors import AnyArray, contiguous, zeros
from chromarank.patches.arrays import Corners
from chromarank.patches.groups import MEMBERS, Shape, Sums, Unfolding, aggregate, gather, matrix_shape, sum_over_stacks
from chromarank.patches.rules import Reweighted, Rule, Shrink, shrink_by_adjoint, shrink_unfolding


class Solver(ABC):
    """Estimates a stack of groups, each with its own strengths."""

    centred = True  # whether the mean member is taken out first and put back after

    @abstractmethod
    def solve(self, groups: Array) -> Array:
        """The estimates."""

    def weights(self, groups: AnyArray) -> AnyArray:
        """How much each group's estimate counts."""
        return zeros((len(groups),), groups) + 1


GroupRule = Callable[[Array, Shape], Solver]  # the noise levels are groups x channels


def estimate_groups(rule: GroupRule, shape: Shape, tile: Array, corners: Corners, levels: Array) -> Sums:
    """Gather, solve and aggregate the groups at `corners` (groups x members) of a tile (rows x columns x channels)."""
    tile = contiguous(tile)

    def estimate(stack: slice) -> Sums:
        solver, groups = rule(levels[stack], shape), gather(tile, corners[stack], shape.side)
        mean = groups.mean(axis=1, keepdims=True) if solver.centred else 0
        groups -= mean
        return aggregate(tile.shape, corners[stack], solver.solve(groups) + mean, solver.weights(groups)[:, None])

    return sum_over_stacks(estimate, tile, corners, shape.side)


@dataclass(frozen=True)
class Direct(Solver):
    """Shrink one or more unfoldings of a group once, and take the mean."""

    rules: dict[Unfolding, Rule]
    centred: bool = True

    def solve(self, groups: AnyArray) -> AnyArray:
        return sum(shrink_unfolding(groups, *pair) for pair in self.rules.items()) / len(self.rules)


def shrinking_by(rule: Shrink, unfoldings: Sequence[Unfolding]) -> GroupRule:
    """A user's rule(values, sigma, shape) as the rule for a group."""
    try:
        inspect.signature(rule).bind("values", "sigma", "shape")
    except (TypeError, ValueError):
        raise InputError(f"shrink must be a function of (values, sigma, shape), and {rule!r} is not") from None

    def of_unfolding(levels: Array, matrix: tuple[int, int]) -> Rule:
        return lambda values: rule(values, levels[:, :1].astype(np.float64), matrix)

    return lambda levels, shape: Direct({each: of_unfolding(levels, matrix_shape(shape, each)) for each in unfoldings})


@dataclass(frozen=True)
class RankWeighted(Solver):
    """Shrink a group once. An estimate of rank r, with n samples in each patch, has the weight max(n - r, 1)."""

    rule: Reweighted

    def solve(self, groups: Array) -> AnyArray:
        return shrink_unfolding(groups, MEMBERS, self.rule)

    def weights(self, groups: Array) -> Array:
        matrices = groups.reshape(*groups.shape[:2], -1)
        values = np.linalg.svd(matrices, compute_uv=False).astype(np.float64)
        return np.asarray(np.maximum(matrices.shape[2] - np.count_nonzero(self.rule(values), axis=1), 1.0))


@dataclass(frozen=True)
class Consensus(Solver):
    """ADMM for a sum of norms of a group's unfoldings, with one copy of the group for each.

    From X = Y and D = 0, repeat: Z_m = rule_m(X + D_m); X = (Y + rho sum(Z_m - D_m)) / (1 + n rho); D_m += X - Z_m.
    The n rules' strengths are already divided by rho.
    """

    rules: dict[Unfolding, Rule]
    rho: float
    iterations: int

    def solve(self, groups: Array) -> Array:
        estimate, duals = groups, np.zeros((len(self.rules), *groups.shape))
        for _ in range(self.iterations):
            pairs = zip(duals, self.rules.items(), strict=True)
            copies = np.array([shrink_unfolding(estimate + dual, *rule) for dual, rule in pairs])
            estimate = (groups + self.rho * (copies - duals).sum(axis=0)) / (1 + len(self.rules) * self.rho)
            duals += estimate - copies
        return estimate


@dataclass(frozen=True)
class ChannelWeighted(Solver):
    """ADMM for a group of low rank whose channels are trusted unequally.

    From Z = A = 0, for each penalty rho and its rule: X = (W^2 Y + rho Z / 2 - A / 2) / (W^2 + rho / 2);
    Z = rule(X + A / rho); A += rho (X - Z). The estimate is the last Z.
    """

    trust: Array  # W, as groups x channels
    penalties: Array
    rules: list[Rule]

    def iterates(self, groups: Array) -> Iterator[tuple[Array, Array]]:
        """X and Z after each iteration."""
        squared = self.trust[:, None, :, None, None] ** 2
        low_rank = dual = zeros(groups.shape, groups)
        for rho, rule in zip(self.penalties, self.rules, strict=True):
            fitted = (squared * groups + (rho * low_rank - dual) / 2) / (squared + rho / 2)
            low_rank = shrink_unfolding(fitted + dual / rho, MEMBERS, rule)
            dual = dual + rho * (fitted - low_rank)
            yield fitted, low_rank

    def solve(self, groups: Array) -> Array:
        return deque(self.iterates(groups), maxlen=1)[0][1]


@dataclass(frozen=True)
class SolvedAgain(Solver):
    """Solve each group, and then solve it afresh, knowing the RMS that the first solution removed from each channel."""

    first: ChannelWeighted
    second: Callable[[Array], Solver]  # from groups x channels

    def solve(self, groups: Array) -> Array:
        return self.second(np.sqrt(np.mean((groups - self.first.solve(groups)) ** 2, axis=(1, 3, 4)))).solve(groups)


@dataclass(frozen=True)
class Quaternion(Solver):
    """Shrink a colour group as a matrix of the pure quaternions R i + G j + B k, and drop the result's real part."""

    rule: Rule

    def solve(self, groups: Array) -> Array:
        if groups.shape[2] != 3:
            raise NotApplicableError(f"a pure quaternion holds three channels, and the image has {groups.shape[2]}")
        red, green, blue = groups.reshape(*groups.shape[:3], -1).transpose(2, 0, 3, 1)  # a patch is a column
        return shrink_by_adjoint(red, green, blue, self.rule).transpose(1, 3, 0, 2).reshape(groups.shape)
