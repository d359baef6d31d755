"""The one DataFrame of scores, with one value a row. All else is selected, joined or averaged from it."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from chromarank.catalogue.metrics import SECONDS
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.published.values import KEY
from chromarank.reproduce.running.outcomes import Outcome
from chromarank.storage.digest import canonical

COLUMNS = [
    *KEY,
    "value",
    "seed",
    "status",
    "reason",
    "definition",
    "record",
    "threads",
    "run",
    "machine",
]  # of scores.csv
# Beside those: the grid's name, the trial's id, whether it is in a table, its crop, and in a word why it has no result.
INTERNAL = ["grid", "trial", "tabled", "crop", "gap"]

_NOT_RECORDED = "this score was not recorded, and a run computes it"


def all_scores(plan: Plan, outcomes: Mapping[Trial, Outcome]) -> pd.DataFrame:
    """The rows of every grid, so a trial that two grids share has rows in both."""
    rows = [
        row | {"table": each.number if tabled else "", "grid": grid.name, "tabled": tabled}
        for each in plan.experiments
        for tabled in [each.kind == "table"]
        for grid in (each.grids if each.trials else ())
        for trial in grid.trials
        if trial in outcomes
        for row in _rows(trial, outcomes[trial])
    ]
    return scores_frame(rows, [*COLUMNS, *INTERNAL])


def as_written(scores: pd.DataFrame) -> pd.DataFrame:
    """What `scores.csv` holds: each table's trials, and then those that only figures need."""
    listed = scores[scores["tabled"].astype(bool) | ~scores.duplicated(["trial", "metric"])].reset_index(drop=True)
    crops = listed.groupby(["dataset", "image"])["crop"].nunique(dropna=False)
    swept = [name for name in listed if name not in (*COLUMNS, *INTERNAL) and listed[name].notna().any()]
    return listed[[*COLUMNS, *["crop"] * bool((crops > 1).any()), *swept]]


def scores_frame(rows: list[dict[str, Any]], columns: list[str] = COLUMNS) -> pd.DataFrame:
    swept = dict.fromkeys(key for row in rows for key in row if key not in columns)
    return pd.DataFrame(rows, columns=[*columns, *swept]).astype({"value": float, "seed": int, "threads": "Int64"})


def mean_objective(scores: pd.DataFrame, objective: str) -> float:
    """The mean over the restorations. It is NaN if one failed or has no such score, so none drops out unnoticed."""
    timed = scores[scores["metric"] == SECONDS.name]
    ran = set(timed.loc[timed["status"] == "ok", "method"]) or set(scores.loc[scores["status"] == "ok", "method"])
    values = scores.loc[(scores["metric"] == objective) & scores["method"].isin(ran), "value"]
    return math.nan if (scores["status"] == "failed").any() else float(values.mean(skipna=False))


def _rows(trial: Trial, outcome: Outcome) -> Iterator[dict[str, Any]]:
    case, finished = trial.case, outcome.state == "finished"
    shared = {
        "dataset": case.dataset,
        "image": case.image,
        "condition": case.condition,
        "method": trial.column.name,
        "seed": case.seed,
        "trial": trial.id,
        "crop": case.crop,
        "gap": "" if finished else "not run" if outcome.reason.startswith("not run") else outcome.state,
        **{f"method.{name}": canonical(each) for name, each in trial.swept.items()},
    }
    for metric in trial.metrics if trial.is_input else (*trial.metrics, SECONDS):
        score = (outcome.seconds if metric == SECONDS else outcome.scores.get(metric.name)) if finished else None
        value = score.value if score else outcome.reason or (_NOT_RECORDED if finished else "not run")
        if score and metric == SECONDS and not trial.method.is_timed:
            value = "the result was computed elsewhere"
        value = outcome.faults.get(metric.name, value)
        failed = outcome.state == "failed" or metric.name in outcome.faults
        yield shared | {
            "metric": metric.name,
            "definition": metric.definition,
            "value": math.nan if isinstance(value, str) else value,
            "status": "failed" if failed else "skipped" if isinstance(value, str) else "ok",
            "reason": value if isinstance(value, str) else "",
            "record": score.record if score else "",
            "threads": outcome.threads if score and metric == SECONDS else None,
            "run": "here" if score and metric == SECONDS and outcome.origin != "recorded" else "",
            "machine": "",
        }
