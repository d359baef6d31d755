"""The blur kernels: the three of MATLAB's fspecial that the QWNNM paper uses, or one from a file."""

import functools
from collections.abc import Callable
from pathlib import Path

import numpy as np

from chromarank.core.arrays import EPS, Array
from chromarank.core.errors import InputError
from chromarank.datasets.kernel_files import read_kernel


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


def load_kernel(name_or_path: str) -> Array:
    if str(name_or_path).lower() in NAMED:
        return NAMED[name_or_path.lower()]()
    path = Path(str(name_or_path)).expanduser()
    if not path.is_file():
        raise InputError(f"unknown kernel {name_or_path!r}; choose from {', '.join(NAMED)}, or give the path of a file")
    return read_kernel(path)


def kernel_name(kernel: Array) -> str | None:
    """The name of the kernel with these taps, if it has one."""
    for name, make in NAMED.items():
        taps = make()
        if taps.shape == kernel.shape and np.allclose(taps, kernel, rtol=0, atol=1e-6):
            return name
    return None
