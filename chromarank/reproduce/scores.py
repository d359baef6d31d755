"""The one DataFrame of scores, with one value a row. All else is selected, joined or averaged from it."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from chromarank.catalogue.metrics import COUNTS, SECONDS
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.published.values import KEY
from chromarank.reproduce.store.entries import CURRENT, NOT_RUN, STALE, TIME, UNCHECKED, Outcome, Value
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


def all_scores(plan: Plan, outcomes: Mapping[str, Outcome]) -> pd.DataFrame:
    """The rows of every grid, so a trial that two grids share has rows in both."""
    due = set(plan.trials) if outcomes else ()
    rows = [
        row | {"table": each.number if tabled else "", "grid": grid.name, "tabled": tabled}
        for each in plan.experiments
        for tabled in [each.kind == "table"]
        for grid in (each.grids if each.trials else ())
        for trial in grid.trials
        if trial in due
        for row in _rows(trial, outcomes.get(trial.name, Outcome("skipped", reason=NOT_RUN)))
    ]
    return scores_frame(rows, [*COLUMNS, *INTERNAL])


def as_written(scores: pd.DataFrame, *, is_checked: bool = True) -> pd.DataFrame:
    """What `scores.csv` holds: each table's trials, and then those that only figures need."""
    if not is_checked:
        scores = scores.assign(
            record=scores["record"].mask((scores["status"] == "ok") & (scores["record"] != STALE), UNCHECKED)
        )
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
    case, stored = trial.case, outcome.shown
    shared = {
        "dataset": case.dataset,
        "image": case.image,
        "condition": case.condition,
        "method": trial.column.name,
        "seed": case.seed,
        "trial": trial.id,
        "crop": case.crop,
        "gap": "" if stored else NOT_RUN if outcome.reason == NOT_RUN else outcome.status,
        **{f"method.{name}": canonical(each) for name, each in trial.swept.items()},
    }
    for metric in trial.metrics if trial.is_input else (*trial.metrics, SECONDS):
        key = TIME if metric == SECONDS else trial.key_of(metric)
        value, state = _value(outcome, key), outcome.states.get(key, "")
        is_text, run = isinstance(value, str), stored.run if stored and key == TIME and stored.seconds else None
        row = shared | {
            "metric": metric.name,
            "definition": metric.definition,
            "value": math.nan if is_text else value,
            "status": "failed"
            if outcome.status == "failed" or key in outcome.faults
            else "skipped"
            if is_text
            else "ok",
            "reason": value if is_text else "",
            "record": "" if not stored or (state == CURRENT and outcome.status != "recorded") else state,
            "threads": run and run.threads,
            "run": run.id if run else "",
            "machine": run.machine if run else "",
        }
        yield row
    for name in COUNTS if stored and stored.counts else ():  # they hold as long as the restoration and its time do
        yield row | {"metric": name, "definition": name, "value": stored and stored.counts[name]}


def _value(outcome: Outcome, key: str) -> Value:
    """A text is the reason why there is none."""
    if not (stored := outcome.shown):
        return outcome.reason
    if key == TIME:
        return stored.seconds or "the result was computed elsewhere"
    score = stored.scores.get(key)
    return outcome.faults.get(key) or (score.value if score else stored.unscored.get(key, _NOT_RECORDED))
