"""One job: request -> plan -> run -> the results folder -> tables, figures and report. Start reading here."""

import logging
import time
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from chromarank.catalogue.functions import isolating
from chromarank.catalogue.own import OwnFolder
from chromarank.errors import InputError
from chromarank.reporting.output import check_declarations, write_output
from chromarank.reporting.summary import summarise
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning.plan import Plan, make_plan, selected
from chromarank.reproduce.planning.selection import matching
from chromarank.reproduce.provenance import provenance
from chromarank.reproduce.results import Results
from chromarank.reproduce.running.runner import Runner, remove_unfinished
from chromarank.reproduce.scores import as_written, scores_frame
from chromarank.reproduce.store import merging
from chromarank.reproduce.store.cache import Cache
from chromarank.reproduce.store.folder import Record, read_folder, read_folders, save_record
from chromarank.reproduce.store.layout import parse_layout, plain_layout
from chromarank.runtime.console import messages, output
from chromarank.runtime.devices import torch_device
from chromarank.runtime.execution import execution
from chromarank.runtime.processes import Pool, process_pool
from chromarank.storage.output_folder import OutputFolder


@dataclass(frozen=True)
class Finished:
    scores: pd.DataFrame = field(default_factory=lambda: scores_frame([]))  # as in scores.csv
    failures: list[str] = field(default_factory=list)  # of trials and figures
    notices: list[str] = field(default_factory=list)


def run_job(request: Request) -> Finished:
    if request.action == "run" and request.device not in ("auto", "cpu"):
        torch_device(request.device)  # which refuses a GPU that is not there, before any work
    with execution(request.threads, request.backend, request.device), isolating(), process_pool() as pool:
        if request.photos:
            from chromarank.commands import photographs

            files = photographs.clean(request.photos, request)
            return Finished(files, list(files.loc[files["status"] == "failed", "reason"]))
        if request.action in ("run", "report"):
            return _run(request, pool)
        if request.action == "export":
            _export(make_plan(request))
        else:
            from chromarank.commands.actions import ACTIONS

            ACTIONS[request.action](request)
    return Finished()


def user_files(plan: Plan) -> set[Path]:
    """The files that the run reads, and so must neither overwrite nor delete."""
    paths = {path for grid in plan.grids for entry in grid.dataset.entries.values() for path in entry.paths}
    return paths | {path for it in plan.trials if isinstance(it.method, OwnFolder) for path in it.method.results}


def runner_for(plan: Plan, earlier: Record, recorded: list[Record]) -> Runner:
    """Its plan also has the users' columns of the records, and for a report those of the results folder."""
    recorded = merging.with_distinct_columns(recorded, plan)
    offering = [earlier, *recorded] if plan.request.action == "report" else recorded
    return Runner(merging.with_recorded_columns(plan, offering), earlier, recorded)


def _run(request: Request, pool: Pool) -> Finished:
    start, (earlier, recorded) = time.time(), read_folders(request)
    is_new = request.defines_run or not (recorded or earlier.path)
    if is_new:
        plan = make_plan(request)
        folder = OutputFolder(request.out, user_files(plan))
        folder.check()
        check_declarations(Results.of(Record(plan)))
        record = runner_for(plan, earlier, recorded).run(pool)
        if not request.defines_run and not any(outcome.shown for outcome in record.outcomes.values()):
            raise InputError(
                f"{request.out} holds no finished run; give the keys of the run, or name its folder with recorded="
            )
    else:
        folder, record = OutputFolder(request.out), _as_stored(recorded or [earlier], request)
    kept, mode = merging.over(record, earlier, keeps_all=request.action == "report")
    with folder.replaced(mode) as draft:
        results, whole = _saved(record, kept, draft, provenance(record, [earlier, *recorded], is_new=is_new))
        written = write_output(results, whole, draft, pool, is_checked=is_new)
    summarise(results, written)
    for mistake in results.mistakes.values():
        logging.getLogger(__name__).warning("%s", mistake)
    if not is_new:
        messages.print("The scores are shown as they were stored, and were not checked against any code or image.")
    remove_unfinished(request, record, start)
    if not (request.shard or request.in_sweep):  # other jobs may still need what they have cached
        Cache().trim(spare_since=start)
    scores = as_written(results.scores, is_checked=is_new)
    failures = scores.loc[(scores["status"] == "failed") & is_new, "reason"]
    return Finished(scores, list(dict.fromkeys([*failures, *written.faults])), results.notices)


def _as_stored(records: list[Record], request: Request) -> Record:
    """The records side by side, narrowed by the filters and in the style that the user has typed."""
    record = merging.merged(records)
    assert record.plan
    stored = record.plan.request
    changes = {key: getattr(request, key) for key in ("metrics", "objective") if request.overrode(key)}
    changes["overrides"] = (*stored.overrides, *(it for it in request.overrides if it.startswith("metrics=")))
    changes["style"] = stored.style.model_copy(
        update={key: it for key, it in request.style if request.overrode(f"style.{key}")}
    )
    plan = selected(replace(record.plan, request=stored.model_copy(update=changes)), is_stored=True)
    if request.overrode("metrics"):
        names = matching(request.metrics, (it.name for grid in plan.grids for it in grid.metrics), "stored metric")
        plan = plan.with_grids(lambda grid: replace(grid, metrics=tuple(it for it in grid.metrics if it.name in names)))
    return replace(record, plan=plan)


def _saved(shown: Record, kept: Record, draft: Path, provenance: dict[str, Any]) -> tuple[Results, Results]:
    """Save the record and read it back, so that nothing is drawn that the folder alone could not give again."""
    assert shown.plan
    request = shown.plan.request
    save_record(kept, draft, request.out)
    stored = replace(read_folder(draft, request), provenance=provenance, old_figures=_old_figures(shown))
    whole = Results.of(stored)
    if kept.plan is shown.plan:
        return whole, whole
    return Results.of(replace(stored, plan=parse_layout(plain_layout(shown.plan), request))), whole


def _old_figures(record: Record) -> Path | None:
    """A folder of format 1 or 2 has its clean and degraded pictures only in its figures, so those are kept."""
    assert record.plan
    is_whole = {trial.name for trial in record.plan.trials} >= record.outcomes.keys()
    return record.path if not record.originals and (is_whole or record.path == record.plan.request.out) else None


def _export(plan: Plan) -> None:
    from chromarank.commands.export import export_inputs

    folder = plan.request.out / "inputs"
    with OutputFolder(folder, user_files(plan)).replaced() as draft:
        count = export_inputs(plan, draft)
    output.print(f"Wrote {count} inputs to {folder}. Save each result under its input's name, and add own=FOLDER.")
