"""Peak signal-to-noise ratio, in dB. Equal images score infinity."""

import math

import numpy as np

from chromarank.imaging.arrays import PEAK, Image
from chromarank.metrics.channels import channel_mean


def psnr(clean: Image, image: Image) -> float:
    """10 log10(255^2 / MSE), with one mean squared error over all samples."""
    error = float(np.mean((clean - image) ** 2))
    return 10 * math.log10(PEAK**2 / error) if error else math.inf


def psnr_channel_mean(clean: Image, image: Image) -> float:
    """The mean of the channels' PSNRs, which is never below the pooled value."""
    return channel_mean(psnr, clean, image)
