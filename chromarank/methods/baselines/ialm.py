"""Robust principal component analysis of each channel, by the inexact augmented Lagrange multiplier method."""

import math
from collections.abc import Iterator

import numpy as np

from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.methods.proximal.planes import from_planes, solve_apart, to_planes
from chromarank.methods.proximal.thresholding import SMALLEST_SIDE, soft, soft_singular_values
from chromarank.runtime.iterates import iterative

_FIRST_MU, _LARGEST_MU = 1.25, 1.25e7  # over the largest singular value


@iterative
def ialm(image: Image, *, lambda_factor: float, growth: float, tolerance: float, iterations: int) -> Image:
    """For each channel D, minimise |A|_* + lambda |E|_1 with A + E = D.

    Z. Lin, M. Chen, Y. Ma, arXiv:1009.5055, 2010. Departure: lambda is `lambda_factor` / sqrt(longer side), as in the
    TVLT paper's comparison, where the authors' code has the number of rows.
    """
    require_size(image, SMALLEST_SIDE, "IALM")
    sparse_weight = lambda_factor / math.sqrt(max(image.shape[:2]))

    def separate(plane: Array) -> Iterator[Array]:
        low_rank, largest = np.zeros_like(plane), float(np.linalg.norm(plane, 2))
        if largest == 0:
            yield low_rank
            return
        multiplier, mu = plane / max(largest, np.abs(plane).max() / sparse_weight), _FIRST_MU / largest
        for _ in range(iterations):
            target = plane + multiplier / mu
            sparse = soft(target - low_rank, sparse_weight / mu)
            low_rank = soft_singular_values(target - sparse, 1 / mu)
            yield low_rank
            violation = plane - low_rank - sparse
            if np.linalg.norm(violation) < tolerance * np.linalg.norm(plane):
                break
            multiplier += mu * violation
            mu = min(growth * mu, _LARGEST_MU / largest)

    return solve_apart([separate(plane) for plane in to_planes(image)], lambda planes: from_planes(np.stack(planes)))
