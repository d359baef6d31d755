"""Images as they are shown: reduced, and with a detail worth magnifying."""

import numpy as np
from PIL import Image as Pillow

Box = tuple[int, int, int, int]  # left, top, right, bottom

_SEARCH_SIDE = 256


def reduced(picture: Pillow.Image, longest: float) -> Pillow.Image:
    """The picture with no side over `longest` pixels. It is never enlarged."""
    scale = min(1, longest / max(picture.size))
    width, height = (max(1, round(side * scale)) for side in picture.size)
    return picture.resize((width, height), Pillow.Resampling.LANCZOS, reducing_gap=3)


def detail(picture: Pillow.Image, side: int) -> Box:
    """A square where edges are densest."""
    from scipy.ndimage import gaussian_filter, uniform_filter  # slow to import

    side = min(side, *picture.size)
    grey = np.asarray(reduced(picture.convert("L"), _SEARCH_SIDE), dtype=float)
    smooth = gaussian_filter(grey, 1.0)  # so that noise is not taken for detail
    edges = sum(np.abs(np.diff(smooth, axis=axis, prepend=smooth.take([0], axis))) for axis in (0, 1))
    density = uniform_filter(edges, max(1, side * len(grey) // picture.height), mode="constant")
    row, column = np.unravel_index(density.argmax(), density.shape)
    centre = (int(column) + 0.5) / grey.shape[1], (int(row) + 0.5) / grey.shape[0]
    left, top = (
        min(max(round(share * length - side / 2), 0), length - side)
        for share, length in zip(centre, picture.size, strict=True)
    )
    return left, top, left + side, top + side
