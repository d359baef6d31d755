"""A table's summary: the means alone, with methods as rows, and data sets by conditions as columns."""

import math
from dataclasses import replace

import pandas as pd

from chromarank.catalogue.metrics import SECONDS, Metric
from chromarank.reporting.tables.cells import grouped, merit, ours, places, printed_note
from chromarank.reporting.tables.costs import costs
from chromarank.reporting.tables.sheet import GAP, Block, Row, Sheet, Text, condition_label, spanning_header
from chromarank.reproduce.comparison import DIFFERING, Cell, averaged
from chromarank.reproduce.planning.plan import Experiment, Plan
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.results import Results
from chromarank.reproduce.statistics import average, standings

MISSED = "A published mean is missed:"
_MOST_COLUMNS = 9  # of numbers, which is what a journal's page holds


def summary(results: Results, table: Experiment, cells: list[Cell]) -> Sheet:
    """The best value of a column is in bold, and the second is underlined."""
    name = f"table{table.number}" if table.number[:1].isdigit() else table.number or "scores"
    sheet = Sheet(f"{name}_summary", table.title, f"{table.spec.caption} Means over the images.".strip(), bare=True)
    means = means_of(cells)
    metrics = _metrics(results.plan, means)
    means = [mean for mean in means if mean.metric.name in (metric.name for metric in metrics)]
    columns, place = columns_in_order(table, means), places(means)
    settings = list(dict.fromkeys((mean.grid, mean.condition) for mean in means))
    stacked = len(settings) * len(metrics) > _MOST_COLUMNS and len(metrics) > 1
    found = {(mean.grid, mean.condition, mean.metric.name, mean.column.name): mean for mean in means}
    quoted = any(it.column.method is None and not math.isnan(it.value) for it in means)
    sheet.remarks += ["† Quoted, and not run here."] * quoted + _misses(cells)
    spent = costs(results, table, sheet, with_time=SECONDS not in metrics)
    rows: list[Row] = []
    starts = []
    for across in [[metric] for metric in metrics] if stacked else [metrics]:
        starts.append(len(rows))
        names = [metric.name for metric in across]
        valued = {it.column.name for it in means if it.metric.name in names and not math.isnan(it.value)}
        for index, column in enumerate(it for it in columns if it.method or it.name in valued):
            line = [found.get((grid, at, it.name, column.name)) for grid, at in settings for it in across]
            stub = [Text(across[0].heading * (index == 0))] * stacked + _names(column, table, line, sheet)
            is_quoted = _is_quoted(column, line)
            texts = [_text(it, place.get(it), sheet, in_quoted_row=is_quoted) if it else Text(GAP) for it in line]
            texts += [each.get(column.name, Text(GAP)) if len(starts) == 1 else Text("") for each in spent.values()]
            rows.append([[text] for text in (*stub, *texts)])
    headings = [
        [
            Text(grid.dataset.label),
            Text(grid.heading(condition) or condition_label(condition)),
            *([Text(it.heading)] if it else []),
        ]
        for grid, condition in settings
        for it in ([None] if stacked or len(metrics) == 1 else metrics)
    ]
    if rows and headings:
        headings += [[*[Text("")] * (len(headings[0]) - 1), Text(heading)] for heading in spent]
        stubs = ["Metric"] * stacked + ["Method"] + ["Trained"] * table.spec.ranked
        title = metrics[0].heading * (len(metrics) == 1)
        sheet.blocks.append(Block(title, spanning_header(headings, stubs), rows, len(stubs), tuple(starts[1:])))
    return sheet


def means_of(cells: list[Cell]) -> list[Cell]:
    """One for each data set, condition, method and metric, over the images of the run."""
    selected = [cell for cell in cells if cell.selected]
    return [_mean(line) for line in grouped(selected, lambda it: (it.grid, it.condition, it.column.name, it.metric))]


def columns_in_order(table: Experiment, means: list[Cell]) -> list[Column]:
    """A quoted method, or one that runs on a few images, needs a mean to have a row."""
    valued = {mean.column.name for mean in means if not math.isnan(mean.value)}
    declared = {column.name: column for grid in table.grids for column in grid.columns}
    columns = [it for it in declared.values() if it.name in valued or (it.method and it.images is None)]
    if not table.spec.ranked:
        return columns
    merits: dict[str, dict[str, float]] = {}
    for mean in means:
        if mean.metric.name == means[0].metric.name and not math.isnan(merit(mean)):
            merits.setdefault(f"{mean.grid.name} {mean.condition}", {})[mean.column.name] = merit(mean)
    wins = standings(pd.DataFrame(merits))
    return sorted(columns, key=lambda column: -wins.get(column.name, -math.inf))


def _mean(line: list[Cell]) -> Cell:
    """No mean is taken over a gap, and a printed mean is not quoted for a part of its set."""
    last, grid = line[-1], line[-1].grid
    cells = [cell for cell in last.parts or line if cell.selected]
    mean = averaged(cells, len(grid.images))
    if last.column.method or not mean.comparable:
        return mean
    if last.parts and last.printed and grid.images == grid.whole.images:
        return replace(mean, draws=(last.published,), printed=last.printed)
    return replace(mean, draws=(average([cell.published for cell in cells]),))


def _metrics(plan: Plan, means: list[Cell]) -> list[Metric]:
    """Those that have values. Unless the user named them, a wide table without a paper has only the objective."""
    valued = [*{it.metric.name: it.metric for it in means if not math.isnan(it.value)}.values()]
    request, valued = plan.request, valued or [mean.metric for mean in means[:1]]
    if plan.has_paper or len({(mean.grid, mean.condition) for mean in means}) == 1:
        return valued
    wanted = request.metrics if request.overrode("metrics") else [request.objective]
    return [metric for metric in valued if metric.name in wanted] or valued[:1]


def _names(column: Column, table: Experiment, means: list[Cell | None], sheet: Sheet) -> list[Text]:
    sources = [printed_note(note) for mean in means if mean and mean.printed for note in mean.printed.notes]
    label = Text(column.label + "†" * _is_quoted(column, means), marks=sheet.marks(sources or column.notes))
    trained = "yes" if column.trained else GAP if column.is_own else "no"
    return [label, *[Text(trained)] * table.spec.ranked]


def _is_quoted(column: Column, means: list[Cell | None]) -> bool:
    """Whether its whole row is. A network may have run at some levels, and have no weights here for the others."""
    valued = [mean for mean in means if mean and not math.isnan(mean.value)]
    return column.method is None or (bool(valued) and all(mean.column.method is None for mean in valued))


def _misses(cells: list[Cell]) -> list[str]:
    """A method that is quoted until it runs has not been checked by this project, so a user's run is its test."""
    return [
        f"{MISSED} {it.column.label} has {it.value:.{it.metric.decimals}f} on {it.grid.dataset.label} at "
        f"{condition_label(it.condition)}, against {it.printed.text}."
        for it in cells
        if it.column.quoted_until_run and it.stands_alone and it.printed and it.verdict in DIFFERING
    ]


def _text(mean: Cell, place: int | None, sheet: Sheet, *, in_quoted_row: bool) -> Text:
    if math.isnan(mean.value):
        return Text(GAP)
    text = Text(mean.printed.text) if mean.printed else ours(mean, sheet)
    text = replace(text, text=text.text + "†" * (mean.column.method is None and not in_quoted_row))
    return replace(text, bold=place == 1, underlined=place == 2 and mean.metric != SECONDS)
