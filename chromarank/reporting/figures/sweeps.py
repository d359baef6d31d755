"""The plots that a sweep gets unasked: a curve, a heat map, and quality against time."""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from chromarank.catalogue.methods import DEGRADED
from chromarank.catalogue.metrics import SECONDS, Metric
from chromarank.imaging.arrays import Array
from chromarank.reporting.figures.annotations import estimate
from chromarank.reporting.figures.plot import Plot, at_least, has_points, logarithmic
from chromarank.reporting.figures.style import POINTS, legible
from chromarank.reporting.tables.sheet import condition_label, number
from chromarank.reproduce.scores import COLUMNS
from chromarank.storage.digest import as_text
from chromarank.wording import counted

_MOST_PANELS = 18
_MOST_LABELLED = 7  # columns or rows of a heat map that has its values written in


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
            plot.categories(panel, [as_text(value) for value in values])
        else:
            _fit_scale(panel, "x", values)
        at_least(panel, 10.0 ** (1 - metric.decimals))
        plot.name(panel, title, short_name(key, scores), f"Mean {metric.heading}")
    return plot.finished()


def heat_map(
    scores: pd.DataFrame, keys: Sequence[str], metric: Metric, labels: dict[str, str], notes: list[str]
) -> Figure:
    """An optimiser's trials, which lie on no grid, are drawn as points."""
    scores = scores[scores["metric"] == metric.name]
    plot, panels = _panels(scores.assign(method=scores["method"].map(labels)), keys, [], notes, across=2)
    maps = [{at: estimate(rows)[0] for at, rows in group.groupby(list(keys), sort=False)} for _, _, group in panels]
    xs, ys = (_values(scores[key]) for key in keys)
    finite = [mean for means in maps for mean in means.values() if math.isfinite(mean)] or [0]
    scale = Normalize(min(finite), max(max(finite), min(finite) + 10.0**-metric.decimals))  # one for all panels
    colours = ScalarMappable(scale, "viridis" if metric.higher_is_better else "viridis_r")
    for (panel, title, _), means in zip(panels, maps, strict=True):
        if _numeric(xs) and _numeric(ys) and 3 * len(means) < len(xs) * len(ys):
            points = np.array(list(means))
            panel.scatter(points[:, 0], points[:, 1], s=24, c=list(means.values()), norm=scale, cmap=colours.cmap)
            _fit_scale(panel, "x", xs)
            _fit_scale(panel, "y", ys)
        else:
            _cells(panel, np.array([[means.get((x, y), math.nan) for x in xs] for y in ys]), colours, metric)
            plot.categories(panel, [_short(x) for x in xs])
            step = math.ceil(len(ys) / 14)
            panel.set_yticks(range(0, len(ys), step), [legible(_short(y), 18) for y in ys[::step]])
        panel.figure.colorbar(colours, ax=panel, label=f"Mean {metric.heading}")
        plot.name(panel, title, *(short_name(key, scores) for key in keys))
    return plot.finished()


def _cells(panel: Axes, cells: Array, colours: ScalarMappable, metric: Metric) -> None:
    low, high = colours.get_clim()
    panel.imshow(cells, colours.cmap, vmin=low, vmax=high, origin="lower", aspect="auto", interpolation="none")
    panel.grid(False)
    if max(cells.shape) <= _MOST_LABELLED:
        dark = np.isfinite(cells) & (colours.to_rgba(cells)[..., 1] < 0.65)
        for (row, column), value in np.ndenumerate(cells):
            text, colour = number(value, metric.decimals), "white" if dark[row, column] else "black"
            panel.text(column, row, text, ha="center", va="center", color=colour, size=POINTS - 1.5)


