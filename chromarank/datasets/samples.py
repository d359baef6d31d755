"""Pictures that need no download: 256 x 256 cuts of those that scikit-image installs."""

import functools

import numpy as np
import skimage.data

from chromarank.datasets.entries import Entry
from chromarank.imaging.colour import luma
from chromarank.imaging.picture import Picture

_SIDE = 256
_CORNERS = {"astronaut": (20, 100), "coffee": (40, 160), "chelsea": (30, 120), "rocket": (160, 190)}


def samples(*, grey: bool = False) -> list[Entry]:
    return [Entry(name, (), functools.partial(_load, name, grey)) for name in _CORNERS]


def _load(name: str, grey: bool) -> Picture:
    top, left = _CORNERS[name]
    image = getattr(skimage.data, name)()[top : top + _SIDE, left : left + _SIDE].astype(np.float64)
    if grey:
        image = np.rint(luma(image))
    return Picture(name, image)
