"""One job: from a request to its trials, their scores and the output folder."""

import logging
from collections import Counter
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path

import pandas as pd

from chromarank.core.execution import execution
from chromarank.reproduce import actions
from chromarank.reproduce.catalogue.own import OwnFolder
from chromarank.reproduce.claims.findings import Finding, claims_sheet, findings
from chromarank.reproduce.comparison import JUDGED
from chromarank.reproduce.config import overrides as typed
from chromarank.reproduce.config.composing import compose
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.console import messages, output
from chromarank.reproduce.figures.declarations import check_figures
from chromarank.reproduce.outputs import files
from chromarank.reproduce.outputs.export import export_inputs
from chromarank.reproduce.outputs.folder import OutputFolder
from chromarank.reproduce.planning.plan import Exhibit, Plan, make_plan
from chromarank.reproduce.results import Results
from chromarank.reproduce.running import recorded
from chromarank.reproduce.running.outcomes import without_estimate
from chromarank.reproduce.running.progress import Queue
from chromarank.reproduce.running.runner import Runner
from chromarank.reproduce.scores import scores_frame
from chromarank.reproduce.tables.terminal import show

_MOST_REASONS = 12


def run_overrides(overrides: Sequence[str], config_dir: str | None = None) -> pd.DataFrame:
    parsed = typed.parsed(overrides)
    typed.refuse_sweeps(parsed)
    config = compose(parsed, config_dir)
    return run_job(Request.of(config, config.hydra))


def run_job(request: Request) -> pd.DataFrame:
    """Do the request's action, and return the scores, if it has any."""
    with execution(request.threads, request.backend):
        if request.action in actions.ACTIONS:
            actions.ACTIONS[request.action](request)
        elif request.action == "export":
            _export(make_plan(request))
        else:
            return _run(make_plan(request))
    return scores_frame([])


def user_files(plan: Plan) -> set[Path]:
    """The files that the run reads, and so must neither overwrite nor delete."""
    grids = [grid for exhibit in plan.exhibits for grid in exhibit.grids]
    paths = {path for grid in grids for entry in grid.dataset.entries.values() for path in entry.paths}
    paths |= {plan.request.recorded / recorded.FILE} if plan.request.recorded else set()
    return paths | {path for t in plan.trials if isinstance(t.method, OwnFolder) for path in t.method.files}


def _export(plan: Plan) -> None:
    folder = plan.request.out / "inputs"
    with OutputFolder(folder, user_files(plan)).replaced() as draft:
        count = export_inputs(plan, draft)
    output.print(f"Wrote {count} inputs to {folder}. Save each result under its input's name, and add own=FOLDER.")


def _run(plan: Plan) -> pd.DataFrame:
    request = plan.request
    folder = OutputFolder(request.out, user_files(plan))
    folder.check()
    runner = Runner(request)
    results = Results(plan, runner)
    for table in plan.tables:
        results.sheets(table)  # a fault in its layout shows now, and not after hours of work
    check_figures(plan)
    findings(plan, {}, set())
    with _status("Preparing the images"):
        runner.survey(plan.trials)
    for dataset, image in sorted(runner.inputs.altered):
        logging.getLogger(__name__).warning(
            "%s of %s is not the published image, so it gets no verdict.", image, dataset
        )
    queue = Queue(runner, plan.trials)
    for table in plan.tables:
        queue.finish(table.trials)
        if not request.shard:
            _show(results, table)
    queue.finish(plan.trials)
    runner.leave_pending()
    claims = [] if request.shard else findings(plan, runner.outcomes, runner.inputs.altered)
    with folder.replaced() as draft, _status("Writing the figures and the report"):
        _write(results, claims, draft)
    _summarise(results, claims)
    return results.scores


def _status(text: str) -> AbstractContextManager[object]:
    return messages.status(text) if messages.is_terminal else nullcontext()


def _show(results: Results, table: Exhibit) -> None:
    """Beside the published values if there are any to compare with, and otherwise as the paper lays it out."""
    sheets = results.sheets(table, methods_across=max(2, (output.width - 16) // 36))
    compared = any(cell.verdict for cell in results.cells_of(table))
    for sheet in sheets:
        if sheet.name.endswith("_paired") or sheet.name.endswith("_comparison") == compared:
            show(sheet)


def _write(results: Results, claims: list[Finding], folder: Path) -> None:
    files.write_csv(folder / "scores.csv", results.scores)
    files.write_trials(folder, results)
    if not results.plan.request.shard:
        _present(results, claims, folder)
    files.write_json(folder / "provenance.json", results.provenance)


def _present(results: Results, claims: list[Finding], folder: Path) -> None:
    from chromarank.reproduce.figures.drawing import draw_run  # Matplotlib is slow to import
    from chromarank.reproduce.report.page import write_report

    files.write_csv(folder / "comparison.csv", results.comparison)
    files.write_sheets(folder, [sheet for table in results.plan.tables for sheet in results.sheets(table)])
    if claims:
        files.write_sheets(folder, [claims_sheet(claims, results.notices)], formats=[".md"])
    files.write_images(folder, results)
    write_report(folder, results, draw_run(results, folder), claims)


def _summarise(results: Results, claims: list[Finding]) -> None:
    request, outcomes = results.plan.request, results.runner.outcomes.values()
    for state in ("skipped", "failed"):
        reasons = Counter(without_estimate(each.reason) for each in outcomes if each.state == state)
        reasons.update(fault for each in outcomes for fault in each.faults.values() if state == "failed")
        for reason, count in reasons.most_common(_MOST_REASONS):
            messages.print(f"{state.capitalize()} ({count}): {reason}", style="red" if state == "failed" else "yellow")
        if len(reasons) > _MOST_REASONS:
            messages.print(f"scores.csv has {len(reasons) - _MOST_REASONS} more reasons.")
    verdicts = [cell.verdict for cell in results.cells if cell.counts and cell.verdict in JUDGED]
    if verdicts and not request.shard:
        counts = ", ".join(f"{verdict} {verdicts.count(verdict)}" for verdict in JUDGED)
        output.print(f"Of {len(verdicts)} judged cells, errata and calibration images aside: {counts}.")
    if claims:
        found = Counter(claim.verdict for claim in claims)
        output.print(f"Of {len(claims)} claims: {', '.join(f'{verdict} {count}' for verdict, count in found.items())}.")
    for notice in results.notices:
        output.print(notice, style="yellow")
    trials = ", ".join(f"{count} {state}" for state, count in sorted(results.provenance["trials"].items()))
    last_step = " Once all shards are done, run without shard= for the report." if request.shard else ""
    output.print(f"Trials: {trials or 'none'}. The results are in {request.out}.{last_step}")
