"""Panels of lines and points, with one legend of the methods above them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

from chromarank.reporting.figures.saving import size_with_notes
from chromarank.reporting.figures.style import DPI, GREY, characters, chosen, legible, look, page_width

Estimate = tuple[float, float]  # a mean, and half the width of its interval; either may be NaN

_LEGEND_LINE = 0.17  # inches
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


class Plot:
    def __init__(self, panels: int, notes: Sequence[str], *, across: int = 3, height: float = 2.1) -> None:
        self.notes = list(notes)
        self._across, height = (min(across, panels), height) if chosen().width == "page" else (1, min(height, 2.2))
        rows = math.ceil(panels / self._across)
        self._height = rows * height
        self._layout = ConstrainedLayoutEngine(w_pad=0.06, h_pad=0.05)
        self._figure = Figure(dpi=DPI, layout=self._layout)
        grid = self._figure.add_gridspec(rows, self._across)
        self.panels = [self._figure.add_subplot(grid[index]) for index in range(panels)]
        self._legend: dict[str, Artist] = {}

    def name(self, panel: Axes, title: str, x: str, y: str) -> None:
        """Set the panel's title and the labels of its axes. The user's `style` may replace the labels."""
        room, style = characters(page_width() / self._across - 0.6), chosen()
        x, y = x if style.xlabel is None else style.xlabel, y if style.ylabel is None else style.ylabel
        panel.set(title=legible(title, room, lines=3), xlabel=legible(x, room, lines=2), ylabel=legible(y, 30, lines=2))

    def line(
        self, panel: Axes, method: str, label: str, xs: Sequence[float], ys: Sequence[Estimate], **style: Any
    ) -> None:
        """It breaks at a value that is missing, and has bars where there are intervals."""
        values, margins = np.array(ys, dtype=float).reshape(-1, 2).T
        if np.isinf(values).any():
            self.notes.append("An infinite score, that of a perfect result, cannot be drawn.")
        values[np.isinf(values)] = math.nan
        style = look(method) | style
        (line,) = panel.plot(xs, values, **style)
        if np.isfinite(margins).any():
            panel.errorbar(xs, values, margins, fmt="none", color=style["color"], elinewidth=0.6, capsize=1.5)
        if np.isfinite(values).any() and label:
            self._legend.setdefault(label, line)

    def add_to_legend(self, label: str, artist: Artist) -> None:
        self._legend.setdefault(label, artist)

    def categories(self, panel: Axes, names: Sequence[str]) -> None:
        """Names at 0, 1, 2... along the x axis: level if they fit, else turned, and thinned out if need be."""
        inches = page_width() / self._across - 0.6
        room, step = characters(inches / len(names)) - 1, math.ceil(len(names) * 0.1 / inches)
        if all(len(word) <= room and len(name) <= 2 * room for name in names for word in name.split()):
            panel.set_xticks(range(len(names)), [legible(name, room, lines=3) for name in names])
        else:
            turn = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"} if room > 3 else {"rotation": 90}
            panel.set_xticks(range(0, len(names), step), [legible(name, 24) for name in names[::step]], **turn)
        panel.set_xlim(-0.5, len(names) - 0.5)

    def finished(self) -> Figure:
        for panel in self.panels:
            if not (panel.images or has_points(panel) or (panel.collections and not panel.lines)):
                panel.text(0.5, 0.5, "no values", transform=panel.transAxes, ha="center", va="center", color=GREY)
                panel.set(yscale="linear", yticks=[])
        header = self._draw_legend() * _LEGEND_LINE + 0.08 if self._legend else 0
        footer = size_with_notes(self._figure, self._height + header, self.notes)
        total = self._height + header + footer
        self._layout.set(rect=(0, footer / total, 1, self._height / total))
        return self._figure

    def _draw_legend(self) -> int:
        """Give it the fewest rows with which it is measured to fit the page, and return their number."""
        labels = [legible(label, 34) for label in self._legend]
        for rows in range(1, len(labels) + 1):
            columns = math.ceil(len(labels) / rows)
            legend = self._figure.legend(self._legend.values(), [""] * len(labels), loc="upper center", ncols=columns)
            for text, label in zip(legend.get_texts(), labels, strict=True):
                text.set_text(label)  # afterwards, because Matplotlib drops a label that starts with an underscore
            if columns == 1 or legend.get_window_extent().width <= 0.98 * page_width() * self._figure.dpi:
                break
            legend.remove()
        return math.ceil(len(labels) / columns)


def has_points(panel: Axes) -> bool:
    return any(np.isfinite(line.get_xydata()).all(axis=1).any() for line in panel.lines)


def logarithmic(axis: Axis) -> None:
    """Label a logarithmic axis in plain text, as no text here is read as mathematics."""

    def label(value: float, _position: int) -> str:
        if 1e-3 <= value <= 1e4:
            return f"{value:g}"
        digit, _, power = f"{value:.0e}".partition("e")
        return f"{digit}×10{str(int(power)).translate(_SUPERSCRIPTS)}".removeprefix("1×")

    low, high = axis.get_view_interval()
    if high < 100 * low:
        axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high > 4 * low else range(1, 10)))
    axis.set_major_formatter(FuncFormatter(label))
    axis.set_minor_formatter(NullFormatter())


def at_least(panel: Axes, span: float) -> None:
    """Widen the y axis to `span`, so that rounding errors do not look like an effect."""
    low, high = panel.get_ylim()
    if high - low < span:
        panel.set_ylim((low + high - span) / 2, (low + high + span) / 2)
