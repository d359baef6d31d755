"""The plan of a run: its tables and figures, and the trials behind them.

A run without a paper is planned as a paper with one unnumbered table, so nothing downstream tells the two apart.
"""

import itertools
import logging
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from chromarank.core.errors import InputError, NotApplicableError
from chromarank.reproduce.catalogue.library import Node, unknown
from chromarank.reproduce.catalogue.methods import OWN, Method
from chromarank.reproduce.catalogue.own import OwnFolder, own_method
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning import stand_ins
from chromarank.reproduce.planning.declarations import GRID, PAPER, TABLE, checked
from chromarank.reproduce.planning.grids import Grid, declared_grid
from chromarank.reproduce.planning.selection import matching
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.published.values import AVERAGE, Key, published_values


@dataclass(frozen=True, eq=False)
class Exhibit:
    """A table or a figure."""

    kind: str  # table or figure
    number: str  # as in the published values; empty without a paper
    node: Node  # its declaration
    grids: list[Grid]

    @property
    def title(self) -> str:
        return f"{self.kind.capitalize()} {self.node.get('label', self.number)}" if self.number else "Scores"

    @property
    def lists_parameters(self) -> bool:
        return self.kind == "table" and "parameters" in self.node

    @cached_property
    def trials(self) -> list[Trial]:
        return [] if self.lists_parameters else [trial for grid in self.grids for trial in grid.trials]


@dataclass(frozen=True, eq=False)
class Plan:
    request: Request
    paper: Node  # empty without one
    tables: list[Exhibit]
    figures: list[Exhibit]
    stand_ins: bool = False

    @property
    def exhibits(self) -> list[Exhibit]:
        return self.tables + self.figures

    @cached_property
    def trials(self) -> list[Trial]:
        """Each trial once. A shard keeps its share of the restorations, which no state of the cache affects."""
        trials = list(dict.fromkeys(trial for exhibit in self.exhibits for trial in exhibit.trials))
        part, parts = self.request.shard or (0, 1)
        by_method = sorted({(trial.method.name, trial.name) for trial in trials})  # so that shards cost about the same
        ours = {name for _, name in by_method[part::parts]}
        return [trial for trial in trials if trial.name in ours]

    @property
    def notices(self) -> list[str]:
        """What every output of this run must say."""
        return [stand_ins.NOTICE] if self.stand_ins else []


def make_plan(request: Request) -> Plan:
    own = own_method(request.own, request.library) if request.own else None
    paper = {} if request.paper is None else checked(request.paper, PAPER, f"the paper {request.choices['paper']}")
    if request.paper is None:
        request = _with_method_changes(request)
    elif not paper.get("tables") and not paper.get("figures"):
        raise InputError(f"the paper {request.choices['paper']} declares no `tables` and no `figures`")
    _check_changes(request)
    declared = paper or {"tables": {"": _only_table(request)}}
    exhibits = [
        _exhibit(kind, str(number), node, declared.get("variants", {}), request, own)
        for kind in ("table", "figure")
        for number, node in declared.get(f"{kind}s", {}).items()
    ]
    ran = [column.name for each in exhibits for grid in each.grids for column in grid.columns if column.method]
    for name in request.config["parameters"].keys() - set(ran):
        raise unknown("method in `parameters`", name, ran)
    _warn_of_unused_values(published_values(paper, request.library), exhibits)
    plan = _selected(request, paper, exhibits, request.config["profile"])
    if paper and (reason := _why_no_images(plan)):
        logging.getLogger(__name__).warning("%s\nThe cause: %s", stand_ins.NOTICE, reason)
        plan = _selected(request, paper, exhibits, request.library.read("profile", "quick"), use_samples=True)
    results = [trial.method for trial in plan.trials if isinstance(trial.method, OwnFolder)]
    if results and not request.shard and not any(method.files for method in results):
        raise InputError(f"{request.own} has no result named as action=export names the inputs: {results[0].stem}.npy")
    return plan


def _warn_of_unused_values(published: Iterable[Key], exhibits: list[Exhibit]) -> None:
    """A misspelt row would otherwise drop out of the comparison in silence."""
    cells = {
        cell
        for table in exhibits
        for grid in table.grids * (table.kind == "table")
        for cell in itertools.product(
            [table.number],
            [grid.dataset.name],
            [*grid.images, AVERAGE],
            grid.conditions,
            [column.printed for column in grid.columns],
            [*grid.node.get("metrics", ["psnr"]), "seconds"],
        )
    }
    if unused := [",".join(key) for key in published if key not in cells]:
        logging.getLogger(__name__).warning("%d published values fit no cell, such as %s.", len(unused), unused[0])


def _check_changes(request: Request) -> None:
    changes = request.config["parameters"]
    if not isinstance(changes, dict) or not all(isinstance(each, dict) for each in changes.values()):
        raise InputError("a method's parameter is changed as in +parameters.wtnn.c=50")


