"""What a data set is made of: entries, which are cheap to list, and the pictures that they load."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from chromarank.core.arrays import PEAK, Array, Image


@dataclass(frozen=True)
class Style:
    """How a file stored its picture, so that a result can be written back alike."""

    suffix: str = ".png"
    dtype: str = "uint8"
    white: float = PEAK  # the stored value of full intensity
    alpha: Array | None = None  # H x W, on 0-255
    icc_profile: bytes | None = None


@dataclass(frozen=True)
class Picture:
    """A reference, a noisy photograph, or both."""

    name: str
    clean: Image | None
    noisy: Image | None = None
    altered: bool = False  # it has the name of a published image, and other pixels
    style: Style = field(default_factory=Style)


@dataclass(frozen=True)
class Entry:
    name: str
    paths: tuple[Path, ...]
    load: Callable[[], Picture]  # downloads what is missing

    def available(self) -> bool:
        """Whether it loads without a download."""
        return all(path.is_file() for path in self.paths)


def pixel_checksum(*images: Image | None) -> str:
    """A checksum of shapes and values, whatever file they came from."""
    digest = hashlib.sha256()
    for image in images:
        if image is not None:
            digest.update(str(image.shape).encode())
            digest.update(np.ascontiguousarray(image, dtype="<f8").data)
    return digest.hexdigest()
