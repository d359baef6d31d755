"""A table's summary: the means alone, with methods as rows, and data sets by conditions as columns."""

import math
from dataclasses import replace
from typing import Any

import pandas as pd

from chromarank.catalogue.methods import DEGRADED
from chromarank.catalogue.metrics import SECONDS, Metric
from chromarank.reporting.tables.cells import STALE_NOTE, printed_note
from chromarank.reporting.tables.sheet import GAP, Block, Row, Sheet, Text, condition_label, number, spanning_header
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.published.values import AVERAGE
from chromarank.reproduce.results import Results
from chromarank.reproduce.statistics import average, margin, standings

Mean = dict[Any, Any]  # a row of `_means`

_MOST_COLUMNS = 9  # of numbers, which is what a journal's page holds
_PLACE = ["grid", "condition", "metric"]


def summary(results: Results, table: Experiment) -> Sheet:
    """The best value of a column is in bold, and the second is underlined."""
    name = f"table{table.number}" if table.number[:1].isdigit() else table.number or "scores"
    sheet = Sheet(f"{name}_summary", table.title, f"{table.spec.caption} Means over the images.".strip(), bare=True)
    means = pd.concat([_means(results, grid) for grid in table.grids], ignore_index=True)
    metrics = _metrics(results, means)
    means = _with_places(means[means["metric"].isin([metric.name for metric in metrics])])
    grids, columns = {grid.name: grid for grid in table.grids}, _columns(table, means)
    settings = list(means[["grid", "condition"]].drop_duplicates().itertuples(index=False))
    stacked = len(settings) * len(metrics) > _MOST_COLUMNS and len(metrics) > 1
    found = {(row["grid"], row["condition"], row["metric"], row["method"]): row for row in means.to_dict("records")}
    sheet.remarks += ["† Quoted, and not run here."] * any(column.method is None for column in columns)
    rows: list[Row] = []
    for across in [[metric] for metric in metrics] if stacked else [metrics]:
        for index, column in enumerate(columns):
            cells = [found.get((grid, at, it.name, column.name)) for grid, at in settings for it in across]
            stub = [Text(across[0].heading * (index == 0))] * stacked + _names(column, table, cells, sheet)
            rows.append([[text] for text in (*stub, *(_text(cell, sheet) for cell in cells))])
    headings = [
        [Text(grids[grid].dataset.label), Text(condition_label(condition)), *([Text(it.heading)] if it else [])]
        for grid, condition in settings
        for it in ([None] if stacked or len(metrics) == 1 else metrics)
    ]
    if rows and headings:
        stubs = ["Metric"] * stacked + ["Method"] + ["Trained"] * table.spec.ranked
        rules = tuple(range(len(columns), len(rows), len(columns)))
        title = metrics[0].heading * (len(metrics) == 1)
        sheet.blocks.append(Block(title, spanning_header(headings, stubs), rows, len(stubs), rules))
    return sheet


def _means(results: Results, grid: Grid) -> pd.DataFrame:
    """A row for each condition, method and metric. No mean is taken over a gap, or quoted for a part of a set."""
    cells = results.comparison[(results.comparison["grid"] == grid.name) & results.comparison["selected"].astype(bool)]
    scores, whole = results.scores_of([grid]), grid.images == grid.whole.images
    rows = []
    for (condition, method, name), line in cells.groupby(["condition", "method", "metric"], sort=False):
        column, metric = line["column"].iloc[0], line["definition"].iloc[0]
        if column.method:
            ours = scores[
                (scores["condition"] == condition) & (scores["method"] == method) & (scores["metric"] == name)
            ]
            complete = ours["image"].nunique() == len(grid.images)
            rule = "pooled" if (grid.spec.average, name) == ("pooled", "psnr") else "mean"
            draws, printed = ours.groupby("seed")["value"].agg(average, rule).tolist() if complete else [], None
        else:
            quoted = line[line["comparable"].astype(bool)]
            mean = quoted[quoted["image"] == AVERAGE].dropna(subset="published")[: int(whole)]
            each = quoted.loc[quoted["image"] != AVERAGE, "published"].tolist()
            printed = mean["printed"].iloc[0] if len(mean) else None
            draws = [printed.value] if printed else [average(each)] if each else []
        value = average(draws) if draws else math.nan
        rows.append((grid.name, condition, name, method, metric, value, margin(draws), printed, line["stale"].any()))
    return pd.DataFrame(rows, columns=[*_PLACE, "method", "definition", "value", "margin", "printed", "stale"])


def _metrics(results: Results, means: pd.DataFrame) -> list[Metric]:
    """Those that have values. Unless the user named them, a wide table without a paper has only the objective."""
    request, every = results.plan.request, dict(zip(means["metric"], means["definition"], strict=True))
    valued = [every[name] for name in means.dropna(subset="value")["metric"].unique()] or list(every.values())[:1]
    width = len(means[["grid", "condition"]].drop_duplicates()) * len(valued)
    if results.plan.has_paper or width == len(valued):
        return valued
    wanted = request.metrics if request.overrode("metrics") else [request.objective]
    return [metric for metric in valued if metric.name in wanted] or valued[:1]


def _with_places(means: pd.DataFrame) -> pd.DataFrame:
    """Add each value's merit, and its place by merit in its column."""
    merits = [metric.merit(value) for value, metric in zip(means["value"], means["definition"], strict=True)]
    competing = pd.Series(merits, means.index, float).where(
        (means["method"] != DEGRADED) & ~means["stale"].astype(bool)
    )
    rivals = competing.groupby([means[key] for key in _PLACE])
    place = rivals.rank(method="dense", ascending=False)
    return means.assign(place=place.where(place < rivals.transform("count")), merit=competing)


def _columns(table: Experiment, means: pd.DataFrame) -> list[Column]:
    """A quoted method, or one that runs on a few images, needs a mean to have a row."""
    valued = set(means.dropna(subset="value")["method"])
    declared = {column.name: column for grid in table.grids for column in grid.columns}
    columns = [it for it in declared.values() if it.name in valued or (it.method and it.images is None)]
    if not table.spec.ranked or means.empty:
        return columns
    merits = means[means["metric"] == means["metric"].iloc[0]].pivot_table("merit", "method", _PLACE)
    wins = standings(merits)
    return sorted(columns, key=lambda column: -wins.get(column.name, -math.inf))


def _names(column: Column, table: Experiment, cells: list[Mean | None], sheet: Sheet) -> list[Text]:
    sources = [printed_note(note) for cell in cells if cell and cell["printed"] for note in cell["printed"].notes]
    label = Text(column.label + "†" * (column.method is None), marks=sheet.marks(sources or column.notes))
    trained = "yes" if column.trained else GAP if column.is_own else "no"
    return [label, *[Text(trained)] * table.spec.ranked]


def _text(cell: Mean | None, sheet: Sheet) -> Text:
    if cell is None or math.isnan(cell["value"]):
        return Text(GAP)
    metric = cell["definition"]
    interval = "" if math.isnan(cell["margin"]) else f" ± {number(cell['margin'], metric.decimals)}"
    text = Text(cell["printed"].text if cell["printed"] else number(cell["value"], metric.decimals) + interval)
    marks = sheet.marks([STALE_NOTE * bool(cell["stale"])])
    return replace(text, bold=cell["place"] == 1, underlined=cell["place"] == 2 and metric != SECONDS, marks=marks)
