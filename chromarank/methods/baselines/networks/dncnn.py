"""DnCNN: up to 20 convolutions on 0-1. K. Zhang, W. Zuo, Y. Chen, D. Meng, L. Zhang, IEEE TIP 26(7), 2017."""

from pathlib import Path

import numpy as np

from chromarank.imaging.arrays import PEAK, Image
from chromarank.methods.baselines.networks.network import forward, read_matconvnet, with_level


def dncnn(image: Image, *, sigma: float, weights: Path) -> Image:
    """In colour FDnCNN, which is told the noise level and predicts the image. In grey the level chose the weights."""
    if image.ndim == 2:
        return dncnn_blind(image, weights=weights)
    return forward(read_matconvnet(weights), with_level(image, sigma) / PEAK) * PEAK


def dncnn_blind(image: Image, *, weights: Path) -> Image:
    """DnCNN-B and CDnCNN-B, which predict the noise. They were trained for sigma up to 55."""
    return image - forward(read_matconvnet(weights), np.atleast_3d(image) / PEAK).reshape(image.shape) * PEAK
