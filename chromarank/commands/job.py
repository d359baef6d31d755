"""One job: request -> plan -> run -> results -> the output folder. This is the place to start reading."""

import logging
import time
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from chromarank.catalogue.functions import isolating
from chromarank.catalogue.own import OwnFolder
from chromarank.commands import actions, photographs
from chromarank.commands.export import export_inputs
from chromarank.reporting.folder import OutputFolder
from chromarank.reporting.output import check_declarations, write_output
from chromarank.reporting.summary import summarise
from chromarank.reproduce.config import overrides as typed
from chromarank.reproduce.config.composing import compose, refuse_idle_keys
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning.plan import Plan, make_plan
from chromarank.reproduce.results import collect
from chromarank.reproduce.running.progress import finish_all
from chromarank.reproduce.running.runner import Runner
from chromarank.reproduce.scores import as_written, scores_frame
from chromarank.reproduce.store import trials_file
from chromarank.runtime.console import messages, output
from chromarank.runtime.execution import execution


@dataclass(frozen=True)
class Finished:
    scores: pd.DataFrame = field(default_factory=lambda: scores_frame([]))  # as in scores.csv
    failures: list[str] = field(default_factory=list)  # of trials, figures and pictures
    notices: list[str] = field(default_factory=list)


def request_of(overrides: Sequence[str], config_dir: str | None = None, own: object = None) -> Request:
    parsed = typed.parsed(overrides)
    typed.refuse_sweeps(parsed)
    config = compose(parsed, config_dir)
    refuse_idle_keys(parsed, config)
    return Request.of(config, config.hydra, own=own)


def run_job(request: Request) -> Finished:
    with execution(request.threads, request.backend), isolating():
        if request.photos:
            files = photographs.clean(request.photos, request)
            return Finished(files, list(files.loc[files["status"] == "failed", "reason"]))
        if request.action in actions.ACTIONS:
            actions.ACTIONS[request.action](request)
        elif request.action == "export":
            _export(make_plan(request))
        else:
            return _run(make_plan(request))
    return Finished()


def user_files(plan: Plan) -> set[Path]:
    """The files that the run reads, and so must neither overwrite nor delete."""
    grids = [grid for experiment in plan.experiments for grid in experiment.grids]
    paths = {path for grid in grids for entry in grid.dataset.entries.values() for path in entry.paths}
    paths |= {plan.request.recorded / trials_file.FILE} if plan.request.recorded else set()
    return paths | {path for it in plan.trials if isinstance(it.method, OwnFolder) for path in it.method.results}


def _export(plan: Plan) -> None:
    folder = plan.request.out / "inputs"
    with OutputFolder(folder, user_files(plan)).replaced() as draft:
        count = export_inputs(plan, draft)
    output.print(f"Wrote {count} inputs to {folder}. Save each result under its input's name, and add own=FOLDER.")


def _run(plan: Plan) -> Finished:
    request, start = plan.request, time.time()
    folder, runner = OutputFolder(request.out, user_files(plan)), Runner(plan)
    folder.check()
    check_declarations(collect(runner))
    with _status("Preparing the images" + ", and checking the record" * bool(request.recorded)):
        runner.survey()
    for dataset, image in sorted(runner.inputs.altered):
        logging.getLogger(__name__).warning(
            "%s of %s is not the published image, so it gets no verdict.", image, dataset
        )
    finish_all(runner, plan.trials)
    results = collect(runner)
    with folder.replaced() as draft, _status("Writing the figures and the report"):
        trials_file.write_trials(draft, runner.record())
        written = write_output(results, draft)
    summarise(results, written)
    if not (request.shard or request.in_sweep):  # other jobs may still need what they have cached
        runner.cache.trim(spare_since=start)
    scores = as_written(results.scores)
    failures = dict.fromkeys([*scores.loc[scores["status"] == "failed", "reason"], *written.faults])
    return Finished(scores, list(failures), results.notices)


def _status(text: str) -> AbstractContextManager[object]:
    return messages.status(text) if messages.is_terminal else nullcontext()
