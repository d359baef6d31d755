"""A sweep: Hydra's sweeper and launcher run the jobs, and their scores are then combined."""

import itertools
import json
import math
import os
import re
import time
import uuid
from collections.abc import Iterable, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

from filelock import FileLock
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.types import IntervalSweep, Override
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf

from chromarank.catalogue.hydra_internals import outliving_killed_jobs, through_hydra
from chromarank.catalogue.methods import OWN
from chromarank.catalogue.metrics import SECONDS, find_metric
from chromarank.commands.job import run_job
from chromarank.errors import InputError, explained
from chromarank.reporting import files
from chromarank.reporting.tables.sweep import sweep_sheets
from chromarank.reporting.tables.terminal import show
from chromarank.reproduce.config import overrides as typed
from chromarank.reproduce.config.composing import compose, with_implied_choices
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.provenance import environment
from chromarank.reproduce.scores import COLUMNS, mean_objective, scores_frame
from chromarank.reproduce.store.cache import Cache
from chromarank.runtime.console import messages, output, show_log
from chromarank.runtime.processes import end_with
from chromarank.storage.digest import as_text, canonical
from chromarank.storage.locations import FORMAT_VERSION, without_home
from chromarank.storage.output_folder import JOBS, OutputFolder
from chromarank.wording import counted

Summary = dict[str, Any]  # of a job, as its job.json has it

_SUMMARY = "job.json"
_MOST_JOBS = 10_000
_FOLDERS = ("out", "hydra.run.dir", "hydra.sweep.dir")
_SETS_A_NUMBER = re.compile(r"=[-\d.e]+$")


def run_sweep(overrides: Sequence[str], config_dir: str | None) -> int:
    """Return the exit status."""
    parsed, start = with_implied_choices(typed.parsed(overrides, sweeping=True)), time.time()
    if any(each.is_sweep_override() and each.key_or_group in _FOLDERS for each in parsed):
        raise InputError("a sweep has one out=, and its jobs write beneath it")
    choices = [_choices(each) for each in parsed]
    configs = [compose(typed.parsed(job), config_dir) for job in _example_jobs(choices)]
    requests = [Request.of(config, config.hydra, Path()) for config in configs]
    sweeper = configs[0].hydra.sweeper
    count = sweeper.get("n_trials") or math.prod(map(len, choices))  # an optimiser tries only some of the choices
    if count > _MOST_JOBS:
        raise InputError(f"a sweep can have at most {_MOST_JOBS:,} jobs")
    out = _folder(parsed, configs[0])
    folder = OutputFolder(out, _files_in_use(requests, out / JOBS))
    folder.check()
    messages.print(f"The sweep has {counted(count, 'job')}.")
    with FileLock(out / ".sweep.lock"):  # jobs are numbered, so a second sweep into this folder has to wait
        if requests[0].action != "report":  # a report is drawn from what the jobs' folders hold
            folder.clear_jobs()
        for summary in (out / JOBS).glob(f"[0-9]*/{_SUMMARY}"):
            summary.unlink()
        failures = _launch(parsed, config_dir, configs[0].hydra, requests, out / JOBS)
        known = itertools.product(*choices) if "BasicSweeper" in sweeper["_target_"] else []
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


