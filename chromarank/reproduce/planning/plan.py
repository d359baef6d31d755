"""The plan of a run: its tables and figures, and the trials behind them."""

import itertools
import logging
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from chromarank.catalogue.datasets import Dataset
from chromarank.catalogue.declarations import parse
from chromarank.catalogue.methods import Method
from chromarank.catalogue.metrics import Metric, find_metric
from chromarank.catalogue.own import check_results, own_method
from chromarank.datasets.entries import Entry
from chromarank.errors import InputError, NotApplicableError, unknown
from chromarank.reproduce.config.request import MOST_TRIALS, Profile, Request
from chromarank.reproduce.planning import stand_ins, without_paper
from chromarank.reproduce.planning.grids import Grid, declared_grid
from chromarank.reproduce.planning.paper import Convergence, ErrorCounts, GridSpec, Paper
from chromarank.reproduce.planning.selection import Filters, matching
from chromarank.reproduce.planning.trials import Case, Column, Trial
from chromarank.reproduce.published.values import AVERAGE, Key, Printed, published_values


@dataclass(frozen=True, eq=False)
class Experiment:
    """A table or a figure."""

    kind: str  # table or figure
    number: str  # as in the published values; empty without a paper
    spec: Any  # the declaration of its first part
    grids: list[Grid]

    @property
    def title(self) -> str:
        return f"{self.kind.capitalize()} {self.spec.label or self.number}" if self.number else "Scores"

    @property
    def lists_parameters(self) -> bool:
        return self.kind == "table" and self.spec.parameters is not None

    @cached_property
    def trials(self) -> list[Trial]:
        return [] if self.lists_parameters else [trial for grid in self.grids for trial in grid.trials]


@dataclass(frozen=True, eq=False)
class Plan:
    request: Request
    paper: Paper  # without one, a paper of one unnumbered table
    published: dict[Key, Printed]
    tables: list[Experiment]
    figures: list[Experiment]
    stand_ins: bool = False
    metrics: dict[str, Metric] = field(default_factory=dict)  # those that a stored plan names

    @property
    def has_paper(self) -> bool:
        return self.request.has_paper

    @property
    def experiments(self) -> list[Experiment]:
        return self.tables + self.figures

    def metric(self, name: str) -> Metric:
        """A metric that the paper names, whether or not this run collects it."""
        return self.metrics.get(name) or find_metric(name, self.request.library)

    @property
    def grids(self) -> list[Grid]:
        return [grid for experiment in self.experiments for grid in experiment.grids]

    @cached_property
    def columns(self) -> list[Column]:
        """The first column of each name."""
        columns: dict[str, Column] = {}
        for column in (column for grid in self.grids for column in grid.columns):
            columns.setdefault(column.name, column)
        return list(columns.values())

    def with_grids(self, change: Callable[[Grid], Grid]) -> "Plan":
        tables = [replace(table, grids=[*map(change, table.grids)]) for table in self.tables]
        figures = [replace(figure, grids=[*map(change, figure.grids)]) for figure in self.figures]
        return replace(self, tables=tables, figures=figures)

    def entry(self, case: Case) -> Entry:
        return self._datasets[case.dataset + case.variant].entries[case.image]

    @cached_property
    def _datasets(self) -> dict[str, Dataset]:
        return {grid.dataset.name + grid.dataset.variant: grid.dataset for grid in self.grids}

    def series_key(self, grid: Grid, trial: Trial) -> str | None:
        """Names the series that a figure plots of this trial, if it plots more than scores."""
        if isinstance(spec := grid.spec, ErrorCounts):
            return f"{trial.treatment}/{spec.function}/{spec.up_to}"
        if isinstance(spec, Convergence):
            if spec.function:
                return f"{trial.treatment}/{spec.function}"
            return f"{trial.key_of(self.metric(spec.metric))}/iterates"
        return None

    @cached_property
    def trials(self) -> list[Trial]:
        """Each trial once. A shard keeps only its share, which is the same whatever the cache holds."""
        trials = list(dict.fromkeys(trial for experiment in self.experiments for trial in experiment.trials))
        part, parts = self.request.shard or (0, 1)
        by_method = sorted({(trial.method.name, trial.name) for trial in trials})  # so that shards cost about the same
        ours = {name for _, name in by_method[part::parts]}
        return [trial for trial in trials if trial.name in ours]

    @cached_property
    def pictured(self) -> set[Trial]:
        """The trials whose restorations a figure shows."""
        shown = (trial for figure in self.figures if figure.spec.shows_images for trial in figure.trials)
        return {trial for trial in shown if trial.case.seed == self.request.seed}


