"""A grid is every image of one data set, under every condition, through every column."""

import itertools
from dataclasses import dataclass, replace
from functools import cached_property

from chromarank.core.errors import InputError
from chromarank.reproduce.catalogue.inputs import Dataset, Degradation
from chromarank.reproduce.catalogue.library import Node, one_of, unknown
from chromarank.reproduce.catalogue.methods import DEGRADED, OWN, Method
from chromarank.reproduce.catalogue.metrics import Metric, find_metric
from chromarank.reproduce.catalogue.own import OwnFolder
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.digest import digest
from chromarank.reproduce.planning.columns import columns_of
from chromarank.reproduce.planning.declarations import checked, name_and_rest
from chromarank.reproduce.planning.selection import count_of, spread
from chromarank.reproduce.planning.trials import SCORINGS, Case, Column, Trial
from chromarank.reproduce.published.values import AVERAGE


@dataclass(frozen=True, eq=False)
class Grid:
    node: Node  # its declaration, with the keys of its table or figure
    dataset: Dataset
    images: list[str]
    conditions: dict[str, Degradation]  # by the name of the condition
    columns: list[Column]
    metrics: tuple[Metric, ...]  # all that are collected
    sweep: dict[str, list[object]]
    crop: int | None
    seeds: range
    source: "Grid | None" = None

    @property
    def whole(self) -> "Grid":
        """The grid before filters and profile narrowed it."""
        return self.source or self

    @property
    def is_cropped(self) -> bool:
        """Whether the profile cut its images smaller than the paper declares them."""
        return self.crop != self.whole.crop

    @property
    def takes_own(self) -> bool:
        """Whether a user's method belongs here: not in a sweep of parameters, nor in a mere gallery of inputs."""
        restores = any(column.name not in (DEGRADED, OWN) for column in self.whole.columns)
        return bool(self.node.get("own", restores and not self.sweep))

    @cached_property
    def cases(self) -> list[Case]:
        dataset = self.dataset
        variant = f"-{digest(dataset.changes)[:6]}" if dataset.changes else ""
        return [
            Case(dataset.name, dataset.entries[image], self.crop, degradation, condition, seed, variant)
            for image in self.images
            for condition, degradation in self.conditions.items()
            for seed in self.seeds
        ]

    @cached_property
    def trials(self) -> list[Trial]:
        scoring = one_of(self.node.get("scoring", "clip"), SCORINGS, "scoring")
        variants = [(column, *variant) for column in self.columns for variant in self._variants(column)]
        return [
            Trial(_as_seen_by(column, case), column, _for(method, case), column.scoring or scoring, self.metrics, swept)
            for case in self.cases
            for column, method, swept in variants
            if column.runs_on(case.image)
        ]

    def _variants(self, column: Column) -> list[tuple[Method, Node]]:
        if column.method is None:
            return []
        sweep = {} if column.name in (DEGRADED, OWN) else self.sweep
        settings = [dict(zip(sweep, values, strict=True)) for values in itertools.product(*sweep.values())]
        return [(column.method.changed(swept) if swept else column.method, swept) for swept in settings]

    def narrowed(self, filters: dict[str, set[str] | None], profile: Node) -> "Grid":
        """A filter wins over the profile, whose values the declaration may replace under the profile's name."""
        limits = profile | self.node.get(profile["name"], {})
        images, conditions, methods = (filters[key] for key in ("images", "conditions", "methods"))
        if images is None and isinstance(limits["images"], list):
            images = set(map(str, limits["images"]))
        elif images is None:
            images = set(self.images[: count_of(limits["images"], "profile.images")])
        if conditions is None:
            conditions = set(spread(list(self.conditions), count_of(limits["conditions"], "profile.conditions")))
        crops = [count_of(side, "crop") for side in (self.crop, limits["crop"])]
        return replace(
            self,
            images=[image for image in self.images if image in images],
            conditions={name: each for name, each in self.conditions.items() if name in conditions},
            columns=[each for each in self.columns if methods is None or each.name in (*methods, OWN)],
            sweep={name: spread(values, count_of(limits["sweep"], "sweep")) for name, values in self.sweep.items()},
            crop=min(filter(None, crops), default=None),
            source=self,
        )


def declared_grid(node: Node, request: Request, own: Method | None, where: str) -> Grid:
    library = request.library
    checked(node, {}, where, required=("dataset", "methods"), others=True)
    name, parameters = name_and_rest(node["dataset"], f"the data set of {where}")
    dataset = Dataset.named(name, library, parameters)
    if request.paper is None:  # it is the only data set, and the names of its inputs should not depend on a path
        dataset = replace(dataset, changes={})
    images = [str(image) for image in node.get("images", dataset.entries)]
    for image in set(images) - dataset.entries.keys():
        raise unknown(f"image of {name} in {where}", image, dataset.entries)
    if AVERAGE in images:
        raise InputError(f"an image of {name} is named {AVERAGE}, like the last row of every table; rename it")
    changes = request.config["parameters"]
    sweep = node.get("sweep", {})
    grid = Grid(
        node=node,
        dataset=dataset,
        images=list(dict.fromkeys(images)),
        conditions=_conditions(node, request, where),
        columns=columns_of(node["methods"], changes, own, library, where),
        metrics=tuple(_metric(name, node.get("variants", {}), request) for name in request.metrics),
        sweep=checked(sweep, dict.fromkeys(sweep, list), f"the sweep of {where}"),
        crop=node.get("crop"),
        seeds=request.seeds,
    )
    if own and request.paper and grid.takes_own:
        grid = replace(grid, columns=[*grid.columns, *columns_of([OWN], changes, own, library, where)])
    return grid


def _conditions(node: Node, request: Request, where: str) -> dict[str, Degradation]:
    """Options that all conditions share, such as `clip`, are part of a condition's name only outside papers."""
    name, shared = name_and_rest(node.get("degradation", "gaussian"), f"the degradation of {where}")
    conditions = {}
    for declared in node.get("conditions", [{}]):
        specific = checked(declared, {}, f"a condition of {where}", others=True)
        degradation = Degradation.named(name, request.library, shared | specific)
        degradation.example()
        options = Degradation.named(name, request.library, specific).options if request.paper else degradation.options
        conditions[degradation.condition + options] = degradation
    return conditions


def _metric(name: str, variants: Node, request: Request) -> Metric:
    """A paper's variant stands under the plain name. One that the user names stands under its own."""
    metric = find_metric(variants.get(name, name), request.library)
    if name in variants or name == metric.name:
        return metric
    return replace(metric, name=name, label=f"{metric.label} ({metric.variant['label']})")


def _as_seen_by(column: Column, case: Case) -> Case:
    return replace(case, degradation=case.degradation.changed(column.degradation)) if column.degradation else case


def _for(method: Method, case: Case) -> Method:
    return replace(method, stem=case.stem) if isinstance(method, OwnFolder) else method
