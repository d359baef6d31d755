"""PSNR and SSIM on the Y of MATLAB's rgb2ycbcr, as papers on super-resolution report them.

Y = 16 + 219 / 255 (0.299 R + 0.587 G + 0.114 B) runs from 16 to 235, and the peak is still 255. Programs in MATLAB
have it `rounded`, as they convert 8-bit images, and those in Python do not. A grey image is scored as it is.
"""

import numpy as np

from chromarank.imaging.arrays import PEAK, Image
from chromarank.metrics.channels import grey
from chromarank.metrics.psnr import psnr
from chromarank.metrics.ssim import ssim_channel_mean


def psnr_y(clean: Image, image: Image, rounded: bool = False) -> float:
    return psnr(_y(clean, rounded), _y(image, rounded))


def ssim_y(clean: Image, image: Image, rounded: bool = False) -> float:
    return ssim_channel_mean(_y(clean, rounded), _y(image, rounded))


def _y(image: Image, rounded: bool) -> Image:
    y = image if image.ndim == 2 else 16 + 219 / PEAK * grey(image, "a score on Y")
    return np.floor(y + 0.5) if rounded else y
