"""The sheets of one table."""

from chromarank.catalogue.methods import DEGRADED
from chromarank.catalogue.metrics import SECONDS
from chromarank.reporting.tables.as_printed import as_printed
from chromarank.reporting.tables.beside_print import beside_print
from chromarank.reporting.tables.cells import new_sheet, remarks
from chromarank.reporting.tables.means import summary
from chromarank.reporting.tables.paired import add_pairs
from chromarank.reporting.tables.parameters import parameter_sheets
from chromarank.reporting.tables.sheet import Sheet
from chromarank.reproduce.comparison import shown_metrics
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.results import Results
from chromarank.wording import distinct


def sheets_of(results: Results, table: Experiment) -> list[Sheet]:
    """The table in the paper's layout, its summary, the table beside the published values, and paired comparisons."""
    plan = results.plan
    if table.lists_parameters:
        return parameter_sheets(plan, table)
    cells = results.cells_of(table)
    full, means = as_printed(plan, table, cells), summary(results, table, cells)
    sheets = [means, full] if table.spec.ranked else [full, means]
    if plan.paper.published:
        sheets.append(beside_print(table, cells))
    if (paired := _paired(results, table)) and paired.blocks:
        sheets.append(paired)
    warnings = [results.warnings.get(column.name) for grid in table.grids for column in grid.columns]
    general = [*results.notices, *results.band_remarks(table), *remarks(plan, table, cells, results.altered), *warnings]
    for sheet in sheets:
        sheet.remarks = distinct([*general, *sheet.remarks])
    return sheets


def _paired(results: Results, table: Experiment) -> Sheet | None:
    """Paired differences are shown wherever the user compares methods: with repeats, an own method, or no paper."""
    plan, columns = results.plan, [column for grid in table.grids for column in grid.columns]
    labels = {each.name: each.label for each in columns if each.method and each.primary and each.name != DEGRADED}
    own = [column.name for column in columns if column.is_own]
    if len(labels) < 2 or not (plan.request.repeats > 1 or own or not plan.has_paper):
        return None
    metrics = [metric for metric in shown_metrics(plan, table.grids[0]) if metric != SECONDS]
    sheet = new_sheet(table, "_paired", "Paired differences between methods.")
    return add_pairs(sheet, results.scores_of(table.grids), metrics, labels, first=own)
