"""A table of a method's parameters, read from the config that the run uses."""

from chromarank.catalogue.declarations import Parameters
from chromarank.errors import unknown
from chromarank.reporting.tables.cells import new_sheet
from chromarank.reporting.tables.sheet import GAP, Block, Row, Sheet, Text, condition_label, spanning_header
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.paper import ParameterRow
from chromarank.reproduce.planning.plan import Experiment, Plan
from chromarank.reproduce.planning.stand_ins import NOTICE
from chromarank.reproduce.planning.trials import Column
from chromarank.storage.digest import as_text, canonical


def parameter_sheets(plan: Plan, table: Experiment) -> list[Sheet]:
    """The table as the paper has it, and the same beside the printed values."""
    plain, beside = new_sheet(table), new_sheet(table, "_comparison", "Beside the published values.")
    for grid in table.grids:
        for column in (column for column in grid.columns if column.method):
            plain.blocks.append(_block(grid, column, []))
            beside.blocks.append(_block(grid, column, ["Ours", "Paper", "Verdict"]))
        for sheet in (plain, beside):
            sheet.remarks += [NOTICE, *grid.spec.notes] if plan.stand_ins else grid.spec.notes
    return [plain, beside]


def _block(grid: Grid, column: Column, headings: list[str]) -> Block:
    """Each condition has these headings beneath it, or without any, just our value."""
    conditions = [Text(condition_label(name)) for name in grid.conditions]
    above = [[it, Text(heading)] for it in conditions for heading in headings] or [[it] for it in conditions]
    declared, body = list(grid.whole.conditions), []
    for row in grid.spec.parameters:
        cells = [[Text(row.symbol)], [Text(row.name)]]
        for name in grid.conditions:
            cells += _texts(row, grid.settings[column.name][name], declared.index(name))[: len(headings) or 1]
        body.append(cells)
    return Block(column.label, spanning_header(above, ["Symbol", "Parameter"]), body, stub=2)


def _texts(row: ParameterRow, settings: Parameters, condition: int) -> Row:
    if row.name not in settings:
        raise unknown("parameter", row.name, settings)
    value = settings[row.name]
    ours = Text(as_text(value).replace("/", ", "))
    if condition >= len(row.printed):
        return [[ours], [Text(GAP)], [Text("")]]
    printed = row.printed[condition]
    verdict = "matches" if canonical(value) == canonical(printed) else "differs"
    return [[ours], [Text(as_text(printed).replace("/", ", "))], [Text(verdict, verdict=verdict)]]
