"""What a figure reads from a run: its metrics, its means, and what it must say of crops and gaps."""

import math
from collections import Counter

import pandas as pd

from chromarank.reproduce.catalogue.library import Node
from chromarank.reproduce.catalogue.metrics import Metric
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Exhibit
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.results import Results
from chromarank.reproduce.running.outcomes import without_estimate
from chromarank.reproduce.statistics import CONFIDENCE, average, margin
from chromarank.reproduce.tables.cells import grid_remarks
from chromarank.reproduce.tables.sheet import number


def metrics_of(grid: Grid) -> list[Metric]:
    """Those that it declares, or if the run collects none of them, the first that it does."""
    declared = grid.node.get("metrics", ["psnr"])
    return [metric for metric in grid.metrics if metric.name in declared] or [grid.metrics[0]]


def estimate(scores: pd.DataFrame) -> tuple[float, float]:
    """The mean over the images, with its interval over the draws. There is no mean over a gap."""
    if scores.empty:
        return math.nan, math.nan
    seeds, values = scores["seed"].to_numpy(), scores["value"].to_numpy()
    draws = [average(values[seeds == seed].tolist()) for seed in set(seeds)]
    return average(draws), margin(draws)


def scores_text(results: Results, trial: Trial, metrics: list[Metric]) -> str:
    """`31.20 dB / 0.8712`, or nothing if the trial has none of these scores."""
    values = results.runner.outcomes[trial].values
    scored = [(value, metric) for metric in metrics if isinstance(value := values.get(metric.name), float)]
    return " / ".join(f"{number(value, metric.decimals)} {metric.unit}".strip() for value, metric in scored)


def gap(results: Results, trial: Trial) -> str:
    """In a word or two, why the trial has no result; nothing if it has one."""
    outcome = results.runner.outcomes[trial]
    if outcome.state == "finished":
        return ""
    return "not run" if outcome.reason.startswith("not run") else outcome.state


def notes_of(results: Results, exhibit: Exhibit) -> list[str]:
    """What the figure itself must say, since it will be shown without the report."""
    lines = [*results.notices, *(line for grid in exhibit.grids for line in grid_remarks(grid, []))]
    due = Counter(trial.column.label for trial in exhibit.trials)
    gaps = Counter((trial.column.label, why) for trial in exhibit.trials if (why := gap(results, trial)))
    listed = [
        f"{label} ({f'{count} of {due[label]} ' * (count < due[label])}{why})" for (label, why), count in gaps.items()
    ]
    shown = {(trial.case.dataset, trial.case.image) for trial in exhibit.trials}
    altered = sorted(image for _, image in shown & results.runner.inputs.altered)
    lines += [f"Not the published pixels: {', '.join(altered)}."] * bool(altered)
    return lines + [f"Gaps: {', '.join(listed)}."] * bool(listed)


def sweep_notes(provenance: Node) -> list[str]:
    failed = sum(bool(job["failures"]) for job in provenance["jobs"])
    return [*provenance["notices"], *[f"{failed} of {len(provenance['jobs'])} jobs failed."] * bool(failed)]


def interval_note(draws: int) -> str:
    return f"Means of {draws} draws of noise; bars are {CONFIDENCE:.0%} intervals." if draws > 1 else ""


def remarks_of(results: Results, exhibit: Exhibit) -> list[str]:
    """What the report adds beneath the figure: the columns' notes and warnings, and the reasons for gaps."""
    lines = []
    for trial in exhibit.trials:
        reason = without_estimate(results.runner.outcomes[trial].reason)
        lines += [f"{trial.column.label}: {text}" for text in (*trial.column.notes, reason) if text]
    for grid in exhibit.grids:
        cautious = [each.method for each in grid.columns if each.method and "warn_unless" in each.method.about]
        lines += [method.warning(each.example()) or "" for method in cautious for each in grid.conditions.values()]
    return list(dict.fromkeys(filter(None, lines)))
