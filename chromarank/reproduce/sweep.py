"""A sweep: Hydra's sweeper and launcher run the jobs, and their scores are then combined."""

import json
import math
from collections.abc import Callable, Sequence
from pathlib import Path

from filelock import FileLock
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import IntervalSweep, Override
from hydra.errors import HydraException
from omegaconf import DictConfig

from chromarank.core.errors import InputError
from chromarank.reproduce.catalogue.library import Node
from chromarank.reproduce.config import overrides as typed
from chromarank.reproduce.config.composing import compose
from chromarank.reproduce.config.request import Request, path_of
from chromarank.reproduce.console import messages, output, show_log
from chromarank.reproduce.digest import canonical, spelt
from chromarank.reproduce.job import run_job, user_files
from chromarank.reproduce.outputs import files
from chromarank.reproduce.outputs.folder import FORMAT_VERSION, JOBS, OutputFolder
from chromarank.reproduce.outputs.provenance import environment
from chromarank.reproduce.planning.plan import make_plan
from chromarank.reproduce.running.outcomes import explained
from chromarank.reproduce.scores import COLUMNS, mean_objective, scores_frame
from chromarank.reproduce.tables.sweep import sweep_sheets
from chromarank.reproduce.tables.terminal import show

Launch = Callable[[Callable[[DictConfig], object], list[str]], None]

_SUMMARY = "job.json"


def run_sweep(overrides: Sequence[str], config_dir: str | None, launch: Launch) -> int:
    """Return the exit status."""
    parsed = typed.parsed(overrides)
    if any(each.is_sweep_override() and each.key_or_group == "out" for each in parsed):
        raise InputError("a sweep has one out=, and its jobs write beneath it")
    jobs = _expanded(parsed)
    configs = [
        compose(typed.parsed(job), config_dir) for job in jobs
    ]  # what does not compose stops all, before any work
    requests = [Request.of(config, config.hydra, Path()) for config in configs]
    out = path_of(requests[0].config["out"]) or Path("outputs", "sweep")
    folder = OutputFolder(out, _inputs(requests) if (out / JOBS).exists() else ())
    folder.check()
    with FileLock(out / ".sweep.lock"):  # jobs are numbered, so a second sweep into this folder has to wait
        folder.clear_jobs()
        arguments = ["-m", *(["--config-dir", config_dir] if config_dir else []), *typed.lines(parsed)]
        arguments += [f"hydra.sweep.dir={typed.quoted((out / JOBS).absolute().as_posix())}"]
        failures = []
        try:
            launch(sweep_job, [*arguments, "hydra.sweep.subdir=${hydra.job.num}"])
        except SystemExit:
            failures.append("the launcher or the sweeper stopped with the error above")
        known = jobs if "BasicSweeper" in configs[0].hydra.sweeper["_target_"] else []
        summaries = _summaries(out / JOBS, known)
        failures += [
            f"job {number} ({' '.join(summary['overrides'])}): {cause}"
            for number, summary in summaries.items()
            for cause in summary["failures"]
        ]
        if requests[0].action in ("run", "report"):
            _combine(list(summaries.values()), requests[0], failures, folder)
    for failure in failures:
        messages.print(f"Failed: {failure}", style="red")
    if failures:
        messages.print("Finished trials are cached, so the same command again runs only what failed.")
    return int(bool(failures))


def sweep_job(config: DictConfig) -> float:
    """Return the mean objective, or NaN. Whatever goes wrong is written down and stops no other job."""
    show_log()
    hydra, objective = HydraConfig.get(), math.nan
    folder = Path(hydra.runtime.output_dir)
    summary: Node = {"overrides": list(hydra.overrides.task), "rows": [], "notices": []}
    try:
        request = Request.of(config, hydra, folder)
        scores = run_job(request)
        objective = mean_objective(scores, request.objective)
        summary["rows"] = scores.to_dict("records")
        summary["failures"] = list(dict.fromkeys(scores.loc[scores["status"] == "failed", "reason"]))
        if (folder / "provenance.json").is_file():
            summary["notices"] = json.loads((folder / "provenance.json").read_bytes())["notices"]
    except Exception as error:
        summary["failures"] = [explained(error, "the job")]
    with OutputFolder(folder).replaced(adding=True) as draft:
        files.write_json(draft / _SUMMARY, summary | {"format_version": FORMAT_VERSION, "objective": objective})
    return objective


