"""All that a run found, as plain data for the tables, the figures and the report to draw on."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from chromarank.reproduce.comparison import Cell, cells_of, compare
from chromarank.reproduce.pictures import PictureStore
from chromarank.reproduce.planning import stand_ins
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Experiment, Plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.provenance import provenance
from chromarank.reproduce.running.runner import Runner
from chromarank.reproduce.scores import all_scores
from chromarank.reproduce.store.entries import STALE, UNCHECKED, Series


@dataclass(frozen=True)
class Results:
    plan: Plan
    scores: pd.DataFrame  # see `scores.all_scores`
    series: dict[tuple[str, str], Series | str]  # or why it failed; by the grid's name and the trial's id
    pictures: PictureStore
    provenance: dict[str, Any]
    notices: list[str]  # what every output of this run must say
    warnings: dict[str, str]  # by method
    altered: set[tuple[str, str]]  # data sets and names of pictures that are not the published ones
    cubes: dict[Trial, int | None]  # of trials on multi-band images: the bands restored at once, or None for all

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

    def band_remarks(self, experiment: Experiment) -> list[str]:
        """Which of its methods could not take an image's bands together, and how such images are shown."""
        trials, lines = [trial for trial in experiment.trials if trial in self.cubes], []
        for size, way in ((1, "band by band"), (3, "three bands at a time")):
            if labels := dict.fromkeys(trial.column.label for trial in trials if self.cubes[trial] == size):
                lines.append(f"Restored {way}: {', '.join(labels)}.")
        return lines + ["In false colour."] * bool(trials and getattr(experiment.spec, "shows_images", False))

    def of_trial(self, trial: Trial) -> pd.DataFrame:
        return self.scores.take(self._rows_by_trial[trial.id]).drop_duplicates("metric")

    @cached_property
    def _rows_by_trial(self) -> dict[Any, Any]:
        return dict(self.scores.groupby("trial").indices)


def collect(runner: Runner) -> Results:
    """What the runner has so far."""
    plan, outcomes = runner.plan, runner.outcomes
    scores = all_scores(plan, outcomes)
    series: dict[tuple[str, str], Series | str] = {}
    for trial, outcome in outcomes.items():
        series |= {(name, trial.id): it.value for name, it in outcome.scores.items() if isinstance(it.value, dict)}
        series |= {(name, trial.id): fault for name, fault in outcome.faults.items()}
    keys = {trial: outcome.key for trial, outcome in outcomes.items() if outcome.state == "finished" and outcome.key}
    notices = [stand_ins.NOTICE] * plan.stand_ins + _record_notices(runner)
    channels = {trial: len(it.setup.sigma or "RGB") for trial, it in outcomes.items() if it.setup and it.scores}
    cubes = {trial: trial.method.restores_at_once(count) for trial, count in channels.items() if count not in (1, 3)}
    pictures = PictureStore(runner.inputs, runner.cache, keys)
    return Results(
        plan,
        scores,
        series,
        pictures,
        provenance(runner, notices),
        notices,
        runner.warnings,
        runner.inputs.altered,
        cubes,
    )


def _record_notices(runner: Runner) -> list[str]:
    folder = runner.request.recorded
    endings = {
        UNCHECKED: f"are shown as recorded in {folder}, and are unchecked: their images or a package are absent, or "
        "the record is too old to tell.",
        STALE: f"have stale scores in {folder}, which get no verdict: an input, a setting, or the behaviour of the "
        "method or a metric has changed since.",
    }
    notices = []
    for state, ending in endings.items():
        methods = [
            trial.method.name
            for trial, outcome in runner.outcomes.items()
            if any(score.record == state for score in outcome.scores.values())
        ]
        if methods:
            notices.append(f"{len(methods)} trials of {', '.join(dict.fromkeys(methods))} {ending}")
    return notices
