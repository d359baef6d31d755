"""The rules that shrink a singular value, as the papers state them. `kernels.spectral.gains` compiles them.

A rule is any function of an array of groups x singular values. The two here hold one strength for each group.
"""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from chromarank.errors import InputError
from chromarank.imaging.arrays import EPS, Array
from chromarank.imaging.tensors import AnyArray, is_tensor, namespace, root
from chromarank.patches.groups import Unfolding

Rule = Callable[[Array], ArrayLike]
Shrink = Callable[[Array, Array, tuple[int, int]], ArrayLike]  # a user's rule(values, sigma, shape)


def generalised_soft_threshold(values: AnyArray, weight: AnyArray, p: float, steps: int) -> AnyArray:
    """The minimiser of (z - value)^2 / 2 + weight |z|^p (Zuo, Meng, Zhang, Feng and Zhang, ICCV 2013)."""
    xp, size = namespace(values), abs(values)
    if p == 1:
        return xp.sign(values) * (size - weight).clip(min=0)
    kept = size > (2 * weight * (1 - p)) ** (1 / (2 - p)) * (1 + p / (2 * (1 - p)))
    estimate = size
    for _ in range(steps):
        estimate = size - weight * p * xp.where(kept, estimate, 1) ** (p - 1)
    return xp.where(kept, xp.sign(values) * estimate, 0)


@dataclass(frozen=True)
class Reweighted:
    """From d = sqrt(max(s^2 - noise, 0)), repeat d <- GST(s; strength / (d^(1/p) + eps), p, steps) `rounds` times.

    At p = 1 that is WNNM's d <- max(s - strength / (d + eps), 0).
    """

    strength: Array
    noise: Array
    rounds: int = 3
    p: float = 1.0
    steps: int = 0

    def __call__(self, values: AnyArray) -> AnyArray:
        kept = root(values**2 - self.noise[:, None])
        for _ in range(self.rounds):
            weight = self.strength[:, None] / (kept ** (1 / self.p) + EPS)
            kept = generalised_soft_threshold(values, weight, self.p, self.steps)
        return kept

    @property
    def unit(self) -> Array:
        """The unit of singular values in which the strength is 1."""
        return np.asarray(self.strength ** (1 / (2 + 1 / self.p - self.p)))

    @property
    def floor(self) -> Array:
        """Just under the least singular value that survives."""
        noise, unit = np.sqrt(self.noise), self.unit
        noises, floors = _floors(self.rounds, self.p, self.steps)
        return np.maximum(0.998 * unit * np.interp(noise / (unit + EPS), noises, floors), noise)


@functools.lru_cache(maxsize=64)
def _floors(rounds: int, p: float, steps: int) -> tuple[Array, Array]:
    """At a strength of 1, the least surviving singular value for each of a range of sqrt(noise), by bisection."""
    noises = np.r_[0:4:0.02, np.geomspace(4, 100, 50)]
    rule, low, high = Reweighted(np.ones_like(noises), noises**2, rounds, p, steps), noises, noises + 4
    for _ in range(16):
        middle = (low + high) / 2
        survives = rule(middle[:, None])[:, 0] > 0
        low, high = np.where(survives, low, middle), np.where(survives, middle, high)
    return noises, low


@dataclass(frozen=True)
class Closed:
    """The fixed point of reweighting: (s - eps + sqrt(D)) / 2 where D = (s + eps)^2 - 4 strength > 0, and else 0."""

    strength: Array
    eps: float = EPS

    def __call__(self, values: Array) -> Array:
        discriminant = (values + self.eps) ** 2 - 4 * self.strength[:, None]
        return np.where(discriminant > 0, (values - self.eps + np.sqrt(np.abs(discriminant))) / 2, 0)

    @property
    def unit(self) -> Array:
        return np.sqrt(self.strength)

    @property
    def floor(self) -> Array:
        return np.maximum(2 * self.unit - self.eps, 0)


def shrunk_values(rule: Rule, values: Array) -> Array:
    """What a rule makes of the values, checked. It gets a copy, so it may work in place."""
    returned = rule(values.copy())
    shrunk = np.asarray(returned)
    if shrunk.dtype.kind not in "uif":
        kind = f"values of the type {shrunk.dtype}" if shrunk.ndim else type(returned).__name__
        raise InputError(f"the shrinkage rule returned {kind}, and not the new singular values as real numbers")
    if shrunk.shape != values.shape:
        raise InputError(
            f"the shrinkage rule returned the shape {shrunk.shape} for singular values of the shape {values.shape}"
        )
    if not np.isfinite(shrunk).all():
        value = values[~np.isfinite(shrunk)][0]
        raise InputError(f"the shrinkage rule returned NaN or infinity, as for the singular value {value:.4g}")
    return shrunk.astype(np.float64, copy=False)


def shrink_matrices(matrices: AnyArray, rule: Rule) -> AnyArray:
    """U rule(S) V' for each of a stack of matrices. Arrays go through LAPACK's SVD, the most accurate way."""
    rows, columns = matrices.shape[1:]
    if is_tensor(matrices):
        from chromarank.patches.gradients import shrink_through_gram

        return shrink_through_gram(matrices, rule) if rows <= columns else shrink_through_gram(matrices.mT, rule).mT
    if rows < columns:  # LAPACK is quicker on the tall one
        return shrink_matrices(matrices.mT, rule).mT
    left, values, right = np.linalg.svd(matrices, full_matrices=False)
    return left * shrunk_values(rule, values)[:, None] @ right


def shrink_unfolding(groups: AnyArray, unfolding: Unfolding, rule: Rule) -> AnyArray:
    """Unfold each group, shrink its singular values and fold it back."""
    xp, axes, front = namespace(groups), tuple(axis + 1 for axis in unfolding), tuple(range(1, len(unfolding) + 1))
    moved = xp.moveaxis(groups, axes, front)
    matrices = moved.reshape(len(groups), math.prod(groups.shape[axis] for axis in axes), -1)
    return xp.moveaxis(shrink_matrices(matrices, rule).reshape(moved.shape), front, axes)


def shrink_by_adjoint(red: Array, green: Array, blue: Array, rule: Rule) -> Array:
    """For stacks of matrices A + B j, shrink [[A, B], [-conj(B), conj(A)]], which has their singular values twice."""
    a, b = 1j * red, green + 1j * blue
    shrunk = shrink_matrices(np.block([[a, b], [-b.conj(), a.conj()]]), rule)
    new_a, new_b = np.split(shrunk[:, : red.shape[1]], 2, axis=2)
    return np.array([new_a.imag, new_b.real, new_b.imag])