def make_plan(request: Request) -> Plan:
    own = {name: own_method(name, source, request.library) for name, source in request.own.items()}
    whole = declared_plan(request, own)
    for degradation in (each for grid in whole.grids for each in grid.conditions.values()):
        degradation.example()  # so that a bad parameter is refused now, and not in the middle of a run
    whole = replace(whole, published=published_values(whole.paper.published, request.library))
    _warn_of_unused_values(whole)
    plan = selected(whole)
    if own and not _taking_own(plan):
        others = ", ".join(_taking_own(whole)) or "none in this paper"
        raise InputError(
            f"own= would not run, as no chosen table or figure takes a method of yours; these do: {others}"
        )
    if request.has_paper and (reason := _why_no_images(plan)):
        logging.getLogger(__name__).warning("%s\nThe cause: %s", stand_ins.NOTICE, reason)
        plan = selected(whole, with_stand_ins=True)
    for name in own:
        check_results((it.method for it in plan.trials if it.method.name == name), complete=not request.shard)
    return plan


def _taking_own(plan: Plan) -> list[str]:
    """The titles of the tables and figures that run a user's method."""
    scored = (experiment for experiment in plan.experiments if not experiment.lists_parameters)
    return [it.title for it in scored if any(column.is_own for grid in it.grids for column in grid.columns)]


def declared_plan(request: Request, own: dict[str, Method]) -> Plan:
    """All that the paper declares, before the filters and the profile narrow it."""
    if request.has_paper:
        paper = parse(Paper, request.groups["paper"], f"the paper {request.choices['paper']}")
    else:
        request = without_paper.with_method_changes(request)
        paper = without_paper.implied_paper(request)
    tables, figures = (
        [_experiment(kind, number, list(parts), paper, request, own) for number, parts in declared.items()]
        for kind, declared in (("table", paper.tables), ("figure", paper.figures))
    )
    if not (tables or figures):
        raise InputError(f"the paper {request.choices['paper']} declares no `tables` and no `figures`")
    plan = Plan(request, paper, {}, tables, figures)
    ran = [column.name for grid in plan.grids for column in grid.columns if column.method]
    if absent := request.parameters.keys() - set(ran):
        raise unknown("method in `parameters`", min(absent), ran)
    return plan


def _experiment(
    kind: str, number: str, parts: list[GridSpec], paper: Paper, request: Request, own: dict[str, Method]
) -> Experiment:
    where = f"{kind} {number}" if number else "this run"
    parts = [part.model_copy(update={"variants": paper.variants | part.variants}) for part in parts]
    grids = [declared_grid(f"{where}, part {index}", part, request, own, where) for index, part in enumerate(parts)]
    return Experiment(kind, number, parts[0], grids)


def _warn_of_unused_values(plan: Plan) -> None:
    """A misspelt row would otherwise drop out of the comparison in silence."""
    cells = {
        cell
        for table in plan.tables
        for grid in table.grids
        for cell in itertools.product(
            [table.number],
            [grid.dataset.name],
            [*grid.images, AVERAGE],
            grid.conditions,
            [column.printed for column in grid.columns],
            [*grid.spec.metrics, "seconds"],
        )
    }
    if unused := [",".join(key) for key in plan.published if key not in cells]:
        logging.getLogger(__name__).warning("%d published values fit no cell, such as %s.", len(unused), unused[0])


