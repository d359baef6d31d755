"""A table's values against the published ones."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from chromarank.catalogue.metrics import SECONDS, Metric
from chromarank.reporting.figures.annotations import interval_note, notes_of
from chromarank.reporting.figures.plot import Plot
from chromarank.reporting.figures.style import GREY, look
from chromarank.reporting.tables.cells import grouped
from chromarank.reproduce.comparison import Cell
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.published.values import AVERAGE
from chromarank.reproduce.results import Results

_HOLLOW = {"markerfacecolor": "none"}
_BAND = "#DDE6EE"


def agreement(results: Results, table: Experiment) -> Figure | None:
    """None if the table has no value of ours, or none in print."""
    cells = [c for c in results.cells_of(table) if c.is_entry and c.metric != SECONDS and c.column.method]
    cells = [cell for cell in cells if cell.selected and math.isfinite(cell.value)]
    notes = [interval_note(len(results.plan.request.seeds)), *notes_of(results, table)]
    if pairs := [cell for cell in cells if cell.printed and cell.comparable]:
        return _paired(pairs, notes)
    return _side_by_side(results, table, [cell for cell in cells if not cell.stands_alone], notes)


def _paired(cells: list[Cell], notes: list[str]) -> Figure:
    """For each metric, ours against the paper's, and their difference with the band in which they match."""
    metrics = {cell.metric.name: cell.metric for cell in cells}
    plot = Plot(2 * len(metrics), notes, across=2, height=2.8 if len(metrics) == 1 else 2.1)
    for metric, left, right in zip(metrics.values(), plot.panels[::2], plot.panels[1::2], strict=True):
        ours = (cell for cell in cells if cell.metric.name == metric.name)
        for group in grouped(ours, lambda cell: (cell.column.name, cell.column.label, _is_set_aside(cell))):
            name, printed = group[0].column.name, [cell.published for cell in group]
            style = {"linestyle": "", "alpha": 0.85, **(_HOLLOW if _is_set_aside(group[0]) else {})}
            plot.line(left, name, "", printed, [(cell.value, cell.margin) for cell in group], **style)
            if group[0].column.images is None:
                plot.line(right, name, "", printed, [(cell.difference, cell.margin) for cell in group], **style)
            plot.add_to_legend(group[0].column.label, Line2D([], [], linestyle="", **look(name)))
        _guides(left, right, metric)
        plot.name(left, "", f"Published {metric.heading}", f"Our {metric.heading}")
        unit = f" ({metric.unit})" if metric.unit else ""
        plot.name(right, "", f"Published {metric.heading}", f"Ours minus published{unit}")
    if few := dict.fromkeys(cell.column.label for cell in cells if cell.column.images is not None):
        plot.notes.append(f"Run on a few images, and shown only on the left: {', '.join(few)}.")
    plot.add_to_legend("Matches", Patch(color=_BAND))
    if any(map(_is_set_aside, cells)):
        plot.add_to_legend("Erratum or calibration", _legend_marker(**_HOLLOW))
    return plot.finished()


def _is_set_aside(cell: Cell) -> bool:
    return cell.calibration or cell.verdict == "suspect"


def _guides(left: Axes, right: Axes, metric: Metric) -> None:
    ends = np.array(left.get_xlim())
    allowed = np.array([metric.allowance(end) for end in ends])
    for panel, centre in ((left, ends), (right, 0 * ends)):
        panel.fill_between(ends, centre - allowed, centre + allowed, color=_BAND, linewidth=0, zorder=0.6)
        panel.plot(ends, centre, color=GREY, linewidth=0.5, zorder=0.7)
        panel.set_xlim(*ends)


def _side_by_side(results: Results, table: Experiment, cells: list[Cell], notes: list[str]) -> Figure | None:
    """Crops, stand-ins and changed methods have no counterpart in print, so the two are shown but not paired."""
    printed: dict[tuple[str, ...], list[float]] = {}
    for (number, _, image, *key), each in results.plan.published.items():
        if number == table.number and image != AVERAGE:
            printed.setdefault(tuple(key), []).append(each.value)
    metrics = {cell.metric.name: cell.metric for cell in cells if any(key[2] == cell.metric.name for key in printed)}
    if not metrics:
        return None
    notes = ["These are not the paper's experiments, so the values are not paired with the published ones.", *notes]
    plot = Plot(len(metrics), notes, across=2, height=2.8)
    columns = {cell.column.name: cell.column for cell in cells}
    conditions = dict.fromkeys(cell.condition for cell in cells)
    for panel, metric in zip(plot.panels, metrics.values(), strict=True):
        for place, column in enumerate(columns.values()):
            ours = [(c.value, c.margin) for c in cells if (c.column.name, c.metric.name) == (column.name, metric.name)]
            theirs = [
                (v, math.nan) for each in conditions for v in printed.get((each, column.printed, metric.name), [])
            ]
            plot.line(panel, column.name, "", [place - 0.12] * len(theirs), theirs, linestyle="", **_HOLLOW)
            plot.line(panel, column.name, "", [place + 0.12] * len(ours), ours, linestyle="")
        plot.categories(panel, [column.label for column in columns.values()])
        plot.name(panel, "", "", metric.heading)
    plot.add_to_legend("Published, on all images", _legend_marker(**_HOLLOW))
    plot.add_to_legend("This run", _legend_marker())
    return plot.finished()


def _legend_marker(markerfacecolor: str = GREY) -> Line2D:
    return Line2D([], [], linestyle="", marker="o", color=GREY, markerfacecolor=markerfacecolor)