def quality_against_time(
    scores: pd.DataFrame, keys: Sequence[str], metric: Metric, labels: dict[str, str], notes: list[str]
) -> Figure:
    """A point for each method, or a line of them through the values of `keys`, which are parameters of methods."""
    scores, untimed = _by_run(scores[scores["method"] != DEGRADED], keys)
    if untimed:
        notes = [
            f"Left out, as their times are not those of one run: {', '.join(labels[it] for it in untimed)}.",
            *notes,
        ]
    if scores.empty:
        return Plot(1, notes).finished()
    if scores["timed"].nunique() == 1:
        notes, scores = [f"All were {scores['timed'].iloc[0]}.", *notes], scores.drop(columns="timed")
    plot, panels = _panels(scores, keys, ["method"], notes)
    for panel, title, group in panels:
        for method, rows in group.groupby("method", sort=False):
            settings = [each for _, each in rows.groupby(list(keys), sort=False)] if keys else [rows]
            times, means = (
                [estimate(each[each["metric"] == name]) for each in settings] for name in (SECONDS.name, metric.name)
            )
            style = {"markersize": 5, "linestyle": "-" if len(keys) == 1 else ""}
            plot.line(panel, str(method), labels[str(method)], [time for time, _ in times], means, **style)
        if has_points(panel):
            panel.set_xscale("log")
            panel.margins(0.15)
            low, high = panel.get_xlim()
            panel.set_xlim(low / 1.5, high * 1.5)  # times are too rough to be shown more finely
            logarithmic(panel.xaxis)
        plot.name(panel, title, "Mean time for an image (s)", f"Mean {metric.heading}")
    return plot.finished()


def _by_run(scores: pd.DataFrame, keys: Sequence[str]) -> tuple[pd.DataFrame, list[str]]:
    """Add the column `timed`, which parts the runs into panels, and leave out the methods that mix several runs."""
    point = [
        "table",
        "dataset",
        "condition",
        "method",
        *(name for name in scores if name not in COLUMNS and name not in keys),
    ]
    times = scores[(scores["metric"] == SECONDS.name) & scores["value"].notna()]
    runs = times.groupby(point, dropna=False, sort=False).agg(
        count=("run", "nunique"), of=("run", "first"), on=("machine", "first"), each=("threads", "first")
    )
    runs = runs[(runs["count"] == 1) & (runs["of"] != "")]
    ids, timed = runs["of"].unique().tolist(), []
    for run, machine, threads in zip(runs["of"], runs["on"], runs["each"].fillna(0).tolist(), strict=True):
        which = f"in run {ids.index(run) + 1} " if len(ids) > 1 else ""
        timed.append(f"timed {which}on {machine}" + (f" with {counted(threads, 'thread')}" if threads else ""))
    kept = scores.merge(runs.assign(timed=timed)[["timed"]].reset_index(), on=point) if timed else scores[:0]
    return kept, [name for name in times["method"].unique() if name not in set(kept["method"])]


def short_name(key: str, keys: Iterable[Any]) -> str:
    """`boost` for `parameters.own.boost`, unless another of the keys ends so too."""
    last = key.rpartition(".")[2]
    return key if sum(str(each).endswith(f".{last}") for each in keys) > 1 else last


def _panels(
    scores: pd.DataFrame, axes: Sequence[str], lines: Sequence[str], notes: list[str], across: int = 3
) -> tuple[Plot, list[tuple[Axes, str, pd.DataFrame]]]:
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
    return plot, list(zip(plot.panels, titles, (group for _, group in groups), strict=True))


def _title(facts: dict[str, Any]) -> str:
    words = []
    for key, value in facts.items():
        if pd.isna(value) or value == "" or (key.startswith("degradation") and "condition" in facts):
            continue
        plain = {"method": value, "dataset": value, "table": f"Table {value}", "condition": condition_label(str(value))}
        words.append(value if key == "timed" else plain.get(key, f"{short_name(key, facts)} = {_short(value)}"))
    return ", ".join(words)


def _values(column: pd.Series) -> list[Any]:
    values = list(dict.fromkeys(column.dropna().tolist()))
    return sorted(values) if _numeric(values) else values


def _numeric(values: list[Any]) -> bool:
    return all(type(value) in (int, float) for value in values)


def _fit_scale(panel: Axes, name: str, values: list[float]) -> None:
    """Logarithmic for values that span decades, and with a tick at each of a few whole numbers."""
    axis = getattr(panel, f"{name}axis")
    if values[0] > 0 and values[-1] >= 100 * values[0]:
        panel.set(**{f"{name}scale": "log"})
        logarithmic(axis)
    elif len(values) <= 5 and all(float(value).is_integer() for value in values):
        axis.set_ticks(values)


def _short(value: Any) -> str:
    return f"{value:.4g}" if isinstance(value, float) else as_text(value)