def _expanded(overrides: list[Override]) -> list[list[str]]:
    """Each job's overrides. An optimiser's interval has no list of values, so its start stands for it."""
    discrete = []
    for each in overrides:
        value = each.value()
        discrete += (
            typed.parsed([f"{each.get_key_element()}={value.start}"]) if isinstance(value, IntervalSweep) else [each]
        )
    try:
        jobs = BasicSweeper.split_arguments(discrete, None)[0]
    except (HydraException, AssertionError, ValueError) as error:
        raise InputError(f"cannot expand the sweep ({error}); list its values, as in method=wtnn,wtstp") from None
    if not jobs:
        raise InputError("the sweep has no values")
    return jobs


def _inputs(requests: list[Request]) -> set[Path]:
    """The user's files that the jobs read. They may be an earlier sweep's results, which must then stay."""
    paths: set[Path] = set()
    for request in requests:
        if request.own or request.choices["dataset"] == "folder":
            try:
                paths |= user_files(make_plan(request))
            except InputError:
                continue  # the job will say so
    return paths


def _summaries(folder: Path, jobs: list[list[str]]) -> dict[int, Node]:
    lost = ["it ended without a result, so it was killed or never started"]
    summaries = {
        number: {"overrides": job, "rows": [], "notices": [], "failures": lost} for number, job in enumerate(jobs)
    }
    for path in folder.glob(f"[0-9]*/{_SUMMARY}"):
        summaries[int(path.parent.name)] = json.loads(path.read_bytes())
    return dict(sorted(summaries.items()))


def _combine(summaries: list[Node], request: Request, failures: list[str], folder: OutputFolder) -> None:
    from chromarank.reproduce.figures.drawing import draw_sweep  # Matplotlib is slow to import
    from chromarank.reproduce.report.page import write_sweep_report

    settings = [{each.key_or_group: _value(each) for each in typed.parsed(job["overrides"])} for job in summaries]
    keys = dict.fromkeys(key for each in settings for key in each if not key.startswith("hydra"))
    swept = [key for key in keys if len({spelt(each.get(key)) for each in settings}) > 1 and key != "shard"]
    scores = scores_frame(
        [
            row | {key: each.get(key) for key in swept if key not in COLUMNS}
            for job, each in zip(summaries, settings, strict=True)
            for row in job["rows"]
        ]
    )
    notices = list(dict.fromkeys(notice for job in summaries for notice in job["notices"]))
    if request.shard:
        notices.append("These are shards. Run the same command without -m and shard= for the tables and the report.")
    jobs = [{key: job.get(key) for key in ("overrides", "failures")} for job in summaries]
    sheets = [] if request.shard else sweep_sheets(scores, request.library, [*notices, *failures])
    provenance = environment() | {"swept": swept, "notices": notices, "jobs": jobs}
    with folder.replaced(keep_jobs=True) as draft:
        files.write_csv(draft / "scores.csv", scores)
        files.write_json(draft / "provenance.json", provenance)
        files.write_sheets(draft, sheets)
        if not request.shard:
            write_sweep_report(draft, sheets, draw_sweep(scores, provenance, request, draft), provenance)
    for sheet in sheets:
        show(sheet)
    output.print(*([] if sheets else notices), f"The results of {len(jobs)} jobs are in {folder.path}.", sep="\n")


def _value(override: Override) -> object:
    value = override.value()
    return spelt(value) if isinstance(value, list | dict) else canonical(value)
