"""`layout.json`: a plan's tables, figures, labels and published values, without the code and the images behind it.

Declarations are stored as a user would write them in YAML. A plan that is read back can be shown but not run, and no
function that it names is ever imported.
"""

from dataclasses import dataclass, fields, is_dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

from pydantic import TypeAdapter

from chromarank.catalogue.about import About
from chromarank.catalogue.datasets import AboutDataset, Dataset
from chromarank.catalogue.declarations import Declaration, Parameters
from chromarank.catalogue.degradations import AboutDegradation, Degradation
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.catalogue.metrics import SECONDS, Metric
from chromarank.datasets.entries import Entry
from chromarank.errors import NotApplicableError
from chromarank.reproduce.config.request import Request, Style
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.paper import FIGURE_KINDS, Convergence, Paper, TableSpec
from chromarank.reproduce.planning.plan import Experiment, Plan
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.published.values import Printed
from chromarank.storage.digest import digest
from chromarank.storage.locations import without_home

_OF_METHOD = ("name", "defaults", "changes", "is_own")
_OPTIONS = ("seed", "repeats", "metrics", "objective", "style", "overrides")


@dataclass(frozen=True, eq=False)
class StoredMethod(Method):
    """A method of which only the description is at hand."""

    def changed(self, changes: Parameters) -> Method:
        merged = (self.changes | changes).items()
        return replace(
            self, changes={name: value for name, value in merged if (name, value) not in self.defaults.items()}
        )


@dataclass(frozen=True, eq=False)
class StoredDataset(Dataset):
    variant: str = ""

    @cached_property
    def entries(self) -> dict[str, Entry]:
        raise NotApplicableError("only the scores of this data set are stored")


def plain_layout(plan: Plan) -> dict[str, Any]:
    methods: dict[str, Any] = {}

    def column(it: Column) -> Parameters:
        method = it.method and {key: _plain(getattr(it.method, key)) for key in (*_OF_METHOD, "about")}
        methods.update({digest(method)[:10]: method} if method else {})
        return _fields(it, without=("method",)) | {"method": method and digest(method)[:10], "variant": it.suffix()}

    def grid(it: Grid) -> Parameters:
        return _fields(it, without=("dataset", "columns", "seeds", "source")) | {
            "dataset": {"name": it.dataset.name, "about": _plain(it.dataset.about), "variant": it.dataset.variant},
            "columns": [*map(column, it.columns)],
            "source": it.source and grid(it.source),
        }

    paper = _plain(plan.paper)
    for kind in {"tables", "figures"} & paper.keys():
        paper[kind] = {number: {"parts": parts} for number, parts in paper[kind].items()}
    named = {name for table in plan.tables for it in table.grids for name in it.spec.metrics} - {SECONDS.name}
    named |= {it.spec.metric for it in plan.grids if isinstance(it.spec, Convergence)}
    named |= {name for claim in plan.paper.claims for name in claim.metrics}
    layout = {
        "options": {name: _plain(getattr(plan.request, name)) for name in _OPTIONS},
        "has_paper": plan.has_paper,
        "stand_ins": plan.stand_ins,
        "paper": paper,
        "metrics": {name: _plain(plan.metric(name)) for name in sorted(named)},
        "experiments": [[each.kind, each.number, [*map(grid, each.grids)]] for each in plan.experiments],
        "methods": methods,
        "published": [[*key, printed.text, *printed.notes] for key, printed in plan.published.items()],
    }
    return dict(without_home(layout))


def parse_layout(layout: dict[str, Any], request: Request) -> Plan:
    """The present `request` gives what is not stored, such as the output folder."""
    options, metric = layout["options"], TypeAdapter(Metric).validate_python
    options = options | {"style": Style.model_validate(options["style"]), "overrides": tuple(options["overrides"])}
    stored: Parameters = {name: options[name] for name in _OPTIONS} | {
        "groups": {"paper": {}} if layout["has_paper"] else {}
    }
    request, methods = request.model_copy(update=stored), {key: _method(it) for key, it in layout["methods"].items()}

    def grid(kind: str, it: Parameters) -> Grid:
        dataset, spec = it["dataset"], it["spec"]
        parsed: Parameters = {
            "spec": (TableSpec if kind == "table" else FIGURE_KINDS[spec["kind"]]).model_validate(spec),
            "dataset": StoredDataset(dataset["name"], {}, {}, AboutDataset(**dataset["about"]), dataset["variant"]),
            "conditions": {
                name: Degradation(**each | {"about": AboutDegradation(**each["about"])})
                for name, each in it["conditions"].items()
            },
            "columns": [_column(each, methods) for each in it["columns"]],
            "metrics": tuple(map(metric, it["metrics"])),
            "seeds": request.seeds,
            "source": it["source"] and grid(kind, it["source"]),
        }
        return Grid(**it | parsed)

    experiments = []
    for kind, number, parts in layout["experiments"]:
        grids = [grid(kind, each) for each in parts]
        experiments.append(Experiment(kind, number, grids[0].spec, grids))
    return Plan(
        request,
        Paper.model_validate(layout["paper"]),
        {tuple(row[:6]): Printed(row[6], tuple(row[7:])) for row in layout["published"]},
        [each for each in experiments if each.kind == "table"],
        [each for each in experiments if each.kind == "figure"],
        layout["stand_ins"],
        {name: metric(each) for name, each in layout["metrics"].items()},
    )


def _method(stored: Parameters) -> Method:
    about = About.model_validate(stored["about"])
    name, defaults, changes, is_own = (stored[key] for key in _OF_METHOD)
    return StoredMethod(name, defaults, about, _Absent(about.function), Library(), changes, is_own)


def _column(stored: Parameters, methods: dict[str, Method]) -> Column:
    parsed: Parameters = {name: tuple(value) if isinstance(value, list) else value for name, value in stored.items()}
    return replace(Column(**parsed), method=methods.get(stored["method"]))


class _Absent(Function):
    def _refuse(self, *_: object) -> NoReturn:
        raise NotApplicableError(f"only the results of {self.address} are stored, and not its code")

    load = callable = arguments = fingerprint = needs = _refuse


def _fields(value: Any, without: tuple[str, ...] = ()) -> Parameters:
    return {it.name: _plain(getattr(value, it.name)) for it in fields(value) if it.name not in without}


def _plain(value: Any) -> Any:
    if isinstance(value, Declaration):
        value = value.model_dump(exclude_unset=True)
    if is_dataclass(value):
        return _fields(value)
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return [*map(_plain, value)] if isinstance(value, list | tuple) else value
