"""TVLT: the whole image as one tensor of low rank and small total variation, beneath impulses and Gaussian noise.

Y. Chen, Y. Zhou, "Total Variation Regularized Low-Rank Tensor Approximation for Color Image Denoising", IEEE SMC 2018.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

import numpy as np

from chromarank.imaging.arrays import PEAK, Image, require_size
from chromarank.kernels import tvlt as compiled
from chromarank.methods.proximal import total_variation
from chromarank.methods.proximal.impulses import sparing_detail
from chromarank.methods.proximal.planes import to_picture, to_planes, working_type
from chromarank.methods.proximal.thresholding import SMALLEST_SIDE, soft, soft_tensor
from chromarank.methods.proximal.total_variation import fading
from chromarank.patches.arrays import Samples
from chromarank.runtime.execution import current, in_parallel
from chromarank.runtime.iterates import iterative, report, reported_as

_LARGEST_RHO = 1e6


@iterative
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
    faint_sigma: float = 0.0,
    sparse_density: float = 0.0,
    isotropic: bool = False,
) -> Image:
    """Split Y, on the scale 0-1, into a picture L, impulses S and Gaussian noise G, and return L:

        minimise  alpha |L|_TNN + mu TV(Z) + lambda |S|_1 + gamma |G|^2   with  L + S + G = Y  and  L = Z       (5)

    TNN is the nuclear norm of the slices of the DFT across the channels, of which there may be any number. From zeros,
    ADMM with the multipliers W and E repeats:

        L = (Y - S - G + Z - (W + E) / rho) / 2, with each slice's singular values shrunk by alpha / rho        (9)
        Z = argmin (mu / rho) TV(Z) + |Z - L - E / rho|^2 / 2, channel by channel                               (11)
        S = soft(Y - L - G - W / rho, lambda / rho)                                                             (13)
        G = rho (Y - L - S - W / rho) / (2 gamma + rho)                                                         (15)
        W += rho (L + S + G - Y),   E += rho (L - Z),   rho *= beta                                             (16-18)

    The last five arguments are departures, which carry the paper's weights beyond its setting. 0 turns each off.

    Args:
        image: Y, on the scale 0-255.
        sigma: The level of the Gaussian noise. Only the departures use it.
        alpha: The weight of low rank.
        mu: The weight of the total variation.
        isotropic: Whether that sums the gradients' lengths. As the paper defines it, it is anisotropic.
        lambda_factor: lambda, the weight of the impulses, in units of 1 / sqrt(channels * longer side).
        gamma: The weight of the Gaussian noise.
        rho: The first penalty.
        growth: beta.
        tolerance: The root mean square to which both constraints must hold.
        iterations: The most that are run.
        tv_steps: The steps of fast gradient projection in (11).
        reference_side: mu and gamma hold for a colour image of this longer side. Elsewhere they follow lambda.
        reference_sigma: gamma holds at this level, and is inversely proportional to sigma.
        faint_sigma: Below this level, gamma is inversely proportional to the variance instead.
        reference_density: Beyond this density of salt and pepper, lambda falls with its square root, since the
            impulses' spectral norm grows with that.
        sparse_density: Below this density of impulses, the samples that they missed keep their detail.

    Example:
        >>> import chromarank
        >>> picture = np.full((16, 16, 3), 100, np.uint8)
        >>> picture[3::4, 3::4, 0] = 255
        >>> round(chromarank.restore(picture, "tvlt").max() / 5) * 5
        100
    """
    require_size(image, SMALLEST_SIDE, "TVLT")
    observed = (to_planes(image) / PEAK).astype(working_type())
    extent = len(observed) * max(observed.shape[1:])
    if reference_side:
        mu, gamma = (weight * math.sqrt(3 * reference_side / extent) for weight in (mu, gamma))
    if reference_sigma:
        if sigma == 0:
            return image.copy()
        gamma *= reference_sigma / (sigma * fading(sigma, faint_sigma))
    if reference_density:
        lambda_factor *= math.sqrt(reference_density / max(_density(image), reference_density))

    def as_image(low_rank: Samples) -> Image:
        return sparing_detail(image, to_picture(low_rank), sigma, sparse_density)

    smoothed = partial(total_variation.denoise, steps=tv_steps, isotropic=isotropic)
    iterates = _admm(observed, alpha, mu, lambda_factor / math.sqrt(extent), gamma, rho, growth, smoothed)
    with reported_as(as_image):
        for low_rank, violation in islice(iterates, iterations):
            report(low_rank)
            if violation < tolerance:
                break
    return as_image(low_rank)


def _admm(
    observed: Samples,
    alpha: float,
    mu: float,
    lambda_: float,
    gamma: float,
    rho: float,
    beta: float,
    smoothed: Callable[[Samples, float, Samples], Samples],
) -> Iterator[tuple[Samples, float]]:
    """L after each iteration, and by how much the constraints are violated."""
    states = np.zeros((len(observed), 4, *observed.shape[1:]), observed.dtype)  # as `_update_noise` has each channel's
    e, target, tv_duals = states[:, 2], states[:, 3], np.zeros_like(states[:, :2])
    target[:] = observed / 2
    update_noise = compiled.update_noise if current().backend == "fast" else _update_noise

    def update(low_rank: Samples, rho: float, next_rho: float, c: int) -> list[float]:
        """All but L is found channel by channel."""
        smooth = smoothed(low_rank[c] + e[c], mu / rho, tv_duals[c])  # (11)
        factors = np.array([lambda_ / rho, rho / (2 * gamma + rho), rho / next_rho], observed.dtype)
        squares = update_noise(observed[c], low_rank[c], smooth, states[c], *factors)
        return [float(each.sum()) / smooth.size for each in squares]

    while True:
        low_rank = soft_tensor(target, alpha / rho)  # (9)
        next_rho = min(beta * rho, _LARGEST_RHO)  # (18)
        misfits, gaps = zip(*in_parallel(partial(update, low_rank, rho, next_rho), range(len(observed))), strict=True)
        yield low_rank, math.sqrt(max(sum(misfits) / len(misfits), *gaps))
        rho = next_rho


def _update_noise(
    observed: Samples, low_rank: Samples, smooth: Samples, state: Samples, threshold: float, share: float, decay: float
) -> tuple[Samples, Samples]:
    """Update `state`, which is G, W / rho, E / rho and what (9) shrinks. Return the violations' squares by column."""
    gaussian, w, e, target = state
    rest = observed - low_rank - w
    rest -= soft(rest - gaussian, threshold)  # (13) takes S away
    gaussian[:] = rest * share  # (15)
    misfit, gap = gaussian - rest - w, low_rank - smooth  # L + S + G - Y, and L - Z
    w[:] = (w + misfit) * decay  # (16)
    e[:] = (e + gap) * decay  # (17)
    target[:] = ((low_rank - misfit - w) + (smooth - e)) / 2
    return np.einsum("ij,ij->j", misfit, misfit), np.einsum("ij,ij->j", gap, gap)


def _density(image: Image) -> float:
    """The share of salt and pepper, judged by the rarer of the two since a picture may be black or white itself."""
    pepper, salt = image.min(), image.max()
    return 2 * float(min(np.mean(image == pepper), np.mean(image == salt))) if pepper < salt else 0
