"""PSNR and SSIM on the Y of MATLAB's rgb2ycbcr, as papers on super-resolution report them.

Y = 16 + 219 / 255 (0.299 R + 0.587 G + 0.114 B) runs from 16 to 235, and the peak is still 255. It is not rounded.
A grey image is scored as it is.
"""

from chromarank.imaging.arrays import PEAK, Image
from chromarank.metrics.channels import grey
from chromarank.metrics.psnr import psnr
from chromarank.metrics.ssim import ssim_channel_mean


def psnr_y(clean: Image, image: Image) -> float:
    return psnr(_y(clean), _y(image))


def ssim_y(clean: Image, image: Image) -> float:
    return ssim_channel_mean(_y(clean), _y(image))


def _y(image: Image) -> Image:
    return image if image.ndim == 2 else 16 + 219 / PEAK * grey(image, "a score on Y")
