"""DnCNN: 20 convolutions on the scale 0-1. K. Zhang, W. Zuo, Y. Chen, D. Meng, L. Zhang, IEEE TIP 26(7), 2017."""

from pathlib import Path

from chromarank.imaging.arrays import PEAK, Image
from chromarank.methods.baselines.networks.network import forward, read_matconvnet, with_level


def dncnn(image: Image, *, sigma: float, weights: Path) -> Image:
    """FDnCNN, which is told the noise level and predicts the image."""
    return forward(read_matconvnet(weights), with_level(image, sigma) / PEAK) * PEAK


def dncnn_blind(image: Image, *, weights: Path) -> Image:
    """CDnCNN-B, which predicts the noise. It was trained for sigma up to 55."""
    return image - forward(read_matconvnet(weights), image / PEAK) * PEAK
