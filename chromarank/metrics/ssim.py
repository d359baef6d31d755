"""Structural similarity (Z. Wang, A. Bovik, H. Sheikh, E. Simoncelli, IEEE TIP 13(4), 2004).

Local means, variances and the covariance are taken in a Gaussian window of 11 taps and width 1.5. The score is the
mean of (2 mx my + C1)(2 cxy + C2) / ((mx^2 + my^2 + C1)(vx + vy + C2)).
"""

import functools

import numpy as np
from scipy.ndimage import gaussian_filter
from skimage.metrics import structural_similarity

from chromarank.imaging.arrays import PEAK, Array, Image, require_size
from chromarank.metrics.channels import channel_mean, grey, reduced

_WIDTH, _RADIUS = 1.5, 5
_C1, _C2 = (0.01 * PEAK) ** 2, (0.03 * PEAK) ** 2


def ssim_channel_mean(clean: Image, image: Image) -> float:
    return channel_mean(_of_plane, clean, image)


def ssim_grey(clean: Image, image: Image) -> float:
    return _of_plane(*(grey(each, "SSIM on luma") for each in (clean, image)))


def ssim_grey_downsampled(clean: Image, image: Image) -> float:
    """The authors' script of 2009, which first reduces a large image."""
    return _of_plane(*(reduced(grey(each, "SSIM on luma"), "symmetric") for each in (clean, image)))


def ssim_volume(clean: Image, image: Image) -> float:
    """MATLAB's `ssim` of a colour array: the window spans the channels too, and the border is kept.

    Differences between channels count as structure, so saturated images score far higher than channel by channel.
    """
    local_mean = functools.partial(gaussian_filter, sigma=_WIDTH, radius=_RADIUS, mode="nearest")
    clean_mean, image_mean = local_mean(clean), local_mean(image)
    product, squares = clean_mean * image_mean, clean_mean**2 + image_mean**2
    covariance, variances = local_mean(clean * image) - product, local_mean(clean**2 + image**2) - squares
    return float(np.mean((2 * product + _C1) * (2 * covariance + _C2) / ((squares + _C1) * (variances + _C2))))


def _of_plane(clean: Array, image: Array) -> float:
    """The 2004 definition, over the positions where the window fits."""
    require_size(clean, 2 * _RADIUS + 1, "SSIM")
    return float(
        structural_similarity(
            clean, image, data_range=PEAK, gaussian_weights=True, sigma=_WIDTH, use_sample_covariance=False
        )
    )
