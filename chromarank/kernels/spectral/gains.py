"""The rules of `patches.rules` in lanes, as the fraction of each singular value that is kept.

Singular values are measured in the rule's own unit, so that no power leaves the range of float32.
"""

from collections.abc import Collection
from typing import TypeGuard

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.kernels.compiling import inline, routine
from chromarank.kernels.lanes.functions import power
from chromarank.kernels.lanes.vectors import WIDTH, Lanes, if_less, load, maximum, sqrt
from chromarank.patches.arrays import Floats
from chromarank.patches.rules import Closed, Reweighted, Rule

_UNIT, _NOISE, _FLOOR, _EPS, _P, _ROUNDS, _STEPS = range(7)


class NotInLanesError(Exception):
    """The kernels do not compute what a solver or its rule states, so LAPACK must. Raised before any batch is done."""


def in_lanes(fields: Array) -> Floats:
    """Rearrange ... x groups as batches x ... x lanes. The last group fills the last batch."""
    batches = -(-fields.shape[-1] // WIDTH)
    padded = fields.take(np.arange(batches * WIDTH), axis=-1, mode="clip").reshape(*fields.shape[:-1], batches, WIDTH)
    return np.ascontiguousarray(np.moveaxis(padded, -2, 0), np.float32)


def is_compiled(rule: Rule, groups: int) -> TypeGuard[Reweighted | Closed]:
    """Whether `gains` computes exactly this rule for so many groups. A subclass may compute anything."""
    if type(rule) is Closed and rule.strength.size == groups:
        return bool(rule.eps < 1e-9 or np.all(rule.eps <= rule.unit))  # a larger eps makes some values negative
    if type(rule) is Reweighted and rule.strength.size == groups:
        return bool(rule.rounds > 0 and 0 < rule.p <= 1 and rule.strength.min() >= 0)
    return False


def pack(rules: Collection[Rule], groups: int) -> Floats:
    """Rules for so many groups as batches x rules x fields x lanes. The closed rule is the one with no rounds."""
    fields = np.zeros((len(rules), _STEPS + 1, groups))
    for packed, rule in zip(fields, rules, strict=True):
        if not is_compiled(rule, groups):
            raise NotInLanesError
        packed[_UNIT] = unit = np.maximum(rule.unit, 1e-9)
        packed[_FLOOR] = rule.floor**2
        if isinstance(rule, Closed):
            packed[_EPS] = rule.eps / unit
        else:
            packed[_NOISE] = rule.noise / unit**2
            packed[_P], packed[_ROUNDS], packed[_STEPS] = rule.p, rule.rounds, rule.steps
    return in_lanes(fields)


@inline
def squared_floor(rule: Floats) -> Lanes:
    return load(rule, _FLOOR * WIDTH)


@routine
def gains(rule: Floats, squares: Lanes) -> Lanes:
    """The gains rule(s) / s of the singular values s, given their squares."""
    s = sqrt(squares + 1e-30) / load(rule, _UNIT * WIDTH)
    p, rounds, steps = rule[_P, 0], int(rule[_ROUNDS, 0]), int(rule[_STEPS, 0])
    if rounds == 0:
        eps = load(rule, _EPS * WIDTH)
        kept = (s - eps + sqrt(maximum((s + eps) * (s + eps) - 4, 0))) * 0.5
    else:
        kept = sqrt(maximum(s * s - load(rule, _NOISE * WIDTH), 0))
        for _ in range(rounds):
            kept = maximum(s - 1 / kept, 0) if p == 1 else _threshold(s, power(kept, -1 / p), p, steps)
    return if_less(squared_floor(rule), squares, kept / s, 0)


@inline
def _threshold(s: Lanes, weight: Lanes, p: float, steps: int) -> Lanes:
    least = power(weight * (2 * (1 - p)), 1 / (2 - p)) * (1 + p / (2 * (1 - p)))
    estimate = s
    for _ in range(steps):
        estimate = s - weight * p * power(estimate, p - 1)
    return if_less(least, s, estimate, 0)
