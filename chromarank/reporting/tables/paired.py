"""Paired differences between methods, with the intervals and tests that tell a lead from noise."""

import itertools
from collections.abc import Mapping, Sequence

import pandas as pd

from chromarank.catalogue.metrics import Metric
from chromarank.reporting.tables.sheet import Block, Row, Sheet, Text, condition_label, number
from chromarank.reproduce.statistics import CONFIDENCE, Lead, holm, wilcoxon

_HEADINGS = ("Metric", "First", "Second", "Over", "Difference", f"{CONFIDENCE:.0%} interval", "Leader", "p", "Holm's p")
_METHOD = (
    "Each difference is the first method's score minus the second's on the same degraded image, averaged over the "
    "draws of noise. The interval is Student's over the images, or over the draws if there is one image. "
    "A lead whose interval includes zero is a tie. The p is that of Wilcoxon's two-sided signed-rank test on the same "
    "pairs, which needs six of them to fall below 0.05. Holm's p corrects it for the number of comparisons in one "
    "data set, condition and metric. The intervals are not corrected."
)


def add_pairs(
    sheet: Sheet,
    scores: pd.DataFrame,
    metrics: Sequence[Metric],
    labels: Mapping[str, str],
    apart: Sequence[str] = (),
    first: Sequence[str] = (),
) -> Sheet:
    """Compare the methods of `labels` within each data set, condition and value of the columns `apart`.

    Those of `first` lead their pairs.
    """
    labels = {name: labels[name] for name in (*first, *reversed(list(labels))) if name in labels}
    scores = scores[scores["method"].isin(list(labels))]
    groups = scores.groupby(["dataset", "condition", *apart], sort=False, dropna=False)
    for (dataset, condition, *values), group in groups:
        rows = [row for metric in metrics for row in _rows(group[group["metric"] == metric.name], metric, labels)]
        settings = [f"{name} = {value}" for name, value in zip(apart, values, strict=True)]
        if rows:
            title = ", ".join([str(dataset), condition_label(str(condition)), *settings])
            sheet.blocks.append(Block(title, [[Text(heading) for heading in _HEADINGS]], rows, stub=3))
    sheet.remarks.append(_METHOD)
    return sheet


def _rows(scores: pd.DataFrame, metric: Metric, labels: Mapping[str, str]) -> list[Row]:
    unique = scores.drop_duplicates(["image", "seed", "method"])
    values = unique.pivot(index=["image", "seed"], columns="method", values="value")
    found = []
    for first, second in itertools.combinations([name for name in labels if name in values], 2):
        pairs, unit = values[[first, second]].dropna(), "draws"
        planned, images = (len(set(each.index.get_level_values("image"))) for each in (values, pairs))
        if images > 1:
            pairs, unit = pairs.groupby(level="image").mean(), "images" if images == planned else f"of {planned} images"
        elif planned > 1:
            unit = f"draws on 1 of {planned} images"
        if len(pairs) < 2:
            continue
        sides = pairs[first].tolist(), pairs[second].tolist()
        lead = Lead.of(*sides)
        leader = "tie" if lead.is_tie else labels[first if (lead.mean > 0) == metric.higher_is_better else second]
        mean, low, high = (
            number(lead.mean + side, metric.decimals + 1, signed=True) for side in (0, -lead.margin, lead.margin)
        )
        texts = metric.heading, labels[first], labels[second], f"{lead.pairs} {unit}", mean, f"{low} to {high}", leader
        found.append((texts, wilcoxon(*sides)))
    return [
        [[Text(text)] for text in (*texts, f"{p:.3g}", f"{corrected:.3g}")]
        for (texts, p), corrected in zip(found, holm([p for _, p in found]), strict=True)
    ]
