"""Rows of pictures with text beneath each, laid out to fill the page's width."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.patches import Rectangle
from matplotlib.transforms import Bbox, TransformedBbox
from PIL import Image as Pillow

from chromarank.reporting.figures.pixels import Box, reduced
from chromarank.reporting.figures.saving import MARGIN, size_with_notes
from chromarank.reporting.figures.style import DPI, GREY, POINTS, characters, chosen, legible, page_width

Item = TypeVar("Item")
Place = tuple[float, float, float, float]  # left, bottom, width and height, in inches

_TALLEST = 2.6  # inches
_LARGEST_INSET = 1.0
_LINE = POINTS * 1.3 / 72
_INSET = 0.44, 0.6  # its largest share of the picture's longer and shorter side
_FRAMES = ("#FFDD00", "#00E5FF", "#FF4FD8", "#7CFF4F")
_MOST_IN_A_COLUMN = 3


@dataclass(frozen=True)
class Tile:
    texts: tuple[str, ...]  # beneath it
    size: tuple[int, int] = (1, 1)  # of the whole picture, in pixels
    picture: Pillow.Image | None = None  # reduced
    insets: Sequence[tuple[Box, Pillow.Image]] = ()  # each box with its own pixels
    gap: str = ""  # stands in place of the picture

    @classmethod
    def of(cls, picture: Pillow.Image, *texts: str, boxes: Sequence[Box] = ()) -> "Tile":
        insets = [(box, picture.crop(box)) for box in boxes]
        return cls(texts, picture.size, reduced(picture, page_width() * DPI / 2), insets)

    @property
    def aspect(self) -> float:
        """Of its place on the page, which is no narrower than a label needs."""
        return min(max(self.size[0] / self.size[1], 0.6), 4)


def in_rows(items: Sequence[Item], most: int) -> list[Sequence[Item]]:
    """As few rows as hold them, and as even as can be."""
    most = most if chosen().width == "page" else _MOST_IN_A_COLUMN
    across = math.ceil(len(items) / math.ceil(len(items) / most))
    return [items[start : start + across] for start in range(0, len(items), across)]


def mosaic(rows: Sequence[Sequence[Tile]], notes: Sequence[str]) -> Figure:
    heights: list[float] = []
    for row in rows:
        filling = (page_width() - MARGIN * (len(row) + 1)) / sum(tile.aspect for tile in row)
        heights.append(min(filling, heights[-1] if len(row) < len(rows[0]) else _TALLEST))
    labels = [[_label(tile, height) for tile in row] for row, height in zip(rows, heights, strict=True)]
    beneath = [max(label.count("\n") + 1 for label in row) * _LINE + 2 * MARGIN for row in labels]
    figure, body = Figure(dpi=DPI), sum(heights) + sum(beneath) + MARGIN
    top = size_with_notes(figure, body, notes) + body - MARGIN
    for row, height, texts, room in zip(rows, heights, labels, beneath, strict=True):
        left = (page_width() - height * sum(tile.aspect for tile in row) - MARGIN * (len(row) - 1)) / 2
        for tile, text in zip(row, texts, strict=True):
            width = height * tile.aspect
            _draw(figure, tile, (left, top - height, width, height))
            _write(figure, left + width / 2, top - height - 0.7 * MARGIN, text, va="top")
            left += width + MARGIN
        top -= height + room
    return figure


def _label(tile: Tile, height: float) -> str:
    return "\n".join(legible(text, characters(height * tile.aspect), lines=2) for text in tile.texts if text)


def _draw(figure: Figure, tile: Tile, place: Place) -> None:
    left, bottom, width, height = place
    if tile.picture is None:
        _frame(figure, place, facecolor="#EEEEEE", edgecolor="none")
        _write(figure, left + width / 2, bottom + height / 2, legible(tile.gap, characters(width), 3), color=GREY)
        return
    scale = min(width / tile.size[0], height / tile.size[1])  # inches for a pixel
    left, bottom = left + (width - scale * tile.size[0]) / 2, bottom + (height - scale * tile.size[1]) / 2
    width, height = scale * tile.size[0], scale * tile.size[1]
    _show(figure, reduced(tile.picture, max(width, height) * DPI), (left, bottom, width, height))
    if not tile.insets:
        return
    # The insets line up from the corner that is farthest from their boxes.
    x, y, right, lower = scale * np.mean([box for box, _ in tile.insets], axis=0)
    side = min(_INSET[0] * max(width, height), _INSET[1] * min(width, height), _LARGEST_INSET, width / len(tile.insets))
    start = left + width - side * len(tile.insets) if x + right < width else left
    row = bottom + height - side if y + lower > height else bottom
    for index, ((box, pixels), colour) in enumerate(zip(tile.insets, itertools.cycle(_FRAMES))):
        x, y, right, lower = (scale * each for each in box)
        _show(figure, pixels, (start + index * side, row, side, side))
        _frame(figure, (left + x, bottom + height - lower, right - x, lower - y), edgecolor=colour)
        _frame(figure, (start + index * side, row, side, side), edgecolor=colour)


def _show(figure: Figure, picture: Pillow.Image, place: Place) -> None:
    """Without axes, which take most of the time of a page with a hundred pictures."""
    box = TransformedBbox(Bbox.from_bounds(*place), figure.dpi_scale_trans)
    image = BboxImage(box, interpolation="nearest")
    image.set_data(np.asarray(picture.convert("RGB")))
    figure.add_artist(image)


def _frame(figure: Figure, place: Place, *, edgecolor: str, facecolor: str = "none") -> None:
    style = {"facecolor": facecolor, "edgecolor": edgecolor, "linewidth": 0.7}
    figure.add_artist(Rectangle(place[:2], *place[2:], transform=figure.dpi_scale_trans)).set(**style)


def _write(figure: Figure, x: float, y: float, text: str, va: str = "center", color: str = "black") -> None:
    figure.text(x, y, text, transform=figure.dpi_scale_trans, ha="center", va=va, color=color, size=POINTS - 0.5)
