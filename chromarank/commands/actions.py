"""The actions that score nothing: plan, list, fetch, cache and clear_cache."""

import functools
import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from chromarank.catalogue.datasets import Dataset
from chromarank.catalogue.declarations import parse
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import DEGRADED, OWN, Method
from chromarank.commands.job import runner_for
from chromarank.datasets.manifest import weights_available, weights_file, weights_names, weights_untried
from chromarank.errors import InputError
from chromarank.reporting.tables.sheet import Block, Sheet, Text
from chromarank.reporting.tables.terminal import show
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning.paper import Paper
from chromarank.reproduce.planning.plan import make_plan
from chromarank.reproduce.published.values import KEY, published_values
from chromarank.reproduce.store.cache import Cache
from chromarank.reproduce.store.entries import NOT_RUN, STALE
from chromarank.reproduce.store.folder import read_folders
from chromarank.runtime.console import messages, output
from chromarank.runtime.timing import duration
from chromarank.storage.digest import as_text
from chromarank.storage.locations import cache_folder


def show_plan(request: Request) -> None:
    runner = runner_for(make_plan(request), *read_folders(request))
    # Only running a user's trial again would tell whether it is still valid, so a plan takes it to be.
    due = {
        job.wanted.trial.name: runner.backlog.seconds_for(job.wanted.trial) for job in runner.jobs() if not job.is_rerun
    }
    rows, states = [], []
    for name, trial in reversed(runner.trials.items()):
        outcome, case = runner.outcomes[name], trial.case
        if not outcome.shown and not runner.plan.entry(case).available() and runner.may_restore(trial):
            due[name] = runner.backlog.seconds_for(trial)
        states.append("to run" if name in due else "left out" if outcome.reason == NOT_RUN else outcome.status)
        method = " ".join([trial.column.name, *(f"{key}={as_text(value)}" for key, value in trial.swept.items())])
        reason = "" if name in due or outcome.reason == NOT_RUN else outcome.reason
        state = f"{states[-1]}{', stale' * (STALE in outcome.states.values())}\n{reason}"
        time = duration(due[name] / request.threads) if name in due else ""
        rows.append((case.dataset, case.image, case.condition, method, str(case.seed), time, state))
    _show("Plan", ("Data set", "Image", "Condition", "Method", "Seed", "Time", "State"), rows)
    if absent := {it.case.picture_name for it in runner.plan.trials if not runner.plan.entry(it.case).available()}:
        output.print(f"{len(absent)} images are not on this machine. A run downloads them if it can.")
    counts = ", ".join(f"{states.count(state)} {state}" for state in dict.fromkeys(["cached", "to run", *states]))
    estimate = f"About {duration(sum(due.values()) / request.threads)} on {request.threads} threads."
    output.print(f"{len(rows)} trials: {counts}. {estimate if due else 'Nothing is left to run.'}")


def show_list(request: Request) -> None:
    library = request.library
    datasets = {name: _images_here(name, library) for name in library.names("dataset")}
    papers = []
    for name in library.names("paper"):
        paper = parse(Paper, library.read("paper", name), f"the paper {name}")
        needs = dict.fromkeys(
            part.dataset.name for kind in (paper.tables, paper.figures) for parts in kind.values() for part in parts
        )
        lacking = [each for each in needs if not datasets.get(each, "").startswith("ready")]
        state = f"needs the images of {', '.join(lacking)}" if lacking else "ready"
        papers.append((name, ", ".join(paper.tables), state, paper.title))
    _show("Papers", ("Name", "Tables", "State", "Title"), papers)
    _show("Methods", ("Name", "Label", "Printed as", "Degradations", "State"), _method_rows(library))
    _show(
        "Data sets", ("Name", "Label", "State"), [(n, Dataset.named(n, library).label, s) for n, s in datasets.items()]
    )


def _method_rows(library: Library) -> Iterator[tuple[str, ...]]:
    """A variant stands under the method whose name its own extends. One of them stands for each printed column."""
    methods = [Method.named(name, library) for name in library.names("method") if name not in (OWN, DEGRADED)]
    families = {each.name for each in methods if not each.about.primary_for}
    primaries = {each.about.primary_for: each.name for each in methods}
    parents = {it.name: _parent(it, families) for it in methods}
    for each in sorted(methods, key=lambda it: (parents[it.name] or it.name, bool(parents[it.name]))):
        family = parents[each.name] or each.name
        has_variants = family in parents.values() and (family in primaries or family in _printed_columns(library))
        printed = family if has_variants and primaries.get(family, family) == each.name else ""
        yield "  " * bool(parents[each.name]) + each.name, each.label, printed, ", ".join(each.handled), _state(each)


