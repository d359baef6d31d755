"""What a results folder holds, in the forms that the tables, the figures and the report draw on."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from chromarank.reproduce.comparison import Cell, cells_of, compare
from chromarank.reproduce.planning import stand_ins
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Experiment, Plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.scores import all_scores
from chromarank.reproduce.store.entries import STALE, UNCHECKED, Outcome, Series, StoredTrial
from chromarank.reproduce.store.folder import Record
from chromarank.reproduce.store.pictures import Pictures

_NOTICES = {
    UNCHECKED: "are shown as they were stored, and are unchecked: their images or their code are absent or were not "
    "run, or the record is too old to tell.",
    STALE: "have stale scores, which get no verdict: an input, a setting, or the behaviour of the method or of a "
    "metric has changed since they were stored.",
}


@dataclass(frozen=True)
class Results:
    plan: Plan
    scores: pd.DataFrame  # see `scores.all_scores`
    outcomes: dict[str, Outcome]  # by the trial's name
    pictures: Pictures
    provenance: dict[str, Any]

    @classmethod
    def of(cls, record: Record) -> "Results":
        assert record.plan
        pictures = Pictures(record.outcomes, record.inputs, record.originals, record.old_figures)
        return cls(record.plan, all_scores(record.plan, record.outcomes), record.outcomes, pictures, record.provenance)

    @cached_property
    def comparison(self) -> pd.DataFrame:
        return compare(self.plan, self.scores, self.altered)

    @cached_property
    def cells(self) -> list[Cell]:
        return cells_of(self.comparison)

    def cells_of(self, table: Experiment) -> list[Cell]:
        return [cell for cell in self.cells if cell.table == table.number]

    def scores_of(self, grids: Iterable[Grid]) -> pd.DataFrame:
        return self.scores[self.scores["grid"].isin([grid.name for grid in grids])]

    def of_trial(self, trial: Trial) -> dict[str, tuple[float, str]]:
        """By the metric's name, its value and the word for its gap."""
        return self._by_trial[trial.id]

    def series_of(self, grid: Grid, trial: Trial) -> Series | str | None:
        """What a figure plots of the trial, or why measuring that failed."""
        outcome, key = self.outcomes.get(trial.name), self.plan.series_key(grid, trial) or ""
        if not (outcome and outcome.shown):
            return None
        score = outcome.shown.scores.get(key)
        return score.value if score and isinstance(score.value, dict) else outcome.faults.get(key)

    @cached_property
    def altered(self) -> set[tuple[str, str]]:
        """The data sets and names of the pictures that are not the published ones."""
        return {(it.case.dataset, it.case.image) for it in self.plan.trials if self.pictures.facts(it.case).altered}

    @cached_property
    def notices(self) -> list[str]:
        """What every output of this run must say."""
        notices = [stand_ins.NOTICE] * self.plan.stand_ins
        for state, ending in _NOTICES.items():
            if methods := [it.column.name for it in self._stored if state in self.outcomes[it.name].states.values()]:
                notices.append(f"{len(methods)} trials of {', '.join(dict.fromkeys(methods))} {ending}")
        return notices

    @cached_property
    def warnings(self) -> dict[str, str]:
        """What a reader must know of a method's results, by its name."""
        return {
            trial.column.name: stored.warning for trial, stored in self._stored.items() if stored.warning
        } | self.mistakes

    @cached_property
    def mistakes(self) -> dict[str, str]:
        """A sentence for each of the user's columns whose results are far worse than their inputs."""
        due = Counter(trial.column.name for trial in self._stored)
        found = Counter((trial.column.name, stored.remark) for trial, stored in self._stored.items() if stored.remark)
        return {
            name: f"In {count} of {due[name]} trials, the result of {name} {remark}."
            for (name, remark), count in reversed(found.most_common())
        }

    def band_remarks(self, experiment: Experiment) -> list[str]:
        """Which of its methods could not take an image's bands together, and how such images are shown."""
        stored = {trial: self._stored[trial] for trial in experiment.trials if trial in self._stored}
        cubes, lines = {trial: it.bands for trial, it in stored.items() if it.input.channels not in (1, 3)}, []
        for size, way in ((1, "band by band"), (3, "three bands at a time")):
            if labels := dict.fromkeys(trial.column.label for trial, bands in cubes.items() if bands == size):
                lines.append(f"Restored {way}: {', '.join(labels)}.")
        return lines + ["In false colour."] * bool(cubes and getattr(experiment.spec, "shows_images", False))

    @cached_property
    def _stored(self) -> dict[Trial, StoredTrial]:
        outcomes = ((trial, self.outcomes.get(trial.name)) for trial in self.plan.trials)
        return {trial: outcome.shown for trial, outcome in outcomes if outcome and outcome.shown}

    @cached_property
    def _by_trial(self) -> dict[Any, dict[str, tuple[float, str]]]:
        found: dict[Any, dict[str, tuple[float, str]]] = {}
        for trial, metric, value, gap in self.scores[["trial", "metric", "value", "gap"]].to_numpy():
            found.setdefault(trial, {}).setdefault(metric, (value, gap))
        return found
