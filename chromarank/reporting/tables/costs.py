"""What each method costs, as the last columns of a summary: its parameters, its FLOPs and its time."""

import math

import pandas as pd

from chromarank.catalogue.metrics import COUNTS, SECONDS
from chromarank.reporting.tables.cells import MIXED_TIMES
from chromarank.reporting.tables.sheet import Sheet, Text, number, with_interval
from chromarank.reproduce.comparison import is_one_run, machine_of
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.results import Results

_SIDE = 256
_CONVENTION = (
    f"FLOPs are counted on these images and scaled to {_SIDE} × {_SIDE} pixels of the result. They are those of a "
    "network's convolutions, matrix products and attention, with a multiplication and an addition as two."
)


def costs(results: Results, table: Experiment, sheet: Sheet, *, with_time: bool) -> dict[str, dict[str, Text]]:
    """By heading and method. They are shown beside a user's network, without a paper, or if `metrics=` names them."""
    plan, counts = results.plan, dict[str, list[dict[str, int]]]()
    for trial in table.trials:
        if (outcome := results.outcomes.get(trial.name)) and outcome.shown and outcome.shown.counts:
            counts.setdefault(trial.column.name, []).append(outcome.shown.counts)
    typed = "".join(line for line in plan.request.overrides if line.startswith("metrics=")).lower()
    is_users = any(it.name in counts and (it.is_users or not plan.has_paper) for g in table.grids for it in g.columns)
    found: dict[str, dict[str, Text]] = {}
    if counts and (is_users or any(name in typed for name in COUNTS)):
        found["Parameters (M)"] = {
            name: _text(max(it["parameters"] for it in each) / 1e6) for name, each in counts.items()
        }
        found["FLOPs (G)"] = {
            name: _text(sum(it["flops"] for it in each) / sum(it["pixels"] for it in each) * _SIDE**2 / 1e9)
            for name, each in counts.items()
        }
        sheet.remarks.append(_CONVENTION)
    if with_time and (found or SECONDS.name in typed):
        found[SECONDS.heading] = _times(results, table, sheet)
    return found


def _times(results: Results, table: Experiment, sheet: Sheet) -> dict[str, Text]:
    """No mean is taken over a gap. A time stands in brackets unless it is of one run with the user's, or the first."""
    scores, found = results.scores_of(table.grids), dict[str, Text]()
    times = dict(list(scores[scores["metric"] == SECONDS.name].groupby("method")))
    columns = sorted(
        {it.name: it for grid in table.grids for it in grid.columns}.values(), key=lambda it: not it.is_own
    )
    timed = {it: times[it.name] for it in columns if it.name in times and times[it.name]["value"].notna().all()}
    for column, own in timed.items():
        text = with_interval(own["value"].mean(), math.nan, SECONDS)
        machines = " and ".join(dict.fromkeys(map(machine_of, own.itertuples())))
        if is_one_run(pd.concat([next(iter(timed.values())), own])):
            found[column.name] = Text(text)
            sheet.remarks.append(f"The time is the mean for one image, on {machines}.")
        else:
            found[column.name] = Text(f"({text})", marks=sheet.marks([f"{column.label} was timed on {machines}."]))
            sheet.remarks.append(f"{MIXED_TIMES} Those of other runs are in brackets.")
    return found


def _text(value: float) -> Text:
    """With three digits or more."""
    return Text(number(value, max(0, 2 - math.floor(math.log10(value)))) if value else "0")
