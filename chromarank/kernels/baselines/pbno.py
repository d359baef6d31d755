"""The steering kernels by which PBNO clusters its patches."""

import numpy as np

from chromarank.kernels.compiling import kernel
from chromarank.kernels.lanes.functions import exp
from chromarank.kernels.lanes.vectors import WIDTH, aligned, load, maximum, splat, store
from chromarank.patches.arrays import Floats


@kernel
def steer(shapes: Floats, monomials: Floats, height: int, width: int) -> Floats:
    """exp(shapes . monomials) over each pixel's window, divided by its sum. A lane holds a pixel."""
    side, pixels = monomials.shape[1], monomials[0].size
    kernels, run = np.empty((height, width, pixels), np.float32), aligned(pixels * WIDTH)
    plane, pitch = shapes[0].size, shapes.shape[2]
    for row in range(height):
        for column in range(0, width, WIDTH):
            total = splat(0)
            for down in range(side):
                for across in range(side):
                    at, exponent = (row + down) * pitch + column + across, splat(0)
                    for entry in range(3):
                        exponent += monomials[entry, down, across] * load(shapes, entry * plane + at)
                    weight = exp(maximum(exponent, -40))
                    store(run, (down * side + across) * WIDTH, weight)
                    total += weight
            for at in range(0, run.size, WIDTH):
                store(run, at, load(run, at) / total)
            for lane in range(min(WIDTH, width - column)):
                for tap in range(pixels):
                    kernels[row, column + lane, tap] = run[tap * WIDTH + lane]
    return kernels