def _parent(method: Method, families: set[str]) -> str:
    """`pnp_wtnn` extends the name of `pnp`, but is the name of another method and so no variant."""
    stem, _, suffix = method.name.rpartition("_")
    return method.about.primary_for or (stem if stem in families and suffix not in families else "")


@functools.cache
def _printed_columns(library: Library) -> set[str]:
    files = (library.read("paper", name).get("published", "") for name in library.names("paper"))
    return {key[KEY.index("method")] for file in files for key in published_values(file, library)}


def _images_here(name: str, library: Library) -> str:
    try:
        entries = Dataset.named(name, library).entries.values()
    except InputError as error:
        return f"needs more\n{error}"
    here = sum(entry.available() for entry in entries)
    return (
        f"ready, {here} images" if here == len(entries) else f"{here} of {len(entries)} images; action=fetch gets all"
    )


def _state(method: Method) -> str:
    lacking = [name for name in method.about.files.values() if not weights_available(name)]
    files = f"needs the weights {', '.join(lacking)}; action=fetch gets them" if lacking else None
    trained = "ready; trains a model at first use" if method.about.trained else "ready"
    return f"cannot run\n{obstacle}" if (obstacle := method.obstacle()) else files or trained


def fetch(request: Request) -> None:
    """Get all images and weights, or those that the given paper or data set needs."""
    library = request.library
    if request.has_paper or request.datasets or request.overrode("dataset"):
        plan = make_plan(request)
        about = [trial.method.about for trial in plan.trials]
        entries = [plan.entry(trial.case) for trial in plan.trials]
        weights = [name for each in about for name in each.files.values()]
        datasets = [recipe.dataset for each in about for recipe in each.trained.values()]
    else:
        entries, weights, datasets = (
            [],
            weights_names(),
            [name for name in library.names("dataset") if name != "folder"],
        )
    entries += [entry for name in set(datasets) for entry in Dataset.named(name, library).entries.values()]
    tasks: list[Callable[[], object]] = [entry.load for entry in dict.fromkeys(entries) if entry.paths]
    tasks += [partial(weights_file, name) for name in dict.fromkeys(weights) if not weights_untried(name)]
    for name in filter(weights_untried, dict.fromkeys(weights)):  # an untried address does not fail the command
        try:
            weights_file(name)
        except InputError as error:
            messages.print(f"The weights {name} are left out: {error}", style="yellow")
    faults = []
    for task in tasks:
        try:
            if getattr(result := task(), "altered", False):
                logging.getLogger(__name__).warning("%s is not the published image.", getattr(result, "name", ""))
        except InputError as error:
            faults.append(error)
            messages.print(str(error), style="yellow")
    if faults:
        raise InputError(f"{len(faults)} of {len(tasks)} images and weights could not be had; the others are in place")
    output.print(
        f"All {len(tasks)} images and weights are on this machine. Downloads are in {cache_folder() / 'data'}."
    )


def show_cache(_request: Request) -> None:
    root, rows = cache_folder(), []
    for folder in sorted(path for path in root.iterdir() if path.is_dir()):
        sizes = [path.stat().st_size for path in folder.rglob("[!.]*") if path.is_file()]
        rows.append((folder.name, str(len(sizes)), f"{sum(sizes) / 1e6:.1f} MB"))
    _show(f"Cache in {root}", ("Folder", "Files", "Size"), rows)
    cache = Cache()
    count = _trials_among(cache.files())
    output.print(f"{count} finished trials. CHROMARANK_CACHE_GB limits pictures to {cache.limit / 1e9:g} GB.")


def clear_cache(_request: Request) -> None:
    files = Cache().files()
    for path in files:
        path.unlink(missing_ok=True)
    count = _trials_among(files)
    output.print(f"Removed {count} finished trials from {cache_folder()}. Downloads, models and results folders stay.")


def _trials_among(files: list[Path]) -> int:
    return sum(path.match("trials/*/*.json") for path in files)


def _show(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    sheet = Sheet("", title, "")

    def cell(text: str) -> list[Text]:
        """A line break sends the rest of a cell to a footnote."""
        short, _, note = text.partition("\n")
        return [Text(short, marks=sheet.marks([note]))]

    sheet.blocks.append(Block("", [[*map(Text, headings)]], [[*map(cell, row)] for row in rows], stub=len(headings)))
    show(sheet, footnotes=True)


ACTIONS: dict[str, Callable[[Request], None]] = {
    "plan": show_plan,
    "list": show_list,
    "fetch": fetch,
    "cache": show_cache,
    "clear_cache": clear_cache,
}
