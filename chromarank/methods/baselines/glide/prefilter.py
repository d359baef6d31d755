"""Non-local means, with neighbouring pixels of a row in the lanes."""

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.methods.engine.compiling import kernel
from chromarank.methods.engine.lanes import WIDTH, Floats, aligned, consecutive, load, minimum, splat, store
from chromarank.methods.operators.lane_functions import exp
from chromarank.runtime.execution import in_parallel

_RADIUS = 10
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
