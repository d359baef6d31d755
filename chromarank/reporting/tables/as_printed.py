"""Our scores in the paper's own layout, with the best value in bold."""

import math
from dataclasses import replace

from chromarank.catalogue.metrics import SECONDS
from chromarank.reporting.tables.cells import AXES, label, new_sheet, ours, places, position
from chromarank.reporting.tables.sheet import Block, Row, Sheet, Text, condition_label, spanning_header
from chromarank.reproduce.comparison import Cell
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Experiment, Plan
from chromarank.reproduce.published.values import AVERAGE, Key
from chromarank.reproduce.store.entries import NO_REFERENCE
from chromarank.wording import distinct, joined

_QUOTED = "Quoted from the paper, as the method has not run here."


def as_printed(plan: Plan, table: Experiment, cells: list[Cell]) -> Sheet:
    cells = [cell for cell in cells if cell.column.method or not cell.stands_alone]  # the summary has quoted means
    sheet = new_sheet(table)
    best = {cell for cell, place in places(it for it in cells if it.column.primary).items() if place == 1}
    scored = [cell for cell in cells if cell.metric != SECONDS and cell.image != AVERAGE]
    if not plan.has_paper and scored and all(cell.gap == NO_REFERENCE for cell in scored):
        sheet.remarks.append("There are no reference images, and so no scores.")
        cells = [cell for cell in cells if cell.metric == SECONDS]
    for grid in table.grids:
        conditions = list(grid.conditions)
        size = grid.spec.conditions_per_band or len(conditions)
        for band in (conditions[start : start + size] for start in range(0, len(conditions), size)):
            inside = [cell for cell in cells if cell.selected and cell.grid is grid and cell.condition in band]
            if inside:
                sheet.blocks.append(_block(grid, inside, best, sheet, titled=len(table.grids) > 1 or not table.number))
    return sheet


def _block(grid: Grid, cells: list[Cell], best: set[Cell], sheet: Sheet, *, titled: bool) -> Block:
    timed = grid.spec.timed
    times = [cell for cell in cells if timed and cell.metric == SECONDS]
    cells = [cell for cell in cells if not (timed and cell.metric == SECONDS)]
    down, across = _axes(grid, cells)
    order = {axis: list(dict.fromkeys(position(cell, axis) for cell in cells)) for axis in AXES}
    order["image"] = [*grid.images, AVERAGE]

    def lines(axes: list[str]) -> dict[Key, Cell]:
        """The rows or the columns in their order, each with one of its cells, from which its labels are taken."""
        found = {tuple(position(cell, axis) for axis in axes): cell for cell in cells}
        ranks = {line: [order[axis].index(position(cell, axis)) for axis in axes] for line, cell in found.items()}
        return {line: found[line] for line in sorted(found, key=ranks.__getitem__)}

    rows, columns = lines(down), lines(across)
    header = spanning_header(
        [[label(cell, axis, sheet) for axis in across] for cell in columns.values()], [a.capitalize() for a in down]
    )
    placed: dict[Key, list[Cell]] = {}
    for cell in cells:
        placed.setdefault(tuple(position(cell, axis) for axis in (*down, *across)), []).append(cell)
    body: list[Row] = []
    rules, previous = [], None
    for row, example in rows.items():
        labels = [label(example, axis, sheet) for axis in down]
        if len(down) > 1 and row[0] == previous:
            labels[0] = Text("")
        elif body and (len(down) > 1 or row[0] == AVERAGE):
            rules.append(len(body))
        previous = row[0]
        values = [[_text(cell, best, sheet) for cell in placed.get(row + column, [])] for column in columns]
        body.append([*([text] for text in labels), *values])
    if times:
        at = {(cell.condition, cell.column): cell for cell in times}
        line = [at.pop((it.condition, it.column), None) for it in columns.values()]  # under a method's first metric
        stub = [[Text("Mean time (s)" if index == 0 else "")] for index in range(len(down))]
        body.append([*stub, *([ours(time, sheet)] if time else [] for time in line)])
    return Block(_title(grid, cells, [*down, *across], titled), header, body, len(down), tuple(rules))


def _axes(grid: Grid, cells: list[Cell]) -> tuple[list[str], list[str]]:
    """The declared axes. Any other that varies goes across, and one that does not goes in the title."""
    down = grid.spec.rows
    undeclared = [axis for axis in AXES if axis not in (*down, *grid.spec.columns, grid.spec.joined)]
    varies = {axis for axis in AXES if len({position(cell, axis) for cell in cells}) > 1} | {"image", "method"}
    across = [axis for axis in (*grid.spec.columns, *undeclared) if axis in varies]
    return down, across or (grid.spec.columns or undeclared)[-1:]


def _title(grid: Grid, cells: list[Cell], shown: list[str], titled: bool) -> str:
    return joined(
        grid.dataset.label if titled else "",
        "" if "metric" in shown else " / ".join(distinct(cell.metric.heading for cell in cells)),
        "" if "condition" in shown else " / ".join(distinct(condition_label(cell.condition) for cell in cells)),
    )


def _text(cell: Cell, best: set[Cell], sheet: Sheet) -> Text:
    if cell.column.method is None and cell.printed and cell.comparable:
        return Text(cell.printed.text, verdict=cell.verdict)
    if cell.column.quoted_until_run and cell.printed and cell.comparable and math.isnan(cell.value) and not cell.failed:
        return Text(f"({cell.printed.text})", marks=sheet.marks([_QUOTED]))
    return replace(ours(cell, sheet, bold=cell in best), verdict=cell.outcome)
