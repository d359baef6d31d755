"""GID's prefilter and its affinities, with neighbouring entries of a row in the lanes."""

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.kernels.compiling import kernel
from chromarank.kernels.lanes.functions import exp, lane_max
from chromarank.kernels.lanes.vectors import WIDTH, aligned, consecutive, load, maximum, minimum, splat, store
from chromarank.patches.arrays import Floats
from chromarank.runtime.execution import in_parallel

_RADIUS = 10
_LEAST_EXPONENT = -30  # the product of two affinities must not be denormal, which would be slow
_BLOCK = consecutive(4)
_STEP = len(_BLOCK) * WIDTH


def non_local_means(image: Image, sigma: float, side: int, width: float) -> Image:
    """Average over 21 x 21 pixels by exp(-max(d - 2 sigma^2, 0) / width^2), with d the patches' mean square gap."""
    (height, breadth), margin = image.shape, _RADIUS + side // 2
    padded = np.pad(image, [(margin, margin), (margin, margin + _STEP)], "symmetric").astype(np.float32, order="C")
    allowance, rate = 2 * (sigma / width) ** 2, 1 / (side * width) ** 2
    shifts = in_parallel(lambda row: _shift_row(padded, row, breadth, int(side), allowance, rate), range(height))
    return np.asarray(image + np.array(list(shifts)))


@kernel
def _shift_row(padded: Floats, row: int, breadth: int, side: int, allowance: float, rate: float) -> Floats:
    """How far each pixel of a row moves. Float32 holds that more closely than it would the mean."""
    pitch, room = padded.shape[1], breadth + side + _STEP
    column_sums, totals, weights = aligned(room), aligned(room), aligned(room)
    corner, to_centre = (row + _RADIUS) * pitch + _RADIUS, side // 2 * (pitch + 1)
    for down in range(-_RADIUS, _RADIUS + 1):
        for shift in range(down * pitch - _RADIUS, down * pitch + _RADIUS + 1):
            for column in range(0, breadth + side - 1, _STEP):
                squares = splat(0, _BLOCK)
                for i in range(side):
                    at = corner + i * pitch + column
                    gap = load(padded, at + shift, _BLOCK) - load(padded, at, _BLOCK)
                    squares += gap * gap
                store(column_sums, column, squares, _BLOCK)
            for column in range(0, breadth, _STEP):
                squares, at = splat(0, _BLOCK), corner + to_centre + column
                for j in range(side):
                    squares += load(column_sums, column + j, _BLOCK)
                weight = exp(minimum(allowance - rate * squares, 0))
                gap = load(padded, at + shift, _BLOCK) - load(padded, at, _BLOCK)
                store(totals, column, load(totals, column, _BLOCK) + weight * gap, _BLOCK)
                store(weights, column, load(weights, column, _BLOCK) + weight, _BLOCK)
    for column in range(0, breadth, _STEP):
        store(totals, column, load(totals, column, _BLOCK) / load(weights, column, _BLOCK), _BLOCK)
    return totals[:breadth]


@kernel
def exponentiate(products: Floats, norms: Floats) -> Floats:
    """Replace each row by exp(row - norms - peak), whose largest entry is 1, and return the peaks."""
    peaks = np.empty(len(products), np.float32)
    for number, row in enumerate(products):
        largest = splat(-np.inf)
        for at in range(0, len(row), WIDTH):
            largest = maximum(load(row, at) - load(norms, at), largest)
        peaks[number] = peak = lane_max(largest)
        for at in range(0, len(row), WIDTH):
            store(row, at, exp(maximum(load(row, at) - load(norms, at) - peak, _LEAST_EXPONENT)))
    return peaks
