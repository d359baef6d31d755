"""Pictures as addresses that hold their own data, so that the page needs no other file."""

import base64
import io
from pathlib import Path

from PIL import Image as Pillow

from chromarank.reporting.figures.saved import SavedFigure

_LOSSLESS_UP_TO = 256 * 256  # pixels
_FIGURE_WIDTH = 1440


def embedded(picture: Pillow.Image, *, quality: int = 92) -> str:
    """A large picture is a JPEG with its colours at full resolution, since noise in colour is what is compared."""
    file, kind = io.BytesIO(), "png" if picture.width * picture.height <= _LOSSLESS_UP_TO else "jpeg"
    picture.save(file, kind, **({"compress_level": 3} if kind == "png" else {"quality": quality, "subsampling": 0}))
    return _address(kind, file.getvalue())


def embedded_figure(saved: SavedFigure, folder: Path) -> str:
    path = folder / saved.files[0]
    if not saved.shows_images:
        return _address("png", path.read_bytes())
    with Pillow.open(path) as figure:
        size = _FIGURE_WIDTH, round(figure.height * _FIGURE_WIDTH / figure.width)
        return embedded(figure.convert("RGB").resize(size, Pillow.Resampling.HAMMING), quality=85)


def _address(kind: str, data: bytes) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(data).decode()}"
