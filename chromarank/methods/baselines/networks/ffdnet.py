"""FFDNet."""

from pathlib import Path

import numpy as np

from chromarank.imaging.arrays import PEAK, Image
from chromarank.methods.baselines.networks.network import forward, read_matconvnet, with_level


def ffdnet(image: Image, *, sigma: float, weights: Path) -> Image:
    """Convolutions on the four half-size sub-images and the noise level, which was up to 75 in training.

    K. Zhang, W. Zuo, L. Zhang, "FFDNet: Toward a Fast and Flexible Solution for CNN-Based Image Denoising", IEEE TIP
    27(9), 2018.
    """
    height, width = image.shape[:2]
    even = np.pad(np.atleast_3d(image), ((0, height % 2), (0, width % 2), (0, 0)), mode="edge")
    rows, columns = even.shape[0] // 2, even.shape[1] // 2
    # The authors' order of planes: by colour, then by the offset along the row, then by that down the column.
    planes = even.reshape(rows, 2, columns, 2, -1).transpose(0, 2, 4, 3, 1).reshape(rows, columns, -1)
    planes = forward(read_matconvnet(weights), with_level(planes, sigma) / PEAK) * PEAK
    even = planes.reshape(rows, columns, -1, 2, 2).transpose(0, 4, 1, 3, 2).reshape(even.shape)
    return even[:height, :width].reshape(image.shape)
