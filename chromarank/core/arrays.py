"""The arrays that pass between the parts of the package."""

import numpy as np
from numpy.typing import NDArray

from chromarank.core.errors import NotApplicableError

Array = NDArray[np.float64]
Image = Array  # H x W or H x W x 3, on the scale 0-255, and not necessarily within it
Mask = NDArray[np.bool_]

PEAK = 255.0
EPS = 2.0**-52


def require_size(image: Image, smallest: int, purpose: str) -> None:
    """Refuse an image with a side shorter than `purpose` needs."""
    height, width = image.shape[:2]
    if min(height, width) < smallest:
        raise NotApplicableError(
            f"{purpose} needs an image of at least {smallest} x {smallest} pixels, and this one is {height} x {width}"
        )
