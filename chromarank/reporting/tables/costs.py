"""What each method costs, as the last columns of a summary: its parameters, its FLOPs and its time."""

import math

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
    """A mean is not taken over a gap. Times of several runs are shown with their machines."""
    scores = results.scores_of(table.grids)
    times = scores[scores["metric"] == SECONDS.name]
    is_mixed, found = not is_one_run(times), {}
    for name, own in times.groupby("method"):
        if not math.isnan(mean := own["value"].mean(skipna=False)):
            machines = " and ".join(dict.fromkeys(map(machine_of, own.itertuples())))
            label = next(it.label for grid in table.grids for it in grid.columns if it.name == name)
            marks = sheet.marks([f"{label} was timed on {machines}." * is_mixed])
            found[str(name)] = Text(with_interval(mean, math.nan, SECONDS), marks=marks)
    where = "" if is_mixed or not found else f", on {machines}"
    sheet.remarks += [f"The time is the mean for one image{where}.", *[MIXED_TIMES] * is_mixed]
    return found


def _text(value: float) -> Text:
    """With three digits or more."""
    return Text(number(value, max(0, 2 - math.floor(math.log10(value)))) if value else "0")
