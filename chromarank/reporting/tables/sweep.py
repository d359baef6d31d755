"""The summary of a sweep. Rows that differ in a condition or a swept value are never averaged together."""

import math
from dataclasses import replace

import pandas as pd

from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import DEGRADED, OWN
from chromarank.catalogue.metrics import COUNTS, SECONDS, Metric, find_metric
from chromarank.reporting.tables.paired import add_pairs
from chromarank.reporting.tables.sheet import GAP, Block, Row, Sheet, Text, with_interval
from chromarank.reproduce.comparison import is_one_run, machine_of
from chromarank.reproduce.scores import COLUMNS
from chromarank.reproduce.statistics import CONFIDENCE, average, margin


def sweep_sheets(scores: pd.DataFrame, library: Library, remarks: list[str]) -> list[Sheet]:
    if scores.empty:
        return []
    apart = [str(name) for name in scores if name not in COLUMNS]
    apart += ["table"] * (scores["table"].nunique() > 1)
    names = [name for name in scores["metric"].unique() if name not in (SECONDS.name, *COUNTS)]
    metrics = [_metric(name, library) for name in names]
    summary = Sheet("sweep", "Sweep", "The mean over the images.", remarks=list(remarks))
    keys = ["dataset", "condition", "method", *apart]
    rows: list[Row] = []
    is_comparable = is_one_run(scores)
    for values, group in scores.groupby(keys, sort=False, dropna=False):
        labels = [
            Text("" if pd.isna(value) else f"{value:g}" if isinstance(value, float) else str(value)) for value in values
        ]
        means = [
            _mean(group[group["metric"] == metric.name], metric, summary, is_comparable)
            for metric in (*metrics, SECONDS)
        ]
        rows.append([[text] for text in (*labels, Text(str(group["image"].nunique())), *means)])
    header = [*keys, "images", *(metric.heading for metric in (*metrics, SECONDS))]
    summary.blocks.append(Block("", [[*map(Text, header)]], rows, stub=len(keys)))
    if scores["seed"].nunique() > 1:
        summary.remarks.append(f"After ± stands the {CONFIDENCE:.0%} interval over the draws of noise.")
    paired = Sheet("sweep_paired", "Sweep", "Paired differences between methods.", remarks=list(remarks))
    add_pairs(
        paired, scores, metrics, {name: name for name in scores["method"].unique() if name != DEGRADED}, apart, [OWN]
    )
    return [summary, paired] if paired.blocks else [summary]


def _metric(name: str, library: Library) -> Metric:
    metric = find_metric(name, library)
    return metric if metric.name == name else replace(metric, name=name, label=name)


def _mean(scores: pd.DataFrame, metric: Metric, sheet: Sheet, is_comparable: bool) -> Text:
    draws = [average(group["value"].tolist()) for _, group in scores.groupby("seed")]
    if not draws or math.isnan(mean := average(draws)):
        reasons = scores.loc[scores["status"] != "ok", "reason"].head(1)
        return Text(GAP, marks=sheet.marks(f"No mean, as an image has no value: {reason}." for reason in reasons))
    # Times are shown side by side only with their machines, unless all of the sweep's are of one run.
    machines = dict.fromkeys(map(machine_of, scores.itertuples())) if metric == SECONDS and not is_comparable else ()
    notes = [f"Timed on {' and '.join(machines)}. The times of this table are not all of one run."] if machines else []
    return Text(with_interval(mean, margin(draws), metric), marks=sheet.marks(notes))
