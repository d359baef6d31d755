"""A sweep: Hydra's sweeper and launcher run the jobs, and their scores are then combined."""

import itertools
import json
import math
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from filelock import FileLock
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import IntervalSweep, Override
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf

from chromarank.catalogue.functions import isolating
from chromarank.catalogue.hydra_internals import sweep_jobs
from chromarank.catalogue.metrics import SECONDS, find_metric
from chromarank.commands.job import run_job, user_files
from chromarank.errors import InputError, explained
from chromarank.reporting import files
from chromarank.reporting.folder import JOBS, OutputFolder
from chromarank.reporting.tables.sweep import sweep_sheets
from chromarank.reporting.tables.terminal import show
from chromarank.reproduce.config import overrides as typed
from chromarank.reproduce.config.composing import compose
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning.plan import make_plan
from chromarank.reproduce.provenance import environment
from chromarank.reproduce.running.cache import Cache
from chromarank.reproduce.scores import COLUMNS, mean_objective, scores_frame
from chromarank.runtime.console import messages, output, show_log
from chromarank.storage.digest import as_text, canonical
from chromarank.storage.locations import FORMAT_VERSION

Launch = Callable[[Callable[[DictConfig], object], list[str]], None]

Summary = dict[str, Any]  # of a job, as its job.json has it

_SUMMARY = "job.json"
_MOST_JOBS = 10_000
_FOLDERS = ("out", "hydra.run.dir", "hydra.sweep.dir")


def run_sweep(overrides: Sequence[str], config_dir: str | None, launch: Launch) -> int:
    """Return the exit status."""
    parsed, start = typed.parsed(overrides, sweeping=True), time.time()
    if any(each.is_sweep_override() and each.key_or_group in _FOLDERS for each in parsed):
        raise InputError("a sweep has one out=, and its jobs write beneath it")
    jobs = _expanded(parsed)
    configs = [
        compose(typed.parsed(job), config_dir) for job in jobs
    ]  # what does not compose stops all, before any work
    requests = [Request.of(config, config.hydra, Path()) for config in configs]
    out = _folder(parsed, configs[0])
    folder = OutputFolder(out, _inputs(requests) if (out / JOBS).exists() else ())
    folder.check()
    with FileLock(out / ".sweep.lock"):  # jobs are numbered, so a second sweep into this folder has to wait
        folder.clear_jobs()
        arguments = ["-m", *(["--config-dir", config_dir] if config_dir else []), *typed.lines(parsed)]
        arguments += _direction(parsed, configs[0], requests[0])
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
            failures += _combine(list(summaries.values()), requests[0], failures, folder)
            if not requests[0].shard:
                Cache().trim(spare_since=start)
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
    summary: Summary = {"overrides": list(hydra.overrides.task), "rows": [], "notices": []}
    try:
        request = Request.of(config, hydra, folder)
        finished = run_job(request)
        objective = mean_objective(finished.scores, request.objective)
        summary |= {
            "rows": finished.scores.to_dict("records"),
            "failures": finished.failures,
            "notices": finished.notices,
        }
    except Exception as error:
        summary["failures"] = [explained(error, "the job")]
    with OutputFolder(folder).replaced(adding=True) as draft:
        files.write_json(draft / _SUMMARY, summary | {"format_version": FORMAT_VERSION, "objective": objective})
    if math.isnan(objective) and (direction := hydra.sweeper.get("direction")):  # a NaN would end an optimiser's study
        return -math.inf if "maximize" in str(direction) else math.inf
    return objective


def _folder(overrides: list[Override], config: DictConfig) -> Path:
    keys = {each.key_or_group for each in overrides}
    if "hydra.sweep.subdir" in keys:
        raise InputError("hydra.sweep.subdir cannot be changed, since a sweep finds its jobs by their numbers")
    named = {str(path) for key in _FOLDERS if key in keys and (path := OmegaConf.select(config, key))}
    if len(named) > 1:
        raise InputError(f"{' and '.join(sorted(keys & {*_FOLDERS}))} all name the output folder; give one of them")
    return Path(named.pop()).expanduser() if named else Path("outputs", "sweep")


def _direction(overrides: list[Override], config: DictConfig, request: Request) -> list[str]:
    """An optimiser goes the objective's way, where by default it would minimise."""
    if "direction" not in config.hydra.sweeper or any(it.key_or_group == "hydra.sweeper.direction" for it in overrides):
        return []
    higher = request.objective != SECONDS.name and find_metric(request.objective, request.library).higher_is_better
    return [f"hydra.sweeper.direction={'maximize' if higher else 'minimize'}"]


def _expanded(overrides: list[Override]) -> list[list[str]]:
    """Each job's overrides. An optimiser's interval has no list of values, so its start stands for it."""
    discrete = []
    for each in overrides:
        value = each.value()
        discrete += (
            typed.parsed([f"{each.get_key_element()}={value.start}"]) if isinstance(value, IntervalSweep) else [each]
        )
    try:
        values = (
            itertools.islice(it.sweep_string_iterator(), _MOST_JOBS + 1) for it in discrete if it.is_sweep_override()
        )
        too_many = math.prod(len(list(each)) for each in values) > _MOST_JOBS
        jobs = [] if too_many else sweep_jobs(discrete)
    except (HydraException, AssertionError, ValueError) as error:
        raise InputError(f"cannot expand the sweep ({error}); list its values, as in method=wtnn,wtstp") from None
    if not jobs:
        raise InputError(f"a sweep can have at most {_MOST_JOBS:,} jobs" if too_many else "the sweep has no values")
    return jobs


def _inputs(requests: list[Request]) -> set[Path]:
    """The user's files that the jobs read. They may be an earlier sweep's results, which must then stay."""
    paths: set[Path] = set()
    for request in requests:
        if request.own or request.choices["dataset"] == "folder":
            try:
                with isolating():
                    paths |= user_files(make_plan(request))
            except InputError:
                continue  # the job will say so
    return paths


def _summaries(folder: Path, jobs: list[list[str]]) -> dict[int, Summary]:
    lost = ["it ended without a result, so it was killed or never started"]
    summaries = {
        number: {"overrides": job, "rows": [], "notices": [], "failures": lost} for number, job in enumerate(jobs)
    }
    for path in folder.glob(f"[0-9]*/{_SUMMARY}"):
        summaries[int(path.parent.name)] = json.loads(path.read_bytes())
    return dict(sorted(summaries.items()))


def _combine(summaries: list[Summary], request: Request, failures: list[str], folder: OutputFolder) -> list[str]:
    """Write the sweep's own output, and return the faults of the figures that could not be drawn."""
    from chromarank.reporting.figures.drawing import draw_sweep  # Matplotlib is slow to import
    from chromarank.reporting.page.writing import write_sweep_report

    settings = [{each.key_or_group: _value(each) for each in typed.parsed(job["overrides"])} for job in summaries]
    keys = dict.fromkeys(key for each in settings for key in each if not key.startswith("hydra"))
    swept = [key for key in keys if len({as_text(each.get(key)) for each in settings}) > 1 and key != "shard"]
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
        figures = [] if request.shard else draw_sweep(scores, provenance, request, draft)
        if not request.shard:
            write_sweep_report(draft, sheets, figures, provenance)
    for sheet in sheets[:1]:
        show(sheet)
    output.print(*notices, f"The results of {len(jobs)} jobs are in {folder.path}.", sep="\n")
    return [figure.complaint for figure in figures if figure.fault]


def _value(override: Override) -> object:
    value = override.value()
    return as_text(value) if isinstance(value, list | dict) else canonical(value)
