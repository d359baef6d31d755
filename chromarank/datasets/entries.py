"""What a data set is made of: entries, which are cheap to list, and the pictures that they load."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.imaging.picture import Picture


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
