"""Read the results folders of formats 1 and 2, which have no layout and do not say where their times were measured."""

import csv
import hashlib
import html
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

from chromarank.catalogue.declarations import Parameters, parse
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import DEGRADED, OWN, Method
from chromarank.catalogue.parameters import AUTO
from chromarank.datasets.entries import Entry
from chromarank.errors import InputError
from chromarank.reproduce.config.request import Options, Request
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Plan, declared_plan, selected
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.published.values import AVERAGE, KEY, Printed, published_values
from chromarank.reproduce.store.entries import STALE, TIME, Outcome
from chromarank.reproduce.store.layout import parse_layout, plain_layout
from chromarank.reproduce.store.pictures import picture_stems
from chromarank.storage.digest import digest
from chromarank.storage.locations import without_home

# Format 1 stored a series under a hash that includes its function's, which for the package's own functions was this.
_SERIES_FUNCTIONS = {
    "chromarank.methods.mcwsnm.residuals": "ab906a9b85b800f6de62af6eb271171f",
    "chromarank.metrics.scielab.error_map": "553bd6d15839b10c64032dc17a6aefa7",
}


def trials(data: dict[str, Any], provenance: dict[str, Any], folder: Path) -> dict[str, Any]:
    """The content of an old `trials.json` in the present format."""
    data = _from_format_1(data, provenance, folder) if data["format_version"] == 1 else data
    origins = provenance.get("trials", {}).keys() & {"computed", "cached", "recorded"}
    machine = "" if "recorded" in origins else provenance.get("processor", "")
    runs = {
        str(threads): {
            "id": digest(provenance, threads)[:8] * (origins == {"computed"}),
            "machine": machine,
            "threads": threads,
        }
        for threads in {trial.get("threads") for trial in data["trials"].values()}
    }
    # Where the behaviour is text, it is a fingerprint of a user's code that can no longer be compared.
    code = {name: {"behaviour": it} if isinstance(it, list) else {} for name, it in data["behaviour"].items()}
    status = "recorded" if "recorded" in origins else "computed"
    entries = {
        name: trial | {"status": status, "code": trial["behaviour"], "run": str(trial.get("threads"))}
        for name, trial in data["trials"].items()
    }
    cases = {name.rpartition("/")[0]: trial["input"] for name, trial in entries.items()}
    shared = {"input": data["input"], "settings": data["settings"], "code": code, "run": runs}
    return dict(without_home(shared | {"cases": cases, "trials": entries}))


def _from_format_1(data: dict[str, Any], provenance: dict[str, Any], folder: Path) -> dict[str, Any]:
    """Format 1 has no behaviour, so its scores are at best unchecked. Its provenance tells the inputs and settings."""
    measurements = folder / "figures/measurements.json"
    series = json.loads(measurements.read_bytes()).get("series", {}) if measurements.is_file() else {}
    declarations = list(_mappings(provenance.get("config", {}).get("paper")))
    # One set of parameters was kept for each method, so those that differ between columns are not known.
    changes = (each.get(key) for each in declarations for key in ("parameters", "sweep"))
    varied = {name for each in changes if isinstance(each, dict) for name in each}
    recipes = dict(_series_recipe(each) for each in declarations if "function" in each)
    converted: dict[str, Any] = {"input": {}, "settings": {}, "behaviour": {"": None}, "trials": {}}
    for name, trial in data["trials"].items():
        case, _, variant = name.rpartition("/")
        parameters = provenance.get("methods", {}).get(variant.partition("@")[0], {}).get("parameters", {})
        settings = {key: value for key, value in parameters.items() if value != AUTO and key not in varied}
        converted["settings"][variant] = settings | {"(backend)": provenance.get("backend", "fast")}
        pixels = None if "/crop=" in case else provenance.get("data_checksums", {}).get("/".join(case.split("/")[:2]))
        degraded = provenance.get("input_checksums", {}).get(case)
        converted["input"][case] = {"pixels": pixels and pixels[:32], "degraded": degraded}
        scores = {key: ["", value] for key, (_, value) in trial["scores"].items()}
        for scoring in {key.partition("/")[0] for key in scores} if series else ():
            found = {suffix: series.get(digest(trial["key"], scoring, recipe)) for suffix, recipe in recipes.items()}
            scores |= {f"{scoring}/{suffix}": ["", values] for suffix, values in found.items() if values}
        shared = {"input": case, "settings": variant, "behaviour": ""}
        converted["trials"][name] = shared | {"seconds": trial["seconds"], "scores": scores}
    return converted


