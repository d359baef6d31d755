"""Denoising a plane with total variation, by A. Beck and M. Teboulle's fast gradient projection (2009).

To minimise t TV(Z) + |Z - T|^2 / 2, it climbs the dual problem: Z = T - t D^T p, with |p| <= 1 and D the forward
differences, which are 0 in the last row and column. That bound holds for each entry of p or, if TV is isotropic, for
the length of each pixel's pair.
"""

import math

import numpy as np

from chromarank.methods.engine.compiling import kernel, routine
from chromarank.methods.operators.differences import difference, difference_adjoint
from chromarank.methods.operators.planes import Floats
from chromarank.runtime.execution import current


def denoise(plane: Floats, weight: float, dual: Floats, steps: int, *, isotropic: bool = False) -> Floats:
    """Take `steps` steps from `dual` (2 x H x W, zeros at first), and leave the last in it to start the next call."""
    if weight == 0:
        return plane
    momenta = _momenta(steps).astype(plane.dtype)
    if current().backend == "fast":
        result, ahead = np.empty_like(plane), dual.copy()
        rate = plane.dtype.type(1 / (8 * weight))
        _climb(plane, plane.dtype.type(weight), rate, momenta, isotropic, dual, ahead, result)
        return result
    ahead = dual.copy()
    for momentum in momenta:
        climbed = ahead + _differences(plane - weight * _adjoint(ahead)) / (8 * weight)
        climbed = climbed / np.maximum(np.hypot(*climbed), 1) if isotropic else climbed.clip(-1, 1)
        ahead = climbed + momentum * (climbed - dual)
        dual[:] = climbed
    return np.asarray(plane - weight * _adjoint(dual))


def _momenta(steps: int) -> Floats:
    paces = [1.0]
    for _ in range(steps):
        paces.append((1 + math.sqrt(1 + 4 * paces[-1] ** 2)) / 2)
    return np.asarray((np.array(paces[:-1]) - 1) / paces[1:])


def _differences(plane: Floats) -> Floats:
    return np.stack([difference(plane, 0), difference(plane, 1)])


def _adjoint(field: Floats) -> Floats:
    return np.asarray(difference_adjoint(field[0], 0) + difference_adjoint(field[1], 1))


@kernel
def _climb(
    plane: Floats,
    weight: float,
    rate: float,
    momenta: Floats,
    isotropic: bool,
    dual: Floats,
    ahead: Floats,
    result: Floats,
) -> None:
    """The same steps in one sweep each: a row of the dual is updated as soon as the row of Z below it is known."""
    height = len(plane)
    for momentum in momenta:
        _primal_row(plane, weight, ahead, 0, result[0])
        for row in range(height):
            if row + 1 < height:
                _primal_row(plane, weight, ahead, row + 1, result[row + 1])
            here, below = result[row], result[min(row + 1, height - 1)]
            if isotropic:
                _dual_pairs(here, below, rate, momentum, dual[0, row], dual[1, row], ahead[0, row], ahead[1, row])
            else:
                _dual_row(here, below, rate, momentum, dual[0, row], ahead[0, row])
                _dual_row(here, here[1:], rate, momentum, dual[1, row], ahead[1, row])
    for row in range(height):
        _primal_row(plane, weight, dual, row, result[row])


@routine
def _primal_row(plane: Floats, weight: float, dual: Floats, row: int, out: Floats) -> None:
    given, down, along = plane[row], dual[0, row], dual[1, row]
    above = dual[0, row - 1]  # for the first row this is the last, which is 0
    out[0] = given[0] + weight * (down[0] - above[0] + along[0])
    for left in range(len(out) - 1):
        column = left + 1
        out[column] = given[column] + weight * (down[column] - above[column] + along[column] - along[left])


@routine
def _dual_row(first: Floats, second: Floats, rate: float, momentum: float, dual: Floats, ahead: Floats) -> None:
    bound = np.float32(1)
    for column in range(len(second)):
        climbed = min(max(ahead[column] + rate * (second[column] - first[column]), -bound), bound)
        ahead[column] = climbed + momentum * (climbed - dual[column])
        dual[column] = climbed


@routine
def _dual_pairs(
    here: Floats,
    below: Floats,
    rate: float,
    momentum: float,
    down: Floats,
    along: Floats,
    down_ahead: Floats,
    along_ahead: Floats,
) -> None:
    for column in range(len(here) - 1):
        along_ahead[column] += rate * (here[column + 1] - here[column])
    for column in range(len(here)):
        p, q = down_ahead[column] + rate * (below[column] - here[column]), along_ahead[column]
        length = max(np.sqrt(p * p + q * q), np.float32(1))
        p, q = p / length, q / length
        down_ahead[column], along_ahead[column] = p + momentum * (p - down[column]), q + momentum * (q - along[column])
        down[column], along[column] = p, q
