"""The layout of the whole-image solvers: C x H x W, so that each channel is one contiguous matrix."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chromarank.imaging.arrays import PEAK, Image
from chromarank.runtime.execution import current

Floats = NDArray[Any]  # real or complex, in single or double precision

_FINEST_IN_SINGLE = 1e-5


def to_planes(image: Image) -> Floats:
    return np.ascontiguousarray(np.moveaxis(np.atleast_3d(image), 2, 0))


def from_planes(planes: Floats) -> Image:
    return np.array(planes[0] if len(planes) == 1 else np.moveaxis(planes, 0, 2), dtype=np.float64, order="C")


def to_picture(planes: Floats) -> Image:
    """The image on 0-255 of planes on 0-1."""
    return from_planes(planes) * PEAK


def working_type(tolerance: float = math.inf) -> type[np.floating[Any]]:
    """The precision of a solver on the scale 0-1, which may have to tell whether an entry changed by `tolerance`."""
    return np.float32 if current().backend == "fast" and tolerance >= _FINEST_IN_SINGLE else np.float64
