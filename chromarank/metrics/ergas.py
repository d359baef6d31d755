"""Relative global error (L. Wald, "Quality of high resolution synthesised images", 2000)."""

import numpy as np

from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Image


def ergas(clean: Image, image: Image, *, mean_power: int) -> float:
    """100 sqrt(mean over the channels of MSE / mean^power), where the mean is that of the clean channel.

    Wald's power is 2. The MSIQA script of the hyperspectral literature has 1, which ties the score to the scale 0-255.
    """
    means = clean.mean(axis=(0, 1))
    if np.any(means <= 0):
        raise NotApplicableError("ERGAS divides by the mean of each clean channel, and one of them is not positive")
    return 100 * float(np.sqrt(np.mean(((clean - image) ** 2).mean(axis=(0, 1)) / means**mean_power)))
