"""A table of a method's parameters, read from the config that the run uses."""

from chromarank.reproduce.catalogue.library import Node, unknown
from chromarank.reproduce.digest import canonical, spelt
from chromarank.reproduce.planning.declarations import checked
from chromarank.reproduce.planning.plan import Exhibit, Plan
from chromarank.reproduce.tables.cells import new_sheet
from chromarank.reproduce.tables.sheet import GAP, Block, Row, Sheet, Text, condition_label, spanning_header

_ROW = {"symbol": str, "name": str, "printed": list}


def parameter_sheets(plan: Plan, table: Exhibit) -> list[Sheet]:
    """The table as the paper has it, and the same beside the printed values."""
    sheets = new_sheet(plan, table), new_sheet(plan, table, "_comparison", "Beside the published values.")
    for grid in table.grids:
        declared = list(grid.whole.conditions)
        rows = [checked(row, _ROW, f"a row of {table.title}", required=("name",)) for row in grid.node["parameters"]]
        for column in grid.columns:
            if column.method is None:
                continue
            settings = {name: column.method.settings(each.example())[0] for name, each in grid.conditions.items()}
            for sheet, headings in zip(sheets, (["Value"], ["Ours", "Paper", "Verdict"]), strict=True):
                above = [[Text(condition_label(name)), Text(heading)] for name in settings for heading in headings]
                header = spanning_header([each[: 1 + (len(headings) > 1)] for each in above], ["Symbol", "Parameter"])
                body: list[Row] = []
                for row in rows:
                    body.append([[Text(row.get("symbol", ""))], [Text(row["name"])]])
                    for name, values in settings.items():
                        body[-1] += _texts(row, values, declared.index(name))[: len(headings)]
                sheet.blocks.append(Block(column.label, header, body, stub=2))
        for sheet in sheets:
            sheet.remarks += grid.node.get("notes", [])
    return list(sheets)


def _texts(row: Node, settings: Node, condition: int) -> Row:
    if row["name"] not in settings:
        raise unknown("parameter", row["name"], settings)
    value, printed = settings[row["name"]], row.get("printed", [])[condition:][:1]
    verdict = "" if not printed else "matches" if canonical(value) == canonical(printed[0]) else "differs"
    shown = [spelt(each).replace("/", ", ") for each in (value, *printed)]
    return [[Text(shown[0])], [Text(shown[1] if printed else GAP)], [Text(verdict, verdict=verdict)]]
