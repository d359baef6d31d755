"""The scores that a claim is about: those of its method and its rivals, under each condition and metric."""

import itertools
import math
from dataclasses import dataclass, replace

from chromarank.catalogue.methods import DEGRADED
from chromarank.catalogue.metrics import SECONDS, Metric
from chromarank.errors import unknown
from chromarank.reporting.tables.sheet import condition_label
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.paper import Claim
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.results import Results
from chromarank.reproduce.statistics import average
from chromarank.reproduce.store.entries import STALE

Draws = list[float]  # one value for each seed
Place = tuple[str, str, str, object]  # the method, the metric, the image, and the value of the swept parameter


@dataclass(frozen=True)
class Setting:
    """All images of one data set under one condition and metric, as the paper has them, whether or not they ran."""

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

    def in_print(self) -> "Setting":
        return replace(self, ours=self.printed)


def settings_of(claim: Claim, experiment: Experiment, grid: Grid, results: Results) -> list[Setting]:
    plan, whole, parameter = results.plan, grid.whole, claim.options.get("parameter")
    if parameter and parameter not in whole.sweep:
        return []
    columns = {column.name: column for column in whole.columns}
    for name in {claim.method, *(claim.against or [])} - columns.keys():
        raise unknown(f"method of a claim about {experiment.title}", name, columns)
    for name in set(claim.conditions or []) - whole.conditions.keys():
        raise unknown(f"condition of a claim about {experiment.title}", name, whole.conditions)
    primaries = [name for name, each in columns.items() if each.primary and name != DEGRADED and not each.is_own]
    rivals = [columns[name] for name in claim.against or primaries if name != claim.method and not parameter]
    method, images = columns[claim.method], grid.images if plan.stand_ins else whole.images
    metrics = [plan.metric(name) for name in claim.metrics]
    published = plan.published if experiment.kind == "table" else {}
    scores = results.scores_of([grid])
    scores = scores[
        scores["metric"].isin([metric.name for metric in (*metrics, SECONDS)]) & (scores["record"] != STALE)
    ]
    scores = scores.assign(at=scores.get(f"method.{parameter}", "")).fillna({"at": ""})
    settings = []
    for condition in claim.conditions or whole.conditions:
        rows = scores[scores["condition"] == condition].groupby(["method", "metric", "image", "at"], sort=False)
        draws = rows["value"].agg(list).reset_index().itertuples(index=False)
        ours: dict[Place, Draws] = {
            (name, metric, image, None if at == "" else at): each for name, metric, image, at, each in draws
        }
        printed: dict[Place, Draws] = {
            (column.name, metric.name, image, None): [published[key].value]
            for column, metric, image in itertools.product([method, *rivals], [*metrics, SECONDS], images)
            if (key := (experiment.number, grid.dataset.name, image, condition, column.printed, metric.name))
            in published
            if column.primary
        }
        for metric in metrics:
            words = [grid.dataset.label] * (len(experiment.grids) > 1) + [metric.label] * (len(metrics) > 1)
            title, swept = ", ".join([condition_label(condition), *words]), whole.sweep.get(parameter or "", [])
            settings.append(Setting(title, metric, images, method, rivals, swept, ours, printed))
    return settings
