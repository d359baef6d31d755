"""The scores that a claim is about: those of its method and its rivals, under each condition and metric."""

import itertools
import math
from dataclasses import dataclass, field, replace

from chromarank.catalogue.metrics import SECONDS, Metric
from chromarank.errors import unknown
from chromarank.reporting.tables.sheet import condition_label
from chromarank.reproduce.comparison import is_one_run, printed_value
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.paper import Claim
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.published.values import Printed
from chromarank.reproduce.results import Results
from chromarank.reproduce.statistics import average
from chromarank.reproduce.store.entries import STALE
from chromarank.wording import joined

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
    printed: dict[tuple[str, str], Printed] = field(default_factory=dict)  # by the column's name and the image
    one_run: bool = True  # the times of the method and its rivals may be divided
    offset: float = 0  # of our method from its own printed column; unless it is 0, quoted values are on another footing

    def draws(self, column: Column, image: str, at: object = None, metric: Metric | None = None) -> Draws:
        """Empty unless every draw has a value."""
        draws = self.ours.get((column.name, (metric or self.metric).name, image, at), [])
        return [] if any(map(math.isnan, draws)) else draws

    def means(self, column: Column, at: object = None, metric: Metric | None = None) -> list[float]:
        """One for each image, or none unless all images have one."""
        draws = [self.draws(column, image, at, metric) for image in self.images]
        return [*map(average, draws)] if all(draws) else []

    def quoted(self, rival: Column, image: str) -> Printed | None:
        """The printed value with which a rival competes where it did not run."""
        return None if self.draws(rival, image) else self.printed.get((rival.name, image))


def in_print(setting: Setting) -> Setting:
    """The same setting with the published values as its scores, errata included."""
    metric, printed = setting.metric.name, setting.printed.items()
    ours: dict[Place, Draws] = {(name, metric, image, None): [each.value] for (name, image), each in printed}
    rivals = [replace(rival, label=rival.label.partition(" (")[0]) for rival in setting.rivals]  # print has no variants
    return replace(setting, ours=ours, printed={}, rivals=rivals)


def settings_of(claim: Claim, experiment: Experiment, grid: Grid, results: Results) -> list[Setting]:
    plan, whole, parameter = results.plan, grid.whole, claim.options.get("parameter")
    if parameter and parameter not in whole.sweep:
        return []
    columns = {column.name: column for column in whole.columns}
    if absent := {claim.method, *(claim.against or [])} - columns.keys():
        raise unknown(f"method of a claim about {experiment.title}", min(absent), columns)
    if absent := set(claim.conditions or []) - whole.conditions.keys():
        raise unknown(f"condition of a claim about {experiment.title}", min(absent), whole.conditions)
    method, images = columns[claim.method], grid.images if plan.stand_ins else whole.images
    others = [it for it in whole.columns if it.primary and it.basis != "input" and not it.is_own]
    rivals = [columns[name] for name in claim.against or []] or [it for it in others if it.printed != method.printed]
    rivals = [rival for rival in rivals if rival is not method and not parameter]
    metrics = [plan.metric(name) for name in claim.metrics]
    scores = results.scores_of([grid])
    scores = scores[scores["metric"].isin([it.name for it in (*metrics, SECONDS)]) & (scores["record"] != STALE)]
    scores = scores.assign(at=scores.get(f"method.{parameter}"))
    primary = next((it for it in whole.columns if it.primary and it.printed == method.printed), None)
    dataset = grid.dataset.label if len(experiment.grids) > 1 else ""
    settings, swept = [], whole.sweep.get(parameter or "", [])
    for condition in claim.conditions or whole.conditions:
        rows = scores[scores["condition"] == condition]
        ours: dict[Place, Draws] = {}
        for name, metric, image, at, value in rows[["method", "metric", "image", "at", "value"]].to_numpy():
            ours.setdefault((name, metric, image, at if parameter else None), []).append(value)
        one_run = is_one_run(rows[rows["method"].isin([column.name for column in (method, *rivals)])])
        for metric in metrics:
            printed = {}
            for column, image in itertools.product(whole.columns, images if experiment.kind == "table" else []):
                key = experiment.number, grid.dataset.name, image, condition, column.printed, metric.name
                if column.primary and (value := printed_value(plan, grid, key)):
                    printed[column.name, image] = value
            title = joined(condition_label(condition), dataset, metric.label if len(metrics) > 1 else "")
            setting = Setting(title, metric, images, method, rivals, swept, ours, printed, one_run)
            settings.append(replace(setting, offset=_offset(setting, primary) if primary else 0))
    return settings


def _offset(setting: Setting, column: Column) -> float:
    """How far a column's mean lies from print, errata aside. It is 0 if that is within the tolerance, or unknown."""
    pairs = [
        (average(draws), printed.value)
        for image in setting.images
        if (draws := setting.draws(column, image))
        and (printed := setting.printed.get((column.name, image)))
        and not printed.suspect
    ]
    if not pairs:
        return 0
    ours, theirs = map(average, zip(*pairs, strict=True))
    return 0 if abs(ours - theirs) <= setting.metric.allowance(theirs) else ours - theirs
