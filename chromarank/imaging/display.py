"""A picture as a screen shows it."""

import imagecodecs
import numpy as np
from numpy.typing import NDArray
from PIL import Image as Pillow

from chromarank.imaging.arrays import PEAK, Image

_ROWS_AT_ONCE = 256  # a photograph need not fit in memory twice


def displayed(image: Image) -> Pillow.Image:
    """In 8 bits. If it is neither grey nor colour, the bands at 5/6, 1/2 and 1/6 are shown as red, green and blue."""
    if image.shape[2:] not in ((), (3,)):
        image = image[..., np.array([5, 3, 1]) * image.shape[2] // 6]
    pixels = np.empty(image.shape, np.uint8)
    for top in range(0, len(image), _ROWS_AT_ONCE):
        pixels[top : top + _ROWS_AT_ONCE] = np.rint(image[top : top + _ROWS_AT_ONCE].clip(0, PEAK))
    return Pillow.fromarray(pixels)


def quick_png(pixels: NDArray[np.uint8]) -> bytes:
    """A photograph repeats little, so coding only its runs gives as small a file in a quarter of the time."""
    options = imagecodecs.PNG
    return bytes(imagecodecs.png_encode(pixels, level=1, strategy=options.STRATEGY.RLE, filter=options.FILTER.PAETH))
