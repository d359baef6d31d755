"""TVLT: the whole image as one tensor of low rank and small total variation, beneath impulses and Gaussian noise."""

import functools
import math
import operator

import numpy as np

from chromarank.core.arrays import PEAK, Image, require_size
from chromarank.core.execution import in_parallel
from chromarank.methods.operators import anisotropic_tv
from chromarank.methods.operators.planes import Floats, from_planes, to_planes, working_type
from chromarank.methods.operators.thresholding import SMALLEST_SIDE, soft, soft_tensor

_LARGEST_RHO = 1e6


def tvlt(
    image: Image,
    *,
    sigma: float,
    alpha: float,
    mu: float,
    lambda_factor: float,
    gamma: float,
    reference_side: int,
    reference_sigma: float,
    reference_density: float,
    rho: float,
    growth: float,
    tolerance: float,
    iterations: int,
    tv_steps: int,
) -> Image:
    """Minimise alpha |L|_TNN + mu TV(L) + lambda |S|_1 + gamma |G|^2 with L + S + G = Y, on the scale 0-1, by ADMM.

    Y. Chen, Y. Zhou, "Total Variation Regularized Low-Rank Tensor Approximation for Color Image Denoising", IEEE SMC
    2018, equations 5-18. As in its equation 9, the singular values of each Fourier slice shrink by alpha / rho.
    lambda is `lambda_factor` / sqrt(channels * longer side).

    Three departures carry the paper's weights beyond its setting, and 0 turns each off. mu and gamma hold for a colour
    image whose longer side is `reference_side`, and keep their ratio to lambda at other sizes. gamma holds at the
    level `reference_sigma`, and is inversely proportional to sigma. lambda holds up to `reference_density` of salt and
    pepper, and then falls with the square root of the density, as the impulses' spectral norm grows with it.
    """
    require_size(image, SMALLEST_SIDE, "TVLT")
    planes = (to_planes(image) / PEAK).astype(working_type())
    extent = len(planes) * max(planes.shape[1:])
    if reference_side:
        mu, gamma = (weight * math.sqrt(3 * reference_side / extent) for weight in (mu, gamma))
    if reference_sigma:
        if sigma == 0:
            return image.copy()
        gamma *= reference_sigma / sigma
    if reference_density:
        lambda_factor *= math.sqrt(reference_density / max(_density(image), reference_density))
    noise = _NoiseTerms(planes, lambda_factor / math.sqrt(extent), gamma)
    smooth = [_SmoothCopy(plane, mu, tv_steps) for plane in planes]
    for _ in range(iterations):
        low_rank = soft_tensor((noise.pull + [copy.pull for copy in smooth]) / 2, alpha / rho)
        next_rho = min(growth * rho, _LARGEST_RHO)
        updates = zip([noise.update, *(copy.update for copy in smooth)], [low_rank, *low_rank], strict=True)
        steps = [functools.partial(update, estimate, rho, next_rho) for update, estimate in updates]
        if max(in_parallel(operator.call, steps)) < tolerance:
            break
        rho = next_rho
    return from_planes(low_rank) * PEAK


class _NoiseTerms:
    """The constraint L + S + G = Y. Its multiplier W is kept as W / rho."""

    def __init__(self, observed: Floats, sparse_weight: float, gamma: float) -> None:
        self.observed, self.sparse_weight, self.gamma = observed, sparse_weight, gamma
        self.gaussian, self.multiplier = np.zeros_like(observed), np.zeros_like(observed)
        self.pull = observed  # Y - S - G - W / rho, where this constraint would have L

    def update(self, low_rank: Floats, rho: float, next_rho: float) -> float:
        """Equations 13, 15 and 16. Returns by how much the constraint is violated."""
        rest = self.observed - low_rank - self.multiplier
        rest -= soft(rest - self.gaussian, self.sparse_weight / rho)
        self.gaussian = rest * (rho / (2 * self.gamma + rho))
        violation = self.gaussian - rest - self.multiplier
        self.multiplier = (self.multiplier + violation) * (rho / next_rho)
        self.pull = low_rank - violation - self.multiplier
        return _root_mean_square(violation)


class _SmoothCopy:
    """The constraint L = Z for one channel. Its multiplier E is kept as E / rho."""

    def __init__(self, plane: Floats, mu: float, steps: int) -> None:
        self.mu, self.steps = mu, steps
        self.multiplier, self.dual = np.zeros_like(plane), np.zeros((2, *plane.shape), plane.dtype)
        self.pull = np.zeros_like(plane)  # Z - E / rho

    def update(self, low_rank: Floats, rho: float, next_rho: float) -> float:
        """Equations 11 and 17. Returns by how much the constraint is violated."""
        smooth = anisotropic_tv.denoise(low_rank + self.multiplier, self.mu / rho, self.dual, self.steps)
        violation = low_rank - smooth
        self.multiplier = (self.multiplier + violation) * (rho / next_rho)
        self.pull = smooth - self.multiplier
        return _root_mean_square(violation)


def _density(image: Image) -> float:
    """The share of salt and pepper, judged by the rarer of the two since a picture may be black or white itself."""
    pepper, salt = image.min(), image.max()
    return 2 * float(min(np.mean(image == pepper), np.mean(image == salt))) if pepper < salt else 0


def _root_mean_square(values: Floats) -> float:
    return float(np.linalg.norm(values)) / math.sqrt(values.size)
