"""BM3D for one plane: denoising, and deblurring when there is a kernel."""

from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import Array, Image
from chromarank.methods.baselines.collaborative.deblurring import deblur
from chromarank.methods.baselines.collaborative.filtering import denoise
from chromarank.methods.baselines.collaborative.stage import Settings, stages


def bm3d(
    image: Image,
    *,
    sigma: float,
    kernel: Array | None = None,
    inverse_regularisation: float,
    wiener_regularisation: float,
    **settings: Unpack[Settings],
) -> Image:
    """Stack similar blocks and shrink each stack in a 3-D transform, in two stages.

    The first zeroes the coefficients below `hard_threshold` * sigma. The second groups on that result, whose
    coefficients are b, and multiplies the noisy ones by b^2 / (b^2 + sigma^2). Each pixel is the mean of its estimates,
    weighted by a Kaiser window and by the inverse of the noise that is left in their group.

    K. Dabov, A. Foi, V. Katkovnik, K. Egiazarian, "Image Denoising by Sparse 3-D Transform-Domain Collaborative
    Filtering", IEEE TIP 16(8), 2007. Departure: a group's mean is never shrunk, so dark flat areas keep their level.
    """
    hard, wiener = stages(settings)
    if kernel is not None:
        return deblur(image, sigma, kernel, hard, wiener, inverse_regularisation, wiener_regularisation)
    return denoise(image, np.square(sigma, dtype=float), hard, wiener)
