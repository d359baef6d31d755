"""What the metrics share: averaging over channels, luma, and the reduction of large images."""

from collections.abc import Callable
from typing import Literal

import numpy as np

from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Array, Image
from chromarank.imaging.colour import luma


def channel_mean(metric: Callable[[Array, Array], float], clean: Image, image: Image) -> float:
    """The mean of a grey metric over the channels."""
    clean, image = np.atleast_3d(clean, image)
    return float(np.mean([metric(clean[..., channel], image[..., channel]) for channel in range(clean.shape[2])]))


def require_colour(image: Image, purpose: str) -> None:
    if image.shape[2:] != (3,):
        found = f"has {image.shape[2]} bands" if image.ndim == 3 else "is grey"
        raise NotApplicableError(f"{purpose} needs a colour image, and this one {found}")


def grey(image: Image, purpose: str) -> Array:
    """The luma, which other bands than R, G and B do not have."""
    if image.ndim == 3:
        require_colour(image, purpose)
    return luma(image)


def reduced(plane: Array, padding: Literal["constant", "symmetric"]) -> Array:
    """Average over blocks so that the shorter side is near 256, as the authors of SSIM and FSIM do."""
    factor = max(1, int(min(plane.shape) / 256 + 0.5))
    rows, columns = (-(-size // factor) for size in plane.shape)
    padded = np.pad(plane, ((factor - 1) // 2, factor), mode=padding)[: rows * factor, : columns * factor]
    means: Array = padded.reshape(rows, factor, columns, factor).mean(axis=(1, 3))
    return means