def _launch(
    overrides: list[Override], config_dir: str | None, hydra: DictConfig, requests: list[Request], jobs: Path
) -> list[str]:
    """Let Hydra run the jobs, and return what went wrong outside them."""
    launcher, direction, failures = hydra.launcher["_target_"], _direction(overrides, hydra, requests[0]), []
    worst = {"maximize": -math.inf, "minimize": math.inf}.get(direction, math.nan)  # NaN would end an optimiser's study
    methods = {name for request in requests for name in _methods(request)}
    parent = os.getpid() if launcher.endswith("submitit_launcher.LocalLauncher") else None  # Slurm's jobs run on
    arguments = ["-m", *(["--config-dir", config_dir] if config_dir else []), *typed.lines(overrides)]
    arguments += [f"hydra.sweep.dir={typed.quoted(jobs.absolute().as_posix())}", "hydra.sweep.subdir=${hydra.job.num}"]
    arguments += [f"++hydra.job.env_set.CHROMARANK_RUN='{uuid.uuid4().hex}'"]  # the jobs' times may be compared
    arguments += [f"hydra.sweeper.direction={direction}"] if direction else []
    if "joblib" in launcher:  # also a worker that has had no job yet must end with this process
        watch = f"_target_:{end_with.__module__}.end_with,_partial_:true,parent:{os.getpid()}"
        arguments += [f"++hydra.launcher.initializer={{{watch}}}"]

    def job(config: DictConfig) -> float:
        if parent:
            end_with(parent)
        return worst if math.isnan(objective := _job(config, methods)) else objective

    def killed(log: Path) -> float:
        failures.append(f"a job was killed or ran out of time; its log is {log}")
        return worst

    try:
        with outliving_killed_jobs(killed) if "submitit" in launcher else nullcontext():
            through_hydra(job, arguments)
    except SystemExit:
        failures.append("the launcher or the sweeper stopped with the error above")
    for path in jobs.glob("*.yaml"):  # Hydra's own records of the sweep
        path.write_text(without_home(path.read_text("utf-8")), "utf-8")
    return failures


def _job(config: DictConfig, swept_methods: set[str]) -> float:
    """Return the mean objective, or NaN. Whatever goes wrong is written down and stops no other job."""
    show_log()
    hydra, objective = HydraConfig.get(), math.nan
    folder = Path(hydra.runtime.output_dir)
    summary: Summary = {
        "overrides": list(hydra.overrides.task),
        "settings": _settings(hydra.overrides.task),
        "rows": [],
        "notices": [],
    }
    try:
        request = Request.of(config, hydra, folder)
        others = swept_methods - _methods(request)  # `-m method=cbm3d,own` has the user's method in one job only
        own = {name: source for name, source in request.own.items() if not {name.lower(), OWN} & others}
        finished = run_job(request.model_copy(update={"own": own}))
        objective = mean_objective(finished.scores, request.objective)
        summary.update(rows=finished.scores.to_dict("records"), failures=finished.failures, notices=finished.notices)
    except Exception as error:
        summary["failures"] = [explained(error, "the job")]
    with OutputFolder(folder).replaced("add") as draft:
        files.write_json(draft / _SUMMARY, summary | {"format_version": FORMAT_VERSION, "objective": objective})
    return objective


def _methods(request: Request) -> set[str]:
    return set() if request.has_paper else {name.lower() for name in request.methods or [request.choices["method"]]}


def _folder(overrides: list[Override], config: DictConfig) -> Path:
    keys = {each.key_or_group for each in overrides}
    if "hydra.sweep.subdir" in keys:
        raise InputError("hydra.sweep.subdir cannot be changed, since a sweep finds its jobs by their numbers")
    named = {str(path) for key in _FOLDERS if key in keys and (path := OmegaConf.select(config, key))}
    if len(named) > 1:
        raise InputError(f"{' and '.join(sorted(keys & {*_FOLDERS}))} all name the output folder; give one of them")
    return Path(named.pop()).expanduser() if named else Path("outputs", "sweep")


def _direction(overrides: list[Override], hydra: DictConfig, request: Request) -> str:
    """An optimiser goes the objective's way, where by default it would minimise. Other sweepers have no direction."""
    if "direction" not in hydra.sweeper:
        return ""
    if any(each.key_or_group == "hydra.sweeper.direction" for each in overrides):
        return "maximize" if "maximize" in str(hydra.sweeper.direction) else "minimize"
    higher = request.objective != SECONDS.name and find_metric(request.objective, request.library).higher_is_better
    return "maximize" if higher else "minimize"


