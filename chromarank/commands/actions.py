"""The actions that score nothing: plan, list, fetch, cache and clear_cache."""

import itertools
import logging
from collections import Counter, defaultdict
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
from chromarank.reproduce.planning.columns import primary_methods
from chromarank.reproduce.planning.paper import Paper
from chromarank.reproduce.planning.plan import make_plan
from chromarank.reproduce.published.values import published_values
from chromarank.reproduce.store.cache import Cache
from chromarank.reproduce.store.entries import NOT_RUN, STALE
from chromarank.reproduce.store.folder import read_folders
from chromarank.runtime.console import messages, output
from chromarank.runtime.timing import duration
from chromarank.storage.digest import as_text
from chromarank.storage.locations import cache_folder
from chromarank.wording import counted, distinct

_VARIANTS = "Variants are indented. Each method stands for a printed column of the papers under `Printed in`."


def show_plan(request: Request) -> None:
    runner = runner_for(make_plan(request), *read_folders(request))
    # Only running a user's trial again would tell whether it is still valid, so a plan takes it to be.
    to_run = {job.wanted.trial.name for job in runner.jobs() if not job.is_rerun}
    rows, counts, total = [], Counter({"cached": 0, "to run": 0}), 0.0
    for name, trial in runner.trials.items():
        outcome, case, time = runner.outcomes[name], trial.case, ""
        state, reason = ("left out", "") if outcome.reason == NOT_RUN else (outcome.status, outcome.reason)
        awaits_image = not outcome.shown and not runner.plan.entry(case).available() and runner.may_restore(trial)
        if name in to_run or awaits_image:
            seconds = runner.backlog.seconds_for(trial) / request.threads
            state, reason, time, total = "to run", "", duration(seconds), total + seconds
        counts[state] += 1
        state += ", stale" if STALE in outcome.states.values() else ""
        method = " ".join([trial.column.name, *(f"{key}={as_text(value)}" for key, value in trial.swept.items())])
        rows.append((case.dataset, case.image, case.condition, method, str(case.seed), time, f"{state}\n{reason}"))
    _show("Plan", ("Data set", "Image", "Condition", "Method", "Seed", "Time", "State"), rows)
    if absent := {it.case.picture_name for it in runner.plan.trials if not runner.plan.entry(it.case).available()}:
        output.print(f"{len(absent)} images are not on this machine. A run downloads them if it can.")
    states = ", ".join(f"{count} {state}" for state, count in counts.items())
    estimate = f"About {duration(total)} on {counted(request.threads, 'thread')}."
    output.print(f"{len(rows)} trials: {states}. {estimate if counts['to run'] else 'Nothing is left to run.'}")


def show_list(request: Request) -> None:
    library = request.library
    papers = {name: parse(Paper, library.read("paper", name), f"the paper {name}") for name in library.names("paper")}
    states = {name: _dataset_state(name, library) for name in library.names("dataset")}
    rows = [(name, ", ".join(it.tables), _paper_state(it, states), it.title) for name, it in papers.items()]
    _show("Papers", ("Name", "Tables", "State", "Title"), rows)
    _show("Methods", ("Name", "Label", "Printed in", "State", "Degradations"), _method_rows(papers, library), _VARIANTS)
    labels = {name: Dataset.named(name, library).label for name in states}
    _show("Data sets", ("Name", "Label", "State"), [(name, labels[name], states[name]) for name in states])


def _method_rows(papers: dict[str, Paper], library: Library) -> Iterator[tuple[str, ...]]:
    methods = {name: Method.named(name, library) for name in library.names("method") if name not in (OWN, DEGRADED)}
    printed_in = defaultdict(set)
    for name, paper in papers.items():
        printed = {(table, method) for table, *_, method, _metric in published_values(paper.published, library)}
        for number, parts in paper.tables.items():
            for column, primary in (pair for part in parts for pair in primary_methods(part.methods, methods).items()):
                if (number, column) in printed:
                    printed_in[primary].add(name)

    def family(name: str) -> str:
        """`wtnn_exact` is a variant of `wtnn`. `pnp_wtnn` joins two methods' names, and is a variant of neither."""
        stem, _, suffix = name.rpartition("_")
        return methods[name].about.primary_for or (stem if stem in methods and suffix not in methods else name)

    for name in sorted(methods, key=lambda name: (family(name), family(name) != name)):
        method, shown = methods[name], name if family(name) == name else f"  {name}"
        yield shown, method.label, ", ".join(sorted(printed_in[name])), _method_state(method), ", ".join(method.handled)


def _paper_state(paper: Paper, dataset_states: dict[str, str]) -> str:
    needed = distinct(part.dataset.name for part in itertools.chain(*paper.tables.values(), *paper.figures.values()))
    lacking = [name for name in needed if not dataset_states.get(name, "").startswith("ready")]
    return f"needs images\naction=fetch downloads the images of {', '.join(lacking)}." if lacking else "ready"


def _dataset_state(name: str, library: Library) -> str:
    try:
        entries = Dataset.named(name, library).entries.values()
    except InputError as error:
        return f"needs settings\n{error}"
    here, images = sum(entry.available() for entry in entries), counted(len(entries), "image")
    return f"ready, {images}" if here == len(entries) else f"{here} of {images}; action=fetch gets all"


def _method_state(method: Method) -> str:
    if obstacle := method.obstacle():
        return f"cannot run\n{obstacle}"
    if not all(map(weights_available, method.about.all_files)):
        return "needs weights\nThe weights are downloaded at first use."
    return "ready\nThe method trains a model at first use." if method.about.trained else "ready"


def fetch(request: Request) -> None:
    """Get all images and weights, or those that the given paper or data set needs."""
    library = request.library
    if request.has_paper or request.datasets or request.overrode("dataset"):
        plan = make_plan(request)
        about = [trial.method.about for trial in plan.trials]
        entries = [plan.entry(trial.case) for trial in plan.trials]
        weights = [name for each in about for name in each.all_files]
        weights += [name for trial in plan.trials for name in trial.case.degradation.files]
        weights += [name for grid in plan.grids for it in grid.metrics for name in it.variant.files.values()]
        datasets = [recipe.dataset for each in about for recipe in each.trained.values()]
    else:
        entries, weights = [], weights_names(large=False)
        datasets = [name for name in library.names("dataset") if name != "folder"]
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


def _show(title: str, headings: Sequence[str], rows: Iterable[Sequence[str]], caption: str = "") -> None:
    sheet = Sheet("", title, caption)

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
