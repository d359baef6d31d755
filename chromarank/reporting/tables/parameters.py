"""A table of a method's parameters, read from the config that the run uses."""

from chromarank.catalogue.declarations import Parameters
from chromarank.errors import unknown
from chromarank.reporting.tables.cells import new_sheet
from chromarank.reporting.tables.sheet import GAP, Block, Row, Sheet, Text, condition_label, spanning_header
from chromarank.reproduce.planning.paper import ParameterRow
from chromarank.reproduce.planning.plan import Experiment, Plan
from chromarank.reproduce.planning.stand_ins import NOTICE
from chromarank.storage.digest import as_text, canonical


def parameter_sheets(plan: Plan, table: Experiment) -> list[Sheet]:
    """The table as the paper has it, and the same beside the printed values."""
    sheets = new_sheet(table), new_sheet(table, "_comparison", "Beside the published values.")
    for grid in table.grids:
        declared = list(grid.whole.conditions)
        for column in grid.columns:
            if column.method is None:
                continue
            settings = {name: grid.settings[column.name][name] for name in grid.conditions}
            for sheet, headings in zip(sheets, (["Value"], ["Ours", "Paper", "Verdict"]), strict=True):
                above = [[Text(condition_label(name)), Text(heading)] for name in settings for heading in headings]
                header = spanning_header([each[: 1 + (len(headings) > 1)] for each in above], ["Symbol", "Parameter"])
                body: list[Row] = []
                for row in grid.spec.parameters:
                    body.append([[Text(row.symbol)], [Text(row.name)]])
                    for name, values in settings.items():
                        body[-1] += _texts(row, values, declared.index(name))[: len(headings)]
                sheet.blocks.append(Block(column.label, header, body, stub=2))
        for sheet in sheets:
            sheet.remarks += [NOTICE] * plan.stand_ins + grid.spec.notes
    return list(sheets)


def _texts(row: ParameterRow, settings: Parameters, condition: int) -> Row:
    if row.name not in settings:
        raise unknown("parameter", row.name, settings)
    value, printed = settings[row.name], row.printed[condition:][:1]
    verdict = "" if not printed else "matches" if canonical(value) == canonical(printed[0]) else "differs"
    shown = [as_text(each).replace("/", ", ") for each in (value, *printed)]
    return [[Text(shown[0])], [Text(shown[1] if printed else GAP)], [Text(verdict, verdict=verdict)]]
