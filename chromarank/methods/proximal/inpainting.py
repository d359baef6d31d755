"""Inpainting by ADMM with a denoiser as the prior."""

from collections.abc import Callable

import numpy as np
from scipy import ndimage

from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Image, Mask
from chromarank.runtime.iterates import report, unreported


def inpaint(
    image: Image, mask: Mask, denoise: Callable[[Image, int], Image], *, iterations: int, start_width: float
) -> Image:
    """Repeat: u = z - d with the known samples put back; z = denoise(u + d, iteration); d += u - z. Return u."""
    filled = prior = interpolate(image, mask, start_width)
    dual = np.zeros_like(image)
    for iteration in range(iterations):
        filled = np.where(mask, image, prior - dual)
        with unreported():
            prior = denoise(filled + dual, iteration)
        dual += filled - prior
        report(filled)
    return filled


def interpolate(image: Image, mask: Mask, width: float) -> Image:
    """Fill each gap with the Gaussian-weighted mean of its channel's known samples, widening until it reaches one."""
    if not mask.any(axis=(0, 1)).all():
        raise NotApplicableError("the mask leaves a whole channel without one known sample")
    filled, gaps = np.where(mask, image, 0), ~mask
    known = filled.copy()
    while gaps.any():
        total, weight = (ndimage.gaussian_filter(part, width, axes=(0, 1)) for part in (known, mask.astype(float)))
        reached = gaps & (weight > 0)
        filled[reached] = total[reached] / weight[reached]
        gaps &= ~reached
        width = max(2 * width, 1)
    return filled
