"""The arrays that pass between the parts of the package."""

import numpy as np
from numpy.typing import NDArray

from chromarank.errors import InputError, NotApplicableError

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


def finite_numbers(values: object, name: str) -> Array:
    """A float64 copy of what a user gave."""
    array = np.asarray(values)
    if array.dtype.kind not in "buif":
        raise InputError(f"{name} must hold real numbers, not {array.dtype.name}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} has NaN or infinite values")
    return np.array(array, dtype=np.float64, order="C")


def shaved(image: Image, border: int) -> Image:
    """Without so many pixels at each edge."""
    require_size(image, 2 * border + 1, f"a border of {border}")
    return image[border : len(image) - border, border : image.shape[1] - border]
