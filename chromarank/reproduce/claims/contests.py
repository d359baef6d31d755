"""The scores that a claim is about: those of its method and its rivals, under each condition and metric."""

import itertools
import math
from dataclasses import dataclass, replace

from chromarank.reproduce.catalogue.library import Node, unknown
from chromarank.reproduce.catalogue.methods import DEGRADED, OWN
from chromarank.reproduce.catalogue.metrics import SECONDS, Metric, find_metric
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Exhibit, Plan
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.published.values import published_values
from chromarank.reproduce.scores import Outcomes, score_rows
from chromarank.reproduce.statistics import average
from chromarank.reproduce.tables.sheet import condition_label

Draws = list[float]  # one value for each seed
Place = tuple[str, str, str, object]  # the method, the metric, the image, and the value of the swept parameter


@dataclass(frozen=True)
class Contest:
    """All images of one data set under one condition, as the paper has them, whether or not they ran."""

    title: str
    metric: Metric
    images: list[str]
    method: Column
    rivals: list[Column]
    swept: list[object]  # the values of the claim's parameter
    ours: dict[Place, Draws]
    printed: dict[Place, Draws]

    def draws(self, column: Column, image: str, at: object = None, metric: Metric | None = None) -> Draws:
        """Empty unless every draw has a value."""
        scores = self.ours if column.method else self.printed
        draws = scores.get((column.name, (metric or self.metric).name, image, at), [])
        return [] if any(map(math.isnan, draws)) else draws

    def means(self, column: Column, at: object = None, metric: Metric | None = None) -> list[float]:
        """One for each image, or none unless all images have one."""
        draws = [self.draws(column, image, at, metric) for image in self.images]
        return [*map(average, draws)] if all(draws) else []

    def in_print(self) -> "Contest":
        return replace(self, ours=self.printed)


def contests_of(claim: Node, exhibit: Exhibit, grid: Grid, plan: Plan, outcomes: Outcomes) -> list[Contest]:
    whole, parameter = grid.whole, claim.get("parameter")
    if parameter and parameter not in whole.sweep:
        return []
    columns = {column.name: column for column in whole.columns}
    for name in {claim["method"], *claim.get("against", [])} - columns.keys():
        raise unknown(f"method of a claim about {exhibit.title}", name, columns)
    for name in set(claim.get("conditions", [])) - whole.conditions.keys():
        raise unknown(f"condition of a claim about {exhibit.title}", name, whole.conditions)
    primaries = [name for name, each in columns.items() if each.primary and name not in (DEGRADED, OWN)]
    rivals = [columns[name] for name in claim.get("against", primaries) if name != claim["method"] and not parameter]
    method, images = columns[claim["method"]], grid.images if plan.stand_ins else whole.images
    metrics = [find_metric(name, plan.request.library) for name in claim.get("metrics", ["psnr"])]
    published = published_values(plan.paper, plan.request.library) if exhibit.kind == "table" else {}
    contests = []
    for condition in claim.get("conditions", whole.conditions):
        ours: dict[Place, Draws] = {}
        for trial in (t for t in grid.trials if t.case.condition == condition and t in outcomes):
            for row in score_rows("", trial, outcomes[trial]):
                place = row["method"], row["metric"], row["image"], trial.swept.get(parameter or "")
                ours.setdefault(place, []).append(row["value"])
        printed: dict[Place, Draws] = {
            (column.name, metric.name, image, None): [found.value]
            for column, metric, image in itertools.product([method, *rivals], [*metrics, SECONDS], images)
            if column.primary
            and (
                found := published.get(
                    (exhibit.number, grid.dataset.name, image, condition, column.printed, metric.name)
                )
            )
        }
        for metric in metrics:
            words = [grid.dataset.label] * (len(exhibit.grids) > 1) + [metric.label] * (len(metrics) > 1)
            title, swept = ", ".join([condition_label(condition), *words]), whole.sweep.get(parameter or "", [])
            contests.append(Contest(title, metric, images, method, rivals, swept, ours, printed))
    return contests
