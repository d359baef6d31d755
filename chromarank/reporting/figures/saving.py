"""A figure's page with its small print, and the files that it is saved to."""

import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from fontTools import subset
from matplotlib.figure import Figure

from chromarank.reporting.figures.saved import SavedFigure
from chromarank.reporting.figures.style import DPI, GREY, characters, chosen, legible, page_width
from chromarank.wording import distinct

MARGIN = 0.05  # inches

_NOTE_POINTS = 6.5
_NOTE_LINE = _NOTE_POINTS * 1.35 / 72


def save(figure: Figure, saved: SavedFigure, folder: Path) -> None:
    png, pdf = (folder / name for name in saved.files)
    png.parent.mkdir(exist_ok=True)
    if layout := figure.get_layout_engine():  # or each file would cost a layout and one more drawing
        layout.execute(figure)
        figure.set_layout_engine(None)
    figure.savefig(png, dpi=DPI, pil_kwargs={"compress_type": zlib.Z_RLE} if saved.shows_images else {})
    with _without_layout_tables():
        figure.savefig(pdf, dpi=DPI, metadata={"CreationDate": None})  # so that the same figure is the same file


@contextmanager
def _without_layout_tables() -> Iterator[None]:
    """A PDF places each glyph itself. Cutting these tables of its font down is slow, and of no use."""
    load_font = subset.load_font

    def without_them(*arguments: Any, **options: Any) -> Any:
        font = load_font(*arguments, **options)
        for table in {"GDEF", "GPOS", "GSUB", "MATH", "kern"} & {*font.keys()}:
            del font[table]
        return font

    subset.load_font = without_them
    try:
        yield
    finally:
        subset.load_font = load_font


def size_with_notes(figure: Figure, height: float, notes: Sequence[str]) -> float:
    """Give the figure `height` inches above its notes, and return the inches that those take."""
    width = characters(page_width(), _NOTE_POINTS)
    text = legible(" ".join(distinct(notes)), width, lines=16) if chosen().small_print else ""
    footer = (text.count("\n") + 1) * _NOTE_LINE + 2 * MARGIN if text else 0.0
    figure.set_size_inches(page_width(), height + footer)
    figure.text(MARGIN, MARGIN, text, transform=figure.dpi_scale_trans, size=_NOTE_POINTS, color=GREY, va="bottom")
    return footer