def _series_recipe(figure: dict[str, Any]) -> tuple[str, list[object]]:
    """The end of the series' key now, and what its hash was made of then."""
    function, up_to = Function(str(figure["function"])), [figure["up_to"]] if "up_to" in figure else []
    fingerprint = _SERIES_FUNCTIONS.get(function.address)
    with suppress(OSError):
        file = Path(function.place if function.place.endswith(".py") else f"{function.place.replace('.', '/')}.py")
        fingerprint = fingerprint or digest(function.name, [hashlib.sha256(file.read_bytes()).hexdigest()])
    return "/".join(map(str, [function.address, *up_to])), [fingerprint, function.name, *up_to]


def layout(
    folder: Path, provenance: dict[str, Any], outcomes: dict[str, Outcome], request: Request
) -> tuple[Plan, dict[str, Outcome]]:
    """Plan the folder's run again from its config, and add to the outcomes what only its other files say."""
    rows, config = _rows(folder / "scores.csv"), provenance["config"]
    library = _Described(request.library.folders, _descriptions(folder, provenance, rows, request.library))
    options = parse(Options, {"style": {}} | config | {"recorded": None, "shard": None}, "its config")
    typed = dict(line.lstrip("+").partition("=")[::2] for line in provenance["overrides"])
    defaults = {"method": "wtnn", "dataset": "samples", "degradation": "gaussian", "paper": ""}
    then = request.model_copy(
        update={key: value for key, value in options if key not in ("threads", "out")}
        | {"overrides": tuple(provenance["overrides"]), "library": library, "action": "plan", "in_sweep": False}
        | {"choices": {group: typed.get(group, name) for group, name in defaults.items()}}
        | {"metrics": list(dict.fromkeys(row["metric"] for row in rows if row["metric"] != TIME))}
    )
    own = {
        name: replace(Method.named(name, library), is_own=True) for name in then.own if name in provenance["methods"]
    }
    published = {
        tuple(row[key] for key in KEY): Printed(
            row["published"], ("implausible: as the run said",) * (row["verdict"] == "suspect")
        )
        for row in _rows(folder / "comparison.csv")
        if row["published"]
    }
    plan = declared_plan(then.model_copy(update={"own": dict.fromkeys(own, "")}), own)
    with suppress(InputError):  # the file has the errata's notes too, but only its author may have it
        published = published_values(plan.paper.published, library)
    plan = selected(replace(plan, published=published), with_stand_ins=provenance["stand_ins"])
    stored = plain_layout(plan.with_grids(partial(_as_named, outcomes=outcomes, rows=rows)))
    for method in stored["methods"].values():
        method["about"]["function"] = provenance["methods"].get(method["name"], method["about"])["function"]
    plan = parse_layout(without_home(stored), request)
    if lost := outcomes.keys() - {trial.name for trial in plan.trials}:
        raise InputError(f"{min(lost)} fits none of its tables and figures")
    return plan, _completed(plan, outcomes, rows, folder)


def listed(names: list[str], **_parameters: object) -> list[Entry]:
    """A data set of which only the images' names are known."""
    return [Entry(name, (), list) for name in names]  # type: ignore[arg-type]


@dataclass(frozen=True)
class _Described(Library):
    """A library in which descriptions stand for the methods and data sets of the folder's author."""

    nodes: dict[tuple[str, str], Parameters] = field(default_factory=dict, hash=False)

    def names(self, group: str) -> list[str]:
        return [*super().names(group), *(name for kind, name in self.nodes if kind == group)]

    def read(self, group: str, name: str, heirs: tuple[str, ...] = ()) -> Parameters:
        return dict(self.nodes[group, name]) if (group, name) in self.nodes else super().read(group, name, heirs)


