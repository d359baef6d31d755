"""The plots that a sweep gets unasked: a curve, a heat map, and quality against time."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from chromarank.reproduce.catalogue.methods import DEGRADED
from chromarank.reproduce.catalogue.metrics import SECONDS, Metric
from chromarank.reproduce.digest import spelt
from chromarank.reproduce.figures.plot import Plot, at_least, logarithmic
from chromarank.reproduce.figures.reading import estimate
from chromarank.reproduce.figures.style import POINTS, legible
from chromarank.reproduce.scores import COLUMNS
from chromarank.reproduce.tables.sheet import condition_label, number

_MOST_PANELS = 18
_MOST_LABELLED = 9  # columns or rows of a heat map that has its values written in


def curve(scores: pd.DataFrame, key: str, metric: Metric, labels: dict[str, str], notes: list[str]) -> Figure:
    scores = scores[scores["metric"] == metric.name]
    plot, panels = _panels(scores, [key], ["method"], notes)
    values = _values(scores[key])
    numeric = _numeric(values)
    for panel, title, group in panels:
        for method, rows in group.groupby("method", sort=False):
            means = [estimate(rows[rows[key] == value]) for value in values]
            plot.line(panel, str(method), labels[str(method)], values if numeric else range(len(values)), means)
        if not numeric:
            plot.categories(panel, [spelt(value) for value in values])
        elif _spans_decades(values):
            panel.set_xscale("log")
            logarithmic(panel.xaxis)
        elif all(float(value).is_integer() for value in values) and len(values) <= 8:
            panel.set_xticks(values)
        at_least(panel, 10.0 ** (1 - metric.decimals))
        plot.name(panel, title, key, f"Mean {metric.heading}")
    return plot.finished()


def heat_map(
    scores: pd.DataFrame, keys: Sequence[str], metric: Metric, labels: dict[str, str], notes: list[str]
) -> Figure:
    """An optimiser's trials, which lie on no grid, are drawn as points."""
    scores = scores[scores["metric"] == metric.name]
    plot, panels = _panels(scores.assign(method=scores["method"].map(labels)), keys, [], notes, across=2)
    for panel, title, group in panels:
        means = {at: estimate(rows)[0] for at, rows in group.groupby(list(keys))}
        xs, ys = (_values(scores[key]) for key in keys)
        finite = [mean for mean in means.values() if math.isfinite(mean)] or [0]
        scale = Normalize(min(finite), max(max(finite), min(finite) + 10.0**-metric.decimals))
        style: dict[str, Any] = {"norm": scale, "cmap": "viridis" if metric.higher_is_better else "viridis_r"}
        if _numeric(xs) and _numeric(ys) and 3 * len(means) < len(xs) * len(ys):
            points = np.array(list(means))
            shown: Any = panel.scatter(points[:, 0], points[:, 1], c=list(means.values()), s=24, **style)
        else:
            cells = np.array([[means.get((x, y), math.nan) for x in xs] for y in ys])
            shown = panel.imshow(cells, origin="lower", aspect="auto", interpolation="none", **style)
            plot.categories(panel, [_short(x) for x in xs])
            step = math.ceil(len(ys) / 14)
            panel.set_yticks(range(0, len(ys), step), [legible(_short(y), 18) for y in ys[::step]])
            panel.grid(False)
            for (row, column), value in np.ndenumerate(cells) if max(cells.shape) <= _MOST_LABELLED else ():
                dark = math.isfinite(value) and (scale(value) < 0.6 if metric.higher_is_better else scale(value) > 0.4)
                text, colour = number(value, metric.decimals), "white" if dark else "black"
                panel.text(column, row, text, ha="center", va="center", color=colour, size=POINTS - 2)
        panel.figure.colorbar(shown, ax=panel, label=f"Mean {metric.heading}")
        plot.name(panel, title, *keys)
    return plot.finished()


def quality_against_time(
    scores: pd.DataFrame, keys: Sequence[str], metric: Metric, labels: dict[str, str], notes: list[str]
) -> Figure:
    """A point for each method, or a line of them through the values of `keys`, which are parameters of methods."""
    scores = scores[scores["method"] != DEGRADED]
    plot, panels = _panels(scores, keys, ["method"], notes)
    for panel, title, group in panels:
        for method, rows in group.groupby("method", sort=False):
            settings = [each for _, each in rows.groupby(list(keys), dropna=False)] if keys else [rows]
            times, means = (
                [estimate(each[each["metric"] == name]) for each in settings] for name in (SECONDS.name, metric.name)
            )
            style = {"markersize": 5, "linestyle": "-" if len(keys) == 1 else ""}
            plot.line(panel, str(method), labels[str(method)], [time for time, _ in times], means, **style)
        if any(np.isfinite(line.get_xydata()).all(axis=1).any() for line in panel.lines):
            panel.set_xscale("log")
            panel.margins(0.15)
            logarithmic(panel.xaxis)
        plot.name(panel, title, "Mean time for an image (s)", f"Mean {metric.heading}")
    return plot.finished()


def _panels(
    scores: pd.DataFrame, axes: Sequence[str], lines: Sequence[str], notes: list[str], across: int = 3
) -> tuple[Plot, Iterator[tuple[Axes, str, pd.DataFrame]]]:
    """Whatever varies and is neither an axis nor a line gets panels of its own, so none of it is averaged over."""
    others = [str(name) for name in scores if name not in (*COLUMNS, *axes)]
    keys = [key for key in ("method", "table", "dataset", *others) if key not in lines]
    along = scores.groupby([*keys, *axes], dropna=False)["condition"].nunique().max() == 1
    if not (along and scores.groupby(keys, dropna=False)["condition"].nunique().max() > 1):
        keys.append("condition")  # unless it changes along an axis
    groups = list(scores.groupby(keys, sort=False, dropna=False))
    if len(groups) > _MOST_PANELS:
        notes = [f"The first {_MOST_PANELS} of {len(groups)} panels; scores.csv has all.", *notes]
    groups = groups[:_MOST_PANELS]
    plot = Plot(len(groups), notes, across=2 if len(groups) == 4 else across, height=3 if len(groups) == 1 else 2.4)
    titles = (_title(dict(zip(keys, values, strict=True))) for values, _ in groups)
    return plot, zip(plot.panels, titles, (group for _, group in groups), strict=True)


def _title(facts: dict[str, Any]) -> str:
    words = []
    for key, value in facts.items():
        if pd.isna(value) or value == "" or (key.startswith("degradation") and "condition" in facts):
            continue
        plain = {"method": value, "dataset": value, "table": f"Table {value}", "condition": condition_label(str(value))}
        words.append(plain.get(key, f"{key} = {_short(value)}"))
    return ", ".join(words)


def _values(column: pd.Series) -> list[Any]:
    values = list(dict.fromkeys(column.dropna().tolist()))
    return sorted(values) if _numeric(values) else values


def _numeric(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _spans_decades(values: list[float]) -> bool:
    return values[0] > 0 and values[-1] >= 100 * values[0]


def _short(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else str(value)