def selected(plan: Plan, *, with_stand_ins: bool = False, is_stored: bool = False) -> Plan:
    """The part of the plan that its request's filters and profile leave. Stand-ins run at the quick profile."""
    request, profile = plan.request, plan.request.profile
    if with_stand_ins:
        profile = parse(Profile, request.library.read("profile", "quick"), "the quick profile")
    named = _named(plan, "table", request.tables) + _named(plan, "figure", request.figures)
    filters = _filters(request, [grid for experiment in named for grid in experiment.grids], is_stored)

    def narrowed(experiment: Experiment) -> Experiment:
        grids = [grid for grid in experiment.grids if filters.datasets is None or grid.dataset.name in filters.datasets]
        grids = [grid.narrowed(filters, profile) for grid in grids]
        grids = [it for it in grids if it.columns and it.conditions and (it.images or experiment.lists_parameters)]
        if not plan.has_paper:  # the user chose these images, so their average is whole
            grids = [replace(grid, source=None) for grid in grids]
        return replace(experiment, grids=stand_ins.with_stand_ins(grids, request.library) if with_stand_ins else grids)

    chosen = [narrowed(experiment) for experiment in named]
    if (size := sum(grid.size for experiment in chosen for grid in experiment.grids)) > MOST_TRIALS:
        raise InputError(
            f"this plan has {size:,} trials, and the limit is {MOST_TRIALS:,}; lower `repeats`, or add filters"
        )
    if request.tables and request.figures is None:  # a figure that needs no further restoration is drawn too
        planned = {trial for experiment in chosen for trial in experiment.trials}
        others = [it for it in map(narrowed, plan.figures) if sum(grid.size for grid in it.grids) <= MOST_TRIALS]
        chosen += [figure for figure in others if _restorations(figure) and planned >= _restorations(figure)]
    tables = [each for each in chosen if each.kind == "table" and each.grids]
    figures = [each for each in chosen if each.kind == "figure" and each.trials]
    if not tables and not figures:
        raise InputError("no table or figure has these data sets, images, methods and conditions together")
    return replace(plan, tables=tables, figures=figures, stand_ins=plan.stand_ins or with_stand_ins)


def _restorations(figure: Experiment) -> set[Trial]:
    return {trial for trial in figure.trials if not trial.is_input}


def _named(plan: Plan, kind: str, typed: list[str] | None) -> list[Experiment]:
    """The chosen tables, or figures. Naming a table leaves out the figures, but `figures=[]` keeps the tables."""
    declared = plan.tables if kind == "table" else plan.figures
    if typed is None:
        return [] if plan.request.tables or plan.request.figures else declared
    if not plan.has_paper:
        raise InputError(f"{kind}s= chooses among the {kind}s of a paper, so add one, as in +paper=wtnn")
    by_label = {each.spec.label: each.number for each in declared}
    numbers = matching([by_label.get(word, word) for word in typed], [each.number for each in declared], kind)
    return [each for each in declared if each.number in numbers]


def _filters(request: Request, grids: list[Grid], is_stored: bool) -> Filters:
    """Without a paper, a new run is built from `datasets`, `conditions` and `methods`, so only `images` filters it."""

    def chosen(kind: str, typed: list[str] | None, names: Iterable[str]) -> set[str] | None:
        return None if typed is None else set(matching(typed, names, kind))

    images = chosen("image", request.images, (image for grid in grids for image in grid.images))
    if not (request.has_paper or is_stored):
        return Filters(images=images)
    return Filters(
        images=images,
        datasets=chosen("dataset", request.datasets, (grid.dataset.name for grid in grids)),
        conditions=chosen("condition", request.conditions, (name for grid in grids for name in grid.conditions)),
        methods=chosen("method", request.methods, (column.name for grid in grids for column in grid.columns)),
    )


def _why_no_images(plan: Plan) -> str | None:
    """Why none of the planned data sets can be had, if so. Recorded scores need no images, and a plan fetches none."""
    request = plan.request
    datasets = [grid.dataset for experiment in plan.experiments if experiment.trials for grid in experiment.grids]
    entries = [entry for dataset in datasets for entry in dataset.entries.values()]
    if not entries or request.recorded or request.action in ("plan", "fetch") or any(e.available() for e in entries):
        return None
    if request.action == "report":
        return "they are not on this machine, and a report downloads nothing"
    for entry in dict.fromkeys([entries[0], entries[len(entries) // 2], entries[-1]]):  # one may fail by chance
        try:
            entry.load()
        except NotApplicableError as error:
            reason = str(error)
        else:
            return None
    return reason