def _descriptions(
    folder: Path, provenance: dict[str, Any], rows: list[Parameters], library: Library
) -> dict[tuple[str, str], Parameters]:
    """They name only harmless functions, so that planning runs no code that the folder names."""
    config, nodes, report = provenance["config"], {}, folder / "report.html"
    headings = re.findall(r"<h3>(.*) <code>(.*)</code></h3>", report.read_text("utf-8") if report.is_file() else "")
    labels = {html.unescape(name): html.unescape(label) for label, name in headings}
    columns = [
        it for each in _mappings(config.get("paper")) for it in each.get("methods") or () if isinstance(it, str | dict)
    ]
    declared = {
        it if isinstance(it, str) else it["name"] for it in columns if isinstance(it, str) or not it.get("quoted")
    }
    for name in {*declared, *provenance["methods"]} - (set(Library().names("method")) - {OWN}):
        parameters = provenance["methods"].get(name, {}).get("parameters", {})
        changed = [
            *config["parameters"].get(name, ()),
            *(key for it in _mappings(columns) for key in it.get("parameters") or ()),
        ]
        about = {"function": library.read("method", DEGRADED)["about"]["function"], "degradations": "any"}
        about |= {"label": labels.get(name, name), "limits": dict.fromkeys(parameters, (None, None))}
        real = {key: float(value) if type(value) is int else value for key, value in parameters.items()}
        is_own = ":" in provenance["methods"].get(name, {}).get("function", "")  # whose parameters are all changes
        nodes["method", name] = dict.fromkeys(changed) | (dict.fromkeys(real) if is_own else real) | {"about": about}
    choices = [each["dataset"] for each in _mappings(config) if isinstance(each.get("dataset"), dict)]
    for name in {row["dataset"] for row in rows} - (set(Library().names("dataset")) - {"folder"}):
        node = library.read("dataset", name) if name in library.names("dataset") else {"about": {}}
        images = [row["image"] for row in (*_rows(folder / "comparison.csv"), *rows) if row["dataset"] == name]
        node["names"] = [image for image in dict.fromkeys(images) if image != AVERAGE]
        node["about"]["function"] = f"{__name__}.{listed.__name__}"
        nodes["dataset", name] = dict.fromkeys(key for each in choices for key in each) | node
    return nodes


def _as_named(grid: Grid, outcomes: dict[str, Outcome], rows: list[Parameters]) -> Grid:
    """A trial's name tells changed parameters by a checksum, which cannot be made again without the defaults."""
    values = {
        (row["method"], row["value"]) for row in rows if f"table {row['table']}," in grid.name or not row["table"]
    }

    def named(column: Column) -> Column:
        stems = {trial.name.removesuffix(column.suffix()) for trial in replace(grid, columns=[column], sweep={}).trials}
        found = {
            at + checksum
            for name, outcome in outcomes.items()
            for stem, at, checksum in [re.fullmatch(r"(.*?)(?:(@)([0-9a-f]{8}))?", name).groups("")]  # type: ignore[union-attr]
            if stem in stems and outcome.trial
            if any(
                (column.name, f"{it.value:.12g}") in values
                for it in outcome.trial.scores.values()
                if isinstance(it.value, float)
            )
        }
        return replace(column, variant=min(found)) if found and column.suffix() not in found else column

    return grid if grid.sweep else replace(grid, columns=[named(it) if it.method else it for it in grid.columns])


def _completed(plan: Plan, outcomes: dict[str, Outcome], rows: list[Parameters], folder: Path) -> dict[str, Outcome]:
    """Add the pictures, the stale scores and the reasons for gaps."""
    by_trial: dict[tuple[str, ...], dict[str, Parameters]] = {}
    for row in rows:
        by_trial.setdefault(tuple(row[key] for key in (*KEY[1:5], "seed")), {})[row["metric"]] = row
    files = {path.relative_to(folder).with_suffix("").as_posix(): path for path in folder.glob("images/**/*.*")}
    stems, completed = picture_stems(plan), {}
    for trial in plan.trials:
        case = trial.case
        said = by_trial.get((case.dataset, case.image, case.condition, trial.column.name, str(case.seed)), {})
        if outcome := outcomes.get(trial.name):
            keys = {metric.name: trial.key_of(metric) for metric in trial.metrics} | {TIME: TIME}
            states = {keys[name]: STALE for name, row in said.items() if row.get("record") == STALE and name in keys}
            is_untimed = outcome.trial and said.get(TIME, {}).get("status") == "skipped"
            stored = replace(outcome.trial, seconds=None) if outcome.trial and is_untimed else outcome.trial
            completed[trial.name] = replace(
                outcome, trial=stored, states=states, picture=files.get(stems.get(trial.name, ""))
            )
        elif gap := next((row for row in said.values() if row["status"] != "ok"), None):
            completed[trial.name] = Outcome(gap["status"], reason=gap["reason"].partition("; it needs")[0])
    return completed


def _rows(path: Path) -> list[Parameters]:
    """Text that looks like a formula was written with an apostrophe before it."""
    lines = path.read_text("utf-8").splitlines(keepends=True) if path.is_file() else []
    return [{key: re.sub(r"^'(?=\s*[=+\-@])", "", text) for key, text in row.items()} for row in csv.DictReader(lines)]


def _mappings(value: object) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from _mappings(item)
