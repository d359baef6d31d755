"""All that a run found, for the tables, the figures and the report to draw on."""

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from chromarank.core.arrays import Image
from chromarank.core.observation import Observation
from chromarank.reproduce.catalogue.library import Node
from chromarank.reproduce.catalogue.methods import DEGRADED, OWN
from chromarank.reproduce.catalogue.metrics import SECONDS
from chromarank.reproduce.comparison import Cell, comparison_frame, shown_metrics, table_cells
from chromarank.reproduce.outputs.provenance import provenance
from chromarank.reproduce.planning.plan import Exhibit, Plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.runner import Runner
from chromarank.reproduce.scores import all_scores, score_rows, scores_frame
from chromarank.reproduce.tables.as_printed import as_printed
from chromarank.reproduce.tables.beside_print import beside_print
from chromarank.reproduce.tables.cells import new_sheet, remarks
from chromarank.reproduce.tables.paired import add_pairs
from chromarank.reproduce.tables.parameters import parameter_sheets
from chromarank.reproduce.tables.sheet import Sheet


@dataclass(frozen=True)
class Pictures:
    clean: Image | None  # None for a photograph without a reference
    observation: Observation  # with the degraded image, and the noise level that the method was told
    restored: Image | None  # as it was scored; None if the trial did not finish, or only its scores were recorded


@dataclass
class Results:
    plan: Plan
    runner: Runner

    @cached_property
    def scores(self) -> pd.DataFrame:
        return all_scores(self.plan, self.runner.outcomes)

    @cached_property
    def cells(self) -> list[Cell]:
        return [cell for table in self.plan.tables for cell in self.cells_of(table)]

    @cached_property
    def comparison(self) -> pd.DataFrame:
        return comparison_frame(self.cells)

    @cached_property
    def provenance(self) -> Node:
        return provenance(self.plan, self.runner, self.notices)

    @property
    def notices(self) -> list[str]:
        """What every output of this run must say."""
        origins = [outcome.origin for outcome in self.runner.outcomes.values()]
        lines, folder = self.plan.notices, self.plan.request.recorded
        if count := origins.count("unverified"):
            lines.append(f"{count} trials are shown as recorded in {folder}; without their images they are unchecked.")
        return lines

    def scores_of(self, trials: list[Trial]) -> pd.DataFrame:
        """Rows like those of `scores`, for the trials of one table, figure or grid."""
        outcomes = self.runner.outcomes
        return scores_frame([row for t in trials if t in outcomes for row in score_rows("", t, outcomes[t])])

    def cells_of(self, table: Exhibit) -> list[Cell]:
        return table_cells(self.plan, table, self.runner.outcomes, self.runner.inputs.altered)

    def pictures(self, trial: Trial) -> Pictures | None:
        """None if the trial's image cannot be had or degraded."""
        if trial.case.name not in self.runner.inputs.degraded_checksums:
            return None
        restored, given = self.runner.restored(trial), self.runner.inputs(trial.case)
        treated = None if restored is None else trial.treated(restored)
        return Pictures(given.picture.clean, trial.column.told(given.observation), treated)

    def sheets(self, table: Exhibit, methods_across: int = 3) -> list[Sheet]:
        """The table in the paper's layout, then beside the published values, and then its paired comparisons."""
        if table.lists_parameters:
            return parameter_sheets(self.plan, table)
        cells = self.cells_of(table)
        sheets = [as_printed(self.plan, table, cells)]
        if "published" in self.plan.paper:
            sheets.append(beside_print(self.plan, table, cells, methods_across))
        if (paired := self._paired(table)) and paired.blocks:
            sheets.append(paired)
        warnings = [self.runner.warnings.get(name) for name in dict.fromkeys(t.method.name for t in table.trials)]
        general = [
            *self.notices,
            *remarks(self.plan, table, cells, self.runner.inputs.altered),
            *filter(None, warnings),
        ]
        for sheet in sheets:
            sheet.remarks = list(dict.fromkeys([*general, *sheet.remarks]))
        return sheets

    def _paired(self, table: Exhibit) -> Sheet | None:
        """Wanted wherever the user is the one who compares: with repeats, an own method, or no paper."""
        columns = [column for grid in table.grids for column in grid.columns]
        labels = {each.name: each.label for each in columns if each.method and each.primary and each.name != DEGRADED}
        if len(labels) < 2 or not (len(self.plan.request.seeds) > 1 or OWN in labels or not self.plan.paper):
            return None
        metrics = [metric for metric in shown_metrics(self.plan, table.grids[0]) if metric != SECONDS]
        sheet = new_sheet(self.plan, table, "_paired", "Paired differences between methods.")
        return add_pairs(sheet, self.scores_of(table.trials), metrics, labels)