def _choices(override: Override) -> list[str]:
    """The override with each of its values, as far as the limit. An optimiser's interval gives its start."""
    key, value = override.get_key_element(), override.value()
    if not override.is_sweep_override():
        return [str(override.input_line)]
    try:
        values = [value.start] if isinstance(value, IntervalSweep) else override.sweep_string_iterator()
        choices = [f"{key}={each}" for each in itertools.islice(values, _MOST_JOBS + 1)]
    except (HydraException, AssertionError, ValueError) as error:
        raise InputError(f"cannot expand the sweep ({error}); list its values, as in method=wtnn,wtstp") from None
    if not choices:
        raise InputError(f"the sweep has no values of {key}")
    return choices


def _example_jobs(choices: list[list[str]]) -> list[list[str]]:
    """A few jobs that between them have every name, and the first and last of any numbers, to check before any work."""
    choices = [[each[0], each[-1]] if len(each) > 2 and _SETS_A_NUMBER.search(each[0]) else each for each in choices]
    return [[each[index % len(each)] for each in choices] for index in range(max(map(len, choices), default=1))]


def _files_in_use(requests: list[Request], jobs: Path) -> set[Path]:
    """The results of an earlier sweep that this one reads, and that must therefore stay."""
    paths = set()
    for request in requests:
        named = [*request.own.values(), *request.parameters_of("dataset").values(), *request.recorded]
        paths |= {Path(each).expanduser().resolve() for each in named if isinstance(each, str | Path)}
    return {file for path in paths if path.is_relative_to(jobs.resolve()) for file in (path, *path.rglob("*"))}


def _summaries(folder: Path, jobs: Iterable[Sequence[str]]) -> dict[int, Summary]:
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

    settings = [job.get("settings") or _settings(job["overrides"]) for job in summaries]  # a lost job has stored none
    keys = dict.fromkeys(key for each in settings for key in each if not key.startswith("hydra"))
    swept = [key for key in keys if len({as_text(each.get(key)) for each in settings}) > 1 and key != "shard"]
    scores = scores_frame(
        [
            row | {key: each.get(key) for key in swept if key not in COLUMNS}
            for job, each in zip(summaries, settings, strict=True)
            for row in job["rows"]
        ]
    )
    trial = ["table", "dataset", "image", "condition", "method", "seed", "metric", *swept]
    is_own = scores["method"].isin(list(request.own))
    scores = scores[~(scores.duplicated(trial) & is_own)]  # a user's method may have joined every job
    notices = list(dict.fromkeys(notice for job in summaries for notice in job["notices"]))
    if request.shard:
        notices.append("These are shards. Run the same command without -m and shard= for the tables and the report.")
    jobs = [{key: job.get(key) for key in ("overrides", "failures")} for job in summaries]
    sheets = [] if request.shard else sweep_sheets(scores, request.library, without_home([*notices, *failures]))
    provenance = without_home(environment() | {"swept": swept, "notices": notices, "jobs": jobs})
    with folder.replaced(keep_jobs=True) as draft:
        files.write_csv(draft / "scores.csv", scores)
        files.write_json(draft / "provenance.json", provenance)
        files.write_sheets(draft, sheets)
        figures = []
        if not request.shard:
            figures = draw_sweep(scores, provenance, request, draft)
            write_sweep_report(draft, sheets, figures, provenance)
    for sheet in sheets[:1]:
        show(sheet)
    output.print(*notices, f"The results of {len(jobs)} jobs are in {folder.path}.", sep="\n")
    return [figure.complaint for figure in figures if figure.fault]


def _settings(overrides: Sequence[str]) -> dict[str, object]:
    return dict(without_home({each.key_or_group: _value(each) for each in typed.parsed(list(overrides))}))


def _value(override: Override) -> object:
    value = override.value()
    return as_text(value) if isinstance(value, list | dict) else canonical(value)
