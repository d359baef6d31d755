"""A grid is every image of one data set, under every condition, through every column."""

import itertools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from chromarank.catalogue.datasets import Dataset
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.degradations import Degradation
from chromarank.catalogue.methods import DEGRADED, Method
from chromarank.catalogue.metrics import Metric, find_metric
from chromarank.catalogue.own import OwnFolder
from chromarank.errors import InputError
from chromarank.reproduce.config.request import Profile, Request
from chromarank.reproduce.planning.columns import columns_of
from chromarank.reproduce.planning.paper import ColumnSpec, GridSpec
from chromarank.reproduce.planning.selection import Filters, matching, spread
from chromarank.reproduce.planning.trials import Case, Column, Trial
from chromarank.reproduce.published.values import AVERAGE


@dataclass(frozen=True, eq=False)
class Grid:
    name: str  # of its rows in `Results.scores`
    spec: Any  # a GridSpec, of the kind that its table or figure has
    dataset: Dataset
    images: list[str]
    conditions: dict[str, Degradation]  # by the name of the condition
    columns: list[Column]
    metrics: tuple[Metric, ...]  # all that are collected
    sweep: dict[str, list[object]]
    crop: int | None
    border: int | str  # or the parameter of the degradation that gives it
    seeds: range
    source: "Grid | None" = None  # see `whole`
    settings: dict[str, dict[str, Parameters]] = field(default_factory=dict)  # by column and condition, if listed

    @property
    def whole(self) -> "Grid":
        """The grid before filters and profile narrowed it."""
        return self.source or self

    @property
    def is_cropped(self) -> bool:
        """Whether the profile or the user's `border` left less of its images than the paper scores."""
        return self.crop != self.whole.crop or self.border != self.spec.border

    @property
    def takes_own(self) -> bool:
        """Whether a user's method belongs here: not in a sweep of parameters, nor in a mere gallery of inputs."""
        if self.spec.own is not None:
            return bool(self.spec.own)
        return not self.sweep and any(column.name != DEGRADED and not column.is_own for column in self.whole.columns)

    @property
    def size(self) -> int:
        """At most this many trials."""
        axes = self.images, self.conditions, self.seeds, self.columns, *self.sweep.values()
        return math.prod(map(len, axes))

    def heading(self, condition: str) -> str:
        """The short name that its table gives a condition, if any."""
        return str(dict(zip(self.whole.conditions, self.spec.headings, strict=False)).get(condition, ""))

    @cached_property
    def cases(self) -> list[Case]:
        dataset = self.dataset
        return [
            Case(dataset.name, image, self.crop, degradation, condition, seed, dataset.variant, self.spec.multiple_of)
            for image in self.images
            for condition, degradation in self.conditions.items()
            for seed in self.seeds
        ]

    @cached_property
    def trials(self) -> list[Trial]:
        variants = [(column, *variant) for column in self.columns for variant in self._variants(column)]
        return [
            self._trial(case, column, method, swept)
            for case in self.cases
            for column, method, swept in variants
            if column.runs_on(case.image)
        ]

    def _trial(self, case: Case, column: Column, method: Method, swept: Parameters) -> Trial:
        if isinstance(method, OwnFolder):
            method = method.for_input(case.stem, case.image, self.dataset)
        if column.degradation:
            case = replace(case, degradation=case.degradation.changed(column.degradation))
        border = case.degradation.whole_number(self.border, "border", 0)
        return Trial(case, column, method, column.scoring or self.spec.scoring, self.metrics, swept, border)

    def _variants(self, column: Column) -> list[tuple[Method, Parameters]]:
        """The column's method at each point of the sweep."""
        if column.method is None:
            return []
        sweep = {} if column.name == DEGRADED or column.is_own else self.sweep
        settings = [dict(zip(sweep, values, strict=True)) for values in itertools.product(*sweep.values())]
        return [(column.method.changed(swept) if swept else column.method, swept) for swept in settings]

    def narrowed(self, filters: Filters, profile: Profile) -> "Grid":
        """A filter wins over the profile. A declaration may replace the values of the quick one."""
        if profile.name == "quick":
            profile = profile.model_copy(update=self.spec.quick.model_dump(exclude_unset=True))
        images, conditions, methods = filters.images, filters.conditions, filters.methods
        if images is None:
            images = set(profile.images if isinstance(profile.images, list) else self.images[: profile.images])
        if conditions is None:
            conditions = set(spread(list(self.conditions), profile.conditions))
        return replace(
            self,
            images=[image for image in self.images if image in images],
            conditions={name: each for name, each in self.conditions.items() if name in conditions},
            columns=[each for each in self.columns if methods is None or each.name in methods or each.is_own],
            sweep={name: spread(values, profile.sweep) for name, values in self.sweep.items()},
            crop=min(filter(None, (self.crop, profile.crop)), default=None),
            source=self.whole,
        )


def declared_grid(name: str, spec: GridSpec, request: Request, own: Mapping[str, Method], where: str) -> Grid:
    dataset = Dataset.named(spec.dataset.name, request.library, spec.dataset.parameters)
    if not request.has_paper:  # a data set comes once, and the names of its inputs should not depend on a path
        dataset = replace(dataset, changes={})
    images = list(dataset.entries)
    if spec.images is not None:
        images = matching(spec.images, images, f"image of {dataset.name} in {where}")
    if AVERAGE in images:
        raise InputError(f"an image of {dataset.name} is named {AVERAGE}, like the last row of every table; rename it")
    metrics = dict.fromkeys([*request.metrics, *([] if request.overrode("metrics") else spec.collects)])
    grid = Grid(
        name=name,
        spec=spec,
        dataset=dataset,
        images=list(dict.fromkeys(images)),
        conditions=_conditions(spec, request),
        columns=columns_of(spec.methods, own, request),
        metrics=tuple(_metric(name, spec.variants, request) for name in metrics),
        sweep=spec.sweep,
        crop=spec.crop,
        border=spec.border if request.border is None else request.border,
        seeds=request.seeds,
    )
    if request.has_paper and grid.takes_own:
        added = [ColumnSpec(name=name) for name in own if name not in (column.name for column in spec.methods)]
        grid = replace(grid, columns=[*grid.columns, *columns_of(added, own, request)])
    if getattr(spec, "parameters", None) is not None:
        examples = {name: degradation.example() for name, degradation in grid.conditions.items()}
        methods = {column.name: column.method for column in grid.columns if column.method}
        settings = {name: {at: it.settings(examples[at])[0] for at in examples} for name, it in methods.items()}
        grid = replace(grid, settings=settings)
    return grid


def _conditions(spec: GridSpec, request: Request) -> dict[str, Degradation]:
    """Options that all conditions share, such as `clip`, are part of a condition's name only outside papers."""
    name, conditions = spec.degradation.name, {}
    for declared in spec.conditions:
        specific = {key: value for key, value in declared.items() if value is not None}
        degradation = Degradation.named(name, request.library, spec.degradation.parameters | specific)
        named = Degradation.named(name, request.library, specific) if request.has_paper else degradation
        conditions[degradation.condition + named.options] = degradation
    return conditions


def _metric(name: str, variants: Mapping[str, str], request: Request) -> Metric:
    """A paper's variant stands under the plain name. One that the user names stands under its own."""
    metric = find_metric(variants.get(name, name), request.library)
    if name in variants or name == metric.name:
        return metric
    return replace(metric, name=name, label=f"{metric.label} ({metric.variant.label})")
