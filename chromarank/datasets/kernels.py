"""The blur kernels: those of MATLAB's fspecial, Levin's eight of a shaken camera, or a user's own."""

import functools
import logging
import math
import os
import re
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from chromarank.datasets.manifest import weights_file
from chromarank.errors import InputError
from chromarank.files.folders import SUFFIXES
from chromarank.files.kernel_files import read_kernel
from chromarank.imaging.arrays import EPS, Array


def average(side: int) -> Array:
    return np.full((side, side), 1 / side**2)


def gaussian(side: int, width: float) -> Array:
    offsets = np.arange(side) - (side - 1) / 2
    taps: Array = np.exp(-(offsets[:, None] ** 2 + offsets**2) / (2 * width**2))
    taps[taps < EPS * taps.max()] = 0
    return taps / float(taps.sum())


def motion(length: float, degrees: float) -> Array:
    """A line segment through the centre. A tap falls linearly with its distance from the segment."""
    half, angle = (length - 1) / 2, np.radians(degrees % 180)
    cos, sin = np.cos(angle), np.sin(angle)
    columns, rows = abs(int(half * cos + np.sign(cos) - length * EPS)), int(half * sin + 1 - length * EPS)
    right, up = np.meshgrid(np.arange(-columns, columns + 1), np.arange(rows, -rows - 1, -1))
    across, along = np.abs(up * cos - right * sin), np.abs(right * cos + up * sin)
    distance = np.where(np.hypot(right, up) >= half, np.hypot(across, half - along), across)
    taps: Array = np.maximum(1 - distance, 0)
    return taps / float(taps.sum())


NAMED: dict[str, Callable[[], Array]] = {
    "gaussian": functools.partial(gaussian, 25, 1.6),
    "motion": functools.partial(motion, 20, 60),
    "average": functools.partial(average, 9),
}


def load_kernel(kernel: ArrayLike | os.PathLike[str]) -> Array:
    """The taps of a name, a file or an array."""
    if not isinstance(kernel, str | os.PathLike):
        return _normalised(kernel, "the kernel", warn=True)
    if str(kernel).lower() in NAMED:
        return NAMED[str(kernel).lower()]()
    if (width := re.fullmatch(r"gaussian(\d\d?(\.\d+)?)", str(kernel).lower())) and float(width[1]):
        return gaussian(max(25, 2 * math.ceil(4 * float(width[1])) + 1), float(width[1]))
    if levin := re.fullmatch(r"levin([1-8])", str(kernel).lower()):
        kernel = f"{weights_file('levin09')}:{levin[1]}"
    numbered = re.fullmatch(r"(.+\.mat):(\d+)", str(kernel), re.IGNORECASE)  # one of a cell array
    path, number = Path(numbered[1] if numbered else kernel).expanduser(), int(numbered[2]) if numbered else None
    if not path.is_file():
        raise InputError(
            f"unknown kernel {str(kernel)!r}; choose from {', '.join(NAMED)}, levin1 to levin8, "
            "a Gaussian of another width as in gaussian2.0, or give the path of a file"
        )
    return _normalised(read_kernel(path, number), f"the kernel {path}", warn=path.suffix.lower() not in SUFFIXES)


def _normalised(values: ArrayLike, name: str, warn: bool) -> Array:
    """Scaled to sum to 1, as a blur keeps the brightness."""
    try:
        taps = np.asarray(values)
    except ValueError:
        raise InputError(f"the rows of {name} differ in length") from None
    if taps.ndim != 2 or taps.size == 0 or taps.dtype.kind not in "buif":
        raise InputError(f"{name} must be a two-dimensional array of real numbers, not {taps.dtype} of {taps.shape}")
    total = float(taps.sum(dtype=np.float64))
    if not math.isfinite(total) or total <= 1e-9 * np.abs(taps).max():
        raise InputError(f"the taps of {name} must be finite numbers whose sum is positive, not {total:g}")
    if abs(total - 1) > 0.01 and warn:
        logging.getLogger(__name__).warning("The taps of %s sum to %g, so they are divided by that.", name, total)
    return np.ascontiguousarray(taps, dtype=np.float64) / total


def kernel_name(kernel: Array) -> str | None:
    """The name of the kernel with these taps, if it has one."""
    for name, make in NAMED.items():
        taps = make()
        if taps.shape == kernel.shape and np.allclose(taps, kernel, rtol=0, atol=1e-6):
            return name
    return None
