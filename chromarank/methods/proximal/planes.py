"""The layout of the whole-image solvers: C x H x W, so that each channel is one contiguous matrix."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import scipy.fft

from chromarank.imaging.arrays import PEAK, Array, Image
from chromarank.imaging.colour import OPPONENT
from chromarank.imaging.tensors import AnyArray, contiguous, is_tensor, namespace, with_channels
from chromarank.patches.arrays import Samples
from chromarank.runtime.execution import current, in_parallel
from chromarank.runtime.iterates import has_listener, report

_FINEST_IN_SINGLE = 1e-5


def to_planes(image: Image) -> Samples:
    planes: Samples = contiguous(namespace(image).moveaxis(with_channels(image), 2, 0))
    return planes


def from_planes(planes: Samples) -> Image:
    return np.array(planes[0] if len(planes) == 1 else np.moveaxis(planes, 0, 2), dtype=np.float64, order="C")


def to_picture(planes: Samples) -> Image:
    """The image on 0-255 of planes on 0-1."""
    return from_planes(planes) * PEAK


def working_type(tolerance: float = math.inf) -> type[np.floating[Any]]:
    """The precision of a solver on the scale 0-1, which may have to tell whether an entry changed by `tolerance`."""
    return np.float32 if current().backend == "fast" and tolerance >= _FINEST_IN_SINGLE else np.float64


def in_working_type(values: AnyArray) -> AnyArray:
    """A tensor keeps its own type."""
    return values if is_tensor(values) else values.astype(working_type())


def cosine_basis(bands: int) -> Array:
    """The orthonormal DCT across the bands, whose first row is their mean. For three it is the opponent space."""
    return OPPONENT if bands == len(OPPONENT) else np.asarray(scipy.fft.dct(np.eye(bands), axis=0, norm="ortho"))


def solve_apart(parts: Sequence[Iterator[Samples]], join: Callable[[list[Samples]], Image]) -> Image:
    """Join the last iterates of the parts, each of which yields at least one.

    They run freely, unless the iterates are listened to. Then they keep step, and one that ends early waits.
    """
    if not has_listener():
        return join(list(in_parallel(lambda part: deque(part, maxlen=1)[0], parts)))
    latest: dict[int, Samples] = {}
    while True:
        steps = enumerate(in_parallel(lambda part: next(part, None), parts))
        moved = {number: iterate for number, iterate in steps if iterate is not None}
        if not moved:
            return join(list(latest.values()))
        latest |= moved
        report(join(list(latest.values())))
