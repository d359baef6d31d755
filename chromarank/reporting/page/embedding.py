"""Pictures as addresses that hold their own data, so that the page needs no other file."""

from contextlib import suppress
from pathlib import Path

import numpy as np
from PIL import Image as Pillow

from chromarank.files.writing import data_url, encoded
from chromarank.reporting.figures.saved import SavedFigure
from chromarank.reproduce.store.cache import Cache
from chromarank.storage.archive import load_arrays, save_arrays
from chromarank.storage.digest import digest
from chromarank.storage.fingerprint import file_checksum, source_fingerprint

_LOSSLESS_UP_TO = 256 * 256  # pixels
_FIGURE_WIDTH = 1440


def embedded(picture: Pillow.Image, *, quality: int = 92) -> str:
    """A large picture is a JPEG with its colours at full resolution, since noise in colour is what is compared."""
    if picture.width * picture.height <= _LOSSLESS_UP_TO:
        return data_url(encoded(np.asarray(picture), "png", compress_level=3), "png")
    return data_url(encoded(np.asarray(picture), "jpeg", quality=quality, subsampling=0), "jpeg")


def embedded_figure(saved: SavedFigure, folder: Path) -> str:
    path = folder / saved.files[0]
    if not saved.shows_images:
        return data_url(path.read_bytes(), "png")
    kept = Cache().path("figures", digest(file_checksum(path), source_fingerprint(__name__)), ".npz")
    if cached := load_arrays(kept):
        return str(cached["address"].tobytes(), "ascii")
    with Pillow.open(path) as figure:
        size = _FIGURE_WIDTH, round(figure.height * _FIGURE_WIDTH / figure.width)
        address = embedded(figure.convert("RGB").resize(size, Pillow.Resampling.HAMMING), quality=85)
    with suppress(OSError):  # a full cache costs only the next run's time
        save_arrays(kept, {"address": np.frombuffer(address.encode(), np.uint8)})
    return address
