"""Our scores beside the published ones, with the differences, the verdicts, their reasons and the errata."""

import math

import numpy as np

from chromarank.reporting.tables.cells import label, new_sheet, ours, printed_note
from chromarank.reporting.tables.sheet import GAP, Block, Row, Sheet, Text, condition_label, number, spanning_header
from chromarank.reproduce.comparison import Cell
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.published.values import AVERAGE
from chromarank.wording import joined

_HEADINGS = ("Ours", "Paper", "Diff.", "Verdict")
_METHODS_ACROSS = 3


def beside_print(table: Experiment, cells: list[Cell]) -> Sheet:
    """One block for each metric and few methods. With few images, the conditions go down the same block."""
    sheet = new_sheet(table, "_comparison", "Beside the published values.")
    for grid in table.grids:
        printed = {cell.metric for cell in cells if cell.grid is grid and cell.printed}
        inside = [it for it in cells if it.selected and it.grid is grid and (it.metric in printed or not printed)]
        means_only = [cell for cell in inside if cell.stands_alone and cell.printed and cell.column.method]
        stacked = "condition" in grid.spec.rows or bool(means_only)
        groups: dict[str, list[Cell]] = {}
        for cell in means_only or inside:
            title = joined(grid.dataset.label, cell.metric.heading, "" if stacked else condition_label(cell.condition))
            groups.setdefault(title, []).append(cell)
        for title, group in groups.items():
            methods = list(dict.fromkeys(cell.column.name for cell in group))
            for names in np.array_split(methods, math.ceil(len(methods) / _METHODS_ACROSS)):
                band = [cell for cell in group if cell.column.name in names]
                sheet.blocks.append(_block(title, band, [*grid.images, AVERAGE], stacked, sheet))
    return sheet


def _block(title: str, cells: list[Cell], images: list[str], stacked: bool, sheet: Sheet) -> Block:
    methods = {cell.column.name: label(cell, "method", sheet) for cell in cells}
    stub = ["image", "condition"] if stacked else ["image"]
    headings = [[method, Text(heading)] for method in methods.values() for heading in _HEADINGS]
    header = spanning_header(headings, [axis.capitalize() for axis in stub])
    lines: dict[tuple[str, str], dict[str, Cell]] = {}
    for cell in sorted(cells, key=lambda cell: images.index(cell.image)):
        lines.setdefault((cell.image, cell.condition), {})[cell.column.name] = cell
    rows: list[Row] = []
    for line in lines.values():
        labels = [[label(next(iter(line.values())), axis, sheet)] for axis in stub]
        rows.append(labels + [texts for method in methods for texts in _compared(line.get(method), sheet)])
    rules = [index for index, (image, _) in enumerate(lines) if image == AVERAGE and index][:1]
    return Block(title, header, rows, len(stub), tuple(rules))


def _compared(cell: Cell | None, sheet: Sheet) -> Row:
    if cell is None:
        return [[] for _ in _HEADINGS]
    printed = cell.printed
    return [
        [ours(cell, sheet)],
        [Text(printed.text, marks=sheet.marks(map(printed_note, printed.notes))) if printed else Text(GAP)],
        [Text(number(cell.difference, cell.metric.decimals, signed=True))],
        [Text(cell.verdict, marks=sheet.marks([cell.reason]), verdict=cell.outcome)],
    ]
