"""What a figure says beside its drawing: scores, crops, gaps and their reasons."""

import math
import shlex
from collections import Counter
from typing import Any

import pandas as pd

from chromarank.catalogue.metrics import Metric
from chromarank.reporting.tables.cells import grid_remarks, grouped
from chromarank.reporting.tables.sheet import number
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.results import Results
from chromarank.reproduce.statistics import CONFIDENCE, average, margin
from chromarank.wording import distinct


def metrics_of(grid: Grid) -> list[Metric]:
    """Those that it declares, or if the run collects none of them, the first that it does."""
    return [metric for metric in grid.metrics if metric.name in grid.spec.metrics] or [grid.metrics[0]]


def scenes_of(grid: Grid) -> list[list[Trial]]:
    """The trials of the first draw, for each image and condition."""
    first = (trial for trial in grid.trials if trial.case.seed == grid.seeds[0])
    return grouped(first, lambda trial: (trial.case.image, trial.case.condition))


def label_of(trial: Trial) -> str:
    label = ", ".join([trial.column.label, *(f"{name} = {value}" for name, value in trial.swept.items())])
    return f"{label} †" if trial.is_calibration else label


def estimate(scores: pd.DataFrame) -> tuple[float, float]:
    """The mean over the images, with its interval over the draws. There is no mean over a gap."""
    if scores.empty:
        return math.nan, math.nan
    seeds, values = scores["seed"].to_numpy(), scores["value"].to_numpy()
    draws = [average(values[seeds == seed]) for seed in set(seeds)]
    return average(draws), margin(draws)


def scores_text(results: Results, trial: Trial, metrics: list[Metric]) -> str:
    """`31.20 dB / 0.8712`, or nothing if the trial has none of these scores."""
    values = {name: value for name, (value, _) in results.of_trial(trial).items() if not math.isnan(value)}
    return " / ".join(
        f"{number(values[it.name], it.decimals)} {it.unit}".strip() for it in metrics if it.name in values
    )


def gap(results: Results, trial: Trial) -> str:
    """In a word or two, why the trial has no result; nothing if it has one."""
    return next(word for _, word in results.of_trial(trial).values())


def notes_of(results: Results, experiment: Experiment) -> list[str]:
    """What the figure itself must say, since it will be shown without the report."""
    lines = [*results.notices, *results.band_remarks(experiment)]
    lines += [line for grid in experiment.grids for line in grid_remarks(grid, [])]
    trials = _trials(results, experiment)
    if altered := results.altered & set(zip(trials["dataset"], trials["image"], strict=True)):
        lines.append(f"Not the published pixels: {', '.join(sorted(image for _, image in altered))}.")
    planned, counts = Counter(trials["label"]), Counter(zip(trials["label"], trials["gap"], strict=True))
    gaps = [
        f"{label} ({count} of {planned[label]} {why})" if count < planned[label] else f"{label} ({why})"
        for (label, why), count in counts.items()
        if why
    ]
    return [*lines, f"Gaps: {', '.join(gaps)}."] if gaps else lines


def sweep_notes(provenance: dict[str, Any]) -> list[str]:
    notices, jobs = list(provenance["notices"]), provenance["jobs"]
    failed = sum(1 for job in jobs if job["failures"])
    return [*notices, f"{failed} of {len(jobs)} jobs failed."] if failed else notices


def interval_note(draws: int) -> str:
    return f"Means of {draws} draws of noise; bars are {CONFIDENCE:.0%} intervals." if draws > 1 else ""


def remarks_of(results: Results, experiment: Experiment) -> list[str]:
    """What the report adds beneath the figure: the columns' notes and warnings, and the reasons for gaps."""
    trials, lines = _trials(results, experiment), []
    for grid in experiment.grids:
        for column in grid.columns:
            reasons = trials.loc[(trials["label"] == column.label) & (trials["gap"] != ""), "reason"]
            lines += [f"{column.label}: {text}" for text in (*column.notes, *reasons)]
        lines += [results.warnings.get(column.name, "") for column in grid.columns]
    return distinct([*lines, _how_to_fill(results, experiment)])


def _how_to_fill(results: Results, experiment: Experiment) -> str:
    """The command that restores the pictures of which only the scores were kept."""
    shown = [trial for trial in experiment.trials if trial in results.plan.pictured]
    if all(results.pictures.has_result(trial) or gap(results, trial) for trial in shown):
        return ""
    # Beside a user's own method, recorded rivals would not run.
    dropped = ("action=", "recorded=") if any(it.is_own for it in results.plan.columns) else ("action=",)
    words = [word for word in results.plan.request.overrides if not word.startswith(dropped)]
    return f"Only the scores were kept. To fill in the pictures, run: chromarank {shlex.join(words)}"


def _trials(results: Results, experiment: Experiment) -> pd.DataFrame:
    """One row for each of its trials, with the label of its column."""
    labels = {trial.id: trial.column.label for trial in experiment.trials}
    rows = results.scores_of(experiment.grids).drop_duplicates("trial")
    return rows.assign(label=rows["trial"].map(labels)).dropna(subset="label")
