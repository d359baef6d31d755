"""The spectral angle mapper (F. Kruse et al., Remote Sensing of Environment 44, 1993), in degrees."""

import numpy as np

from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Image


def sam(clean: Image, image: Image) -> float:
    """The mean angle between the two spectra of a pixel. A black pixel has no direction, and is left out."""
    if clean.ndim != 3:
        raise NotApplicableError("SAM needs an image of several bands")
    lit = clean.any(axis=2) & image.any(axis=2)
    if not lit.any():
        raise NotApplicableError("SAM is undefined, as every pixel is black in one of the images")
    first, second = (each / np.linalg.norm(each, axis=1, keepdims=True) for each in (clean[lit], image[lit]))
    # The arc cosine of the product would lose half its digits at small angles.
    halves = np.arctan2(np.linalg.norm(first - second, axis=1), np.linalg.norm(first + second, axis=1))
    return float(np.degrees(2 * halves.mean()))
