"""The one DataFrame of scores, with one value a row."""

import math
from collections.abc import Iterator, Mapping

import pandas as pd

from chromarank.reproduce.catalogue.library import Node
from chromarank.reproduce.catalogue.metrics import SECONDS
from chromarank.reproduce.catalogue.own import OwnFolder
from chromarank.reproduce.digest import canonical
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.published.values import KEY
from chromarank.reproduce.running.outcomes import Outcome

COLUMNS = [*KEY, "value", "seed", "status", "reason", "definition"]

Outcomes = Mapping[Trial, Outcome]


def all_scores(plan: Plan, outcomes: Outcomes) -> pd.DataFrame:
    """What `scores.csv` holds: each table's trials, and then those that only figures need."""
    listed = [(table.number, trial) for table in plan.tables for trial in table.trials]
    in_tables = {trial for _, trial in listed}
    listed += dict.fromkeys(("", trial) for each in plan.figures for trial in each.trials if trial not in in_tables)
    crops: dict[tuple[str, ...], set[int | None]] = {}
    for _, trial in listed:
        crops.setdefault((trial.case.dataset, trial.case.image), set()).add(trial.case.crop)
    varies = any(len(sides) > 1 for sides in crops.values())
    return scores_frame(
        [
            row | ({"crop": trial.case.crop} if varies else {})
            for table, trial in listed
            if trial in outcomes
            for row in score_rows(table, trial, outcomes[trial])
        ]
    )


def scores_frame(rows: list[Node]) -> pd.DataFrame:
    swept = dict.fromkeys(key for row in rows for key in row if key not in COLUMNS)
    return pd.DataFrame(rows, columns=[*COLUMNS, *swept]).astype({"value": float, "seed": int})


def score_rows(table: str, trial: Trial, outcome: Outcome) -> Iterator[Node]:
    case = trial.case
    for metric in trial.metrics if trial.is_input else (*trial.metrics, SECONDS):
        status, value = _state(metric.name, trial, outcome)
        yield {
            "table": table,
            "dataset": case.dataset,
            "image": case.image,
            "condition": case.condition,
            "method": trial.column.name,
            "metric": metric.name,
            "value": value if status == "ok" else math.nan,
            "seed": case.seed,
            "status": status,
            "reason": "" if status == "ok" else value,
            "definition": metric.definition,
            **{f"method.{name}": canonical(each) for name, each in trial.swept.items()},
        }


def _state(metric: str, trial: Trial, outcome: Outcome) -> tuple[str, float | str]:
    """A row's status, with its value or its reason."""
    if outcome.record is None:
        return "failed" if outcome.state == "failed" else "skipped", outcome.reason or "not run"
    if metric in outcome.faults:
        return "failed", outcome.faults[metric]
    if metric == SECONDS.name:
        elsewhere = isinstance(trial.method, OwnFolder)
        return ("skipped", "the result was computed elsewhere") if elsewhere else ("ok", outcome.record.seconds)
    value = outcome.values.get(metric, "this score was not recorded")
    return "skipped" if isinstance(value, str) else "ok", value


def mean_objective(scores: pd.DataFrame, objective: str) -> float:
    """The mean over the restorations. It is NaN if one failed or has no such score, so none drops out unnoticed."""
    timed = scores[scores["metric"] == SECONDS.name]
    ran = set(timed.loc[timed["status"] == "ok", "method"]) or set(scores.loc[scores["status"] == "ok", "method"])
    values = scores.loc[(scores["metric"] == objective) & scores["method"].isin(ran), "value"]
    return math.nan if (scores["status"] == "failed").any() else float(values.mean(skipna=False))
