"""The inner loops of `methods.proximal.total_variation`."""

import numpy as np

from chromarank.imaging.arrays import EPS, Array
from chromarank.kernels.compiling import kernel, routine
from chromarank.patches.arrays import Samples


@kernel
def climb(
    plane: Samples,
    weight: float,
    rate: float,
    momenta: Samples,
    isotropic: bool,
    dual: Samples,
    ahead: Samples,
    result: Samples,
) -> None:
    """The steps of `denoise`, all in one sweep, so that the rows in use stay in the processor's cache.

    Each step follows one row behind the step before it, and updates a row of the dual once Z is known below that row.
    """
    height, steps = len(plane), len(momenta)
    for front in range(height + steps):
        for step in range(max(front + 1 - height, 0), min(front + 1, steps)):
            row, momentum = front - step, momenta[step]
            for needed in range(row + 1 if row else 0, min(row + 2, height)):
                _primal_row(plane, weight, ahead, needed, result[needed])
            here, below = result[row], result[min(row + 1, height - 1)]
            if isotropic:
                _dual_pairs(here, below, rate, momentum, dual[0, row], dual[1, row], ahead[0, row], ahead[1, row])
            else:
                _dual_row(here, below, rate, momentum, dual[0, row], ahead[0, row])
                _dual_row(here, here[1:], rate, momentum, dual[1, row], ahead[1, row])
        if front >= steps:
            _primal_row(plane, weight, dual, front - steps, result[front - steps])


@routine
def _primal_row(plane: Samples, weight: float, dual: Samples, row: int, out: Samples) -> None:
    given, down, along = plane[row], dual[0, row], dual[1, row]
    above = dual[0, row - 1]  # for the first row this is the last, which is 0
    out[0] = given[0] + weight * (down[0] - above[0] + along[0])
    for left in range(len(out) - 1):
        column = left + 1
        out[column] = given[column] + weight * (down[column] - above[column] + along[column] - along[left])


@routine
def _dual_row(first: Samples, second: Samples, rate: float, momentum: float, dual: Samples, ahead: Samples) -> None:
    bound = np.float32(1)
    for column in range(len(second)):
        climbed = min(max(ahead[column] + rate * (second[column] - first[column]), -bound), bound)
        ahead[column] = climbed + momentum * (climbed - dual[column])
        dual[column] = climbed


@routine
def _dual_pairs(
    here: Samples,
    below: Samples,
    rate: float,
    momentum: float,
    down: Samples,
    along: Samples,
    down_ahead: Samples,
    along_ahead: Samples,
) -> None:
    for column in range(len(here) - 1):
        along_ahead[column] += rate * (here[column + 1] - here[column])
    for column in range(len(here)):
        p, q = down_ahead[column] + rate * (below[column] - here[column]), along_ahead[column]
        length = max(np.sqrt(p * p + q * q), np.float32(1))
        p, q = p / length, q / length
        down_ahead[column], along_ahead[column] = p + momentum * (p - down[column]), q + momentum * (q - along[column])
        down[column], along[column] = p, q


@kernel
def split_edges(plane: Array, dual_down: Array, dual_along: Array, threshold: float) -> Array:
    """The steps of `split_edges`, in two sweeps. The first column of `along` repeats its last."""
    height, width = plane.shape
    down, along, pull = np.empty((height, width)), np.empty((height, width + 1)), np.empty((height, width))
    right = np.empty(width)
    for row in range(height):
        own, below = plane[row], plane[(row + 1) % height]
        for i in range(width - 1):
            right[i] = own[i + 1]
        right[-1] = own[0]
        for i in range(width):
            a, b = below[i] - own[i] + dual_down[row, i], right[i] - own[i] + dual_along[row, i]
            length = np.sqrt(a * a + b * b)
            gain = max(length - threshold, 0) / max(length, EPS)
            rest_a, rest_b = a - a * gain, b - b * gain
            dual_down[row, i], down[row, i] = rest_a, a * gain - rest_a
            dual_along[row, i], along[row, i + 1] = rest_b, b * gain - rest_b
        along[row, 0] = along[row, width]
    for row in range(height):
        for i in range(width):
            pull[row, i] = down[row - 1, i] - down[row, i] + along[row, i] - along[row, i + 1]
    return pull