def _with_method_changes(request: Request) -> Request:
    """Without a paper, `method.c=50` is another way to write `+parameters.wtnn.c=50`."""
    _check_changes(request)
    name, changes = request.choices["method"], request.config["parameters"]
    defaults = request.library.read("method", name)
    typed = {
        key: value for key, value in request.parameters_of("method").items() if (key, value) not in defaults.items()
    }
    if not typed:
        return request
    return replace(request, config=request.config | {"parameters": changes | {name: typed | changes.get(name, {})}})


def _only_table(request: Request) -> Node:
    typed, known = request.filters["methods"], request.library.names("method")
    methods = [name for word in typed or [] for name in matching([word], known, "method") or ()]
    if typed is None or request.overrode("method"):
        methods.insert(0, request.choices["method"])
    if request.own and OWN not in methods and not request.in_sweep:
        if typed is None and not request.overrode("method"):
            raise InputError("without a paper, add method=own to run your own method")
        methods.append(OWN)
    return {
        "dataset": {"name": request.choices["dataset"], **request.parameters_of("dataset")},
        "degradation": {"name": request.choices["degradation"], **request.parameters_of("degradation")},
        "methods": list(dict.fromkeys(methods)),
        "metrics": [*request.metrics, "seconds"],
        "own": True,
    }


def _exhibit(kind: str, number: str, node: Node, variants: Node, request: Request, own: Method | None) -> Exhibit:
    where = f"{kind} {number}" if number else "this run"
    kinds, others = (TABLE, False) if kind == "table" else (GRID, True)  # a figure's kind reads its other keys
    node = checked(node, kinds, where, others=others)
    parts = [node | checked(part, kinds, f"a part of {where}", others=others) for part in node.get("parts", [{}])]
    grids = [
        declared_grid(part | {"variants": variants | part.get("variants", {})}, request, own, where) for part in parts
    ]
    return Exhibit(kind, number, node, grids)


def _selected(request: Request, paper: Node, exhibits: list[Exhibit], profile: Node, use_samples: bool = False) -> Plan:
    numbers = {kind: _numbers(request, exhibits, kind) for kind in ("table", "figure")}
    others_too = not any(numbers.values())  # naming a table leaves out the figures, but `figures=[]` keeps the tables
    named = [each for each in exhibits if (others_too if (ours := numbers[each.kind]) is None else each.number in ours)]
    filters = _filters(request, [grid for exhibit in named for grid in exhibit.grids])

    def narrowed(exhibit: Exhibit) -> Exhibit:
        grids = [grid.narrowed(filters, profile) for grid in exhibit.grids]
        grids = [
            grid for grid in grids if grid.columns and grid.conditions and (grid.images or exhibit.lists_parameters)
        ]
        if not paper:  # the user chose these images, so their average is whole
            grids = [replace(grid, source=None) for grid in grids]
        return replace(exhibit, grids=stand_ins.with_stand_ins(grids, request.library) if use_samples else grids)

    chosen = [narrowed(exhibit) for exhibit in named]
    if numbers["table"] and numbers["figure"] is None:  # figures that cost nothing more come along
        planned = {trial for exhibit in chosen for trial in exhibit.trials}
        others = [narrowed(exhibit) for exhibit in exhibits if exhibit.kind == "figure"]
        chosen += [figure for figure in others if _restorations(figure) and planned >= _restorations(figure)]
    tables = [each for each in chosen if each.kind == "table" and each.grids]
    figures = [each for each in chosen if each.kind == "figure" and each.trials]
    if not tables and not figures:
        raise InputError("no table or figure has these images, methods and conditions together")
    return Plan(request, paper, tables, figures, use_samples)


def _restorations(figure: Exhibit) -> set[Trial]:
    return {trial for trial in figure.trials if not trial.is_input}


def _numbers(request: Request, exhibits: list[Exhibit], kind: str) -> set[str] | None:
    typed = request.filters[f"{kind}s"]
    if typed is not None and request.paper is None:
        raise InputError(f"{kind}s= chooses among the {kind}s of a paper, so add one, as in +paper=wtnn")
    ours = [each for each in exhibits if each.kind == kind]
    labels = {str(each.node.get("label")): each.number for each in ours}
    return matching(typed and [labels.get(word, word) for word in typed], [each.number for each in ours], kind)


def _filters(request: Request, grids: list[Grid]) -> dict[str, set[str] | None]:
    typed, columns = request.filters, [column.name for grid in grids for column in grid.columns]
    return {
        "images": matching(typed["images"], (image for grid in grids for image in grid.images), "image"),
        "conditions": matching(typed["conditions"], (name for grid in grids for name in grid.conditions), "condition"),
        "methods": matching(typed["methods"], columns, "method") if request.paper else None,
    }


def _why_no_images(plan: Plan) -> str | None:
    """Why none of the planned data sets can be had, if so. Recorded scores need no images, and a plan fetches none."""
    request = plan.request
    datasets = [grid.dataset for exhibit in plan.exhibits if exhibit.trials for grid in exhibit.grids]
    entries = [entry for dataset in datasets for entry in dataset.entries.values()]
    if not entries or request.recorded or request.action in ("plan", "fetch") or any(e.available() for e in entries):
        return None
    if request.action == "report":
        return "they are not on this machine, and a report downloads nothing"
    try:
        entries[0].load()
    except NotApplicableError as error:
        return str(error)
    return None
