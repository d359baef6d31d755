"""A results folder holds all that its tables, figures and report are drawn from. This module reads and saves it."""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from chromarank.errors import InputError
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.store import old_formats
from chromarank.reproduce.store.entries import InputFacts, Outcome
from chromarank.reproduce.store.layout import parse_layout, plain_layout
from chromarank.reproduce.store.pictures import ORIGINALS, picture_stems
from chromarank.reproduce.store.trials_file import parse_trials, write_trials
from chromarank.storage.locations import FORMAT_VERSION
from chromarank.storage.output_folder import JOBS, OutputFolder

TRIALS, LAYOUT, PROVENANCE = "trials.json", "layout.json", "provenance.json"


@dataclass(frozen=True)
class Record:
    """The content of a results folder."""

    plan: Plan | None = None
    outcomes: dict[str, Outcome] = field(default_factory=dict)  # by the trial's name
    inputs: dict[str, InputFacts] = field(default_factory=dict)  # by the case's name
    originals: dict[str, Path] = field(default_factory=dict)  # the clean and degraded pictures, by their checksums
    provenance: dict[str, Any] = field(default_factory=dict)
    path: Path | None = None  # None for a new run, and for several folders merged
    old_figures: Path | None = None  # a results folder whose figures are kept, and not drawn again
    fault: str = ""  # why the folder has no plan


def read_folders(request: Request) -> tuple[Record, list[Record]]:
    """What the request's results folder holds already, and what the folders of `recorded` hold."""
    earlier = Record()
    if OutputFolder(request.out).holds("scores.csv"):
        try:
            earlier = read_folder(request.out, request)
        except InputError as error:
            hint = "; to show a sweep, name its folder with recorded=" if (request.out / JOBS).is_dir() else ""
            earlier = Record(path=request.out, fault=f"{error}{hint}")
    recorded = []
    for path in dict.fromkeys(request.recorded):
        jobs = (
            []
            if (path / TRIALS).exists()
            else sorted(path.glob(f"{JOBS}/*/{TRIALS}"), key=lambda it: it.parent.name.zfill(9))
        )
        for folder in [it.parent for it in jobs] or [path]:
            is_out = bool(earlier.outcomes) and folder.resolve() == request.out.resolve()
            recorded.append(earlier if is_out else _as_recorded(read_folder(folder, request)))
    return earlier, recorded


def _as_recorded(record: Record) -> Record:
    return replace(
        record,
        outcomes={name: replace(it, status="recorded") if it.shown else it for name, it in record.outcomes.items()},
    )


def read_folder(path: Path, request: Request) -> Record:
    """A picture that has been edited is no longer its trial's result, and counts as absent."""
    with _reading(path / TRIALS):
        data = json.loads((path / TRIALS).read_bytes())
        if (version := data["format_version"]) not in range(1, FORMAT_VERSION + 1):
            raise ValueError(f"its format is {version}, and this version reads up to {FORMAT_VERSION}")
    with _reading(path / PROVENANCE):
        provenance = dict(json.loads((path / PROVENANCE).read_bytes())) if (path / PROVENANCE).is_file() else {}
    with _reading(path / TRIALS):
        is_old = version < FORMAT_VERSION
        outcomes, inputs = parse_trials(old_formats.trials(data, provenance, path) if is_old else data, path)
    plan, fault = None, ""
    if is_old:
        try:
            plan, outcomes = old_formats.layout(path, provenance, outcomes, request)
        except (OSError, ValueError, LookupError) as error:
            fault = f"{path} has format {version}, which does not hold all that is needed to show it alone ({error})"
            fault += "; give the keys of its run too, with --config-dir if it had one"
    else:
        with _reading(path / LAYOUT):
            plan = parse_layout(json.loads((path / LAYOUT).read_bytes()), request)
    distrusted, root = {path / name for name in OutputFolder(path).edited()}, path.resolve()

    def trusted(picture: Path | None) -> bool:
        return bool(picture and picture not in distrusted and picture.is_file() and root in picture.resolve().parents)

    outcomes = {name: it if trusted(it.picture) else replace(it, picture=None) for name, it in outcomes.items()}
    originals = {file.stem: file for file in path.glob(f"{ORIGINALS}/*.png") if trusted(file)}
    return Record(plan, outcomes, inputs, originals, provenance, path, fault=fault)


def save_record(record: Record, draft: Path, out: Path) -> None:
    """Write the record into `draft`, which is to become the folder `out`."""
    assert record.plan
    outcomes = {name: replace(outcome, picture=None) for name, outcome in record.outcomes.items()}
    for name, stem in picture_stems(record.plan).items():
        if picture := record.outcomes.get(name, Outcome("skipped")).picture:
            target = _placed(picture, draft / f"{stem}{picture.suffix}", out)
            outcomes[name] = replace(outcomes[name], picture=target)
    inputs = {trial.case.name: facts for trial in record.plan.trials if (facts := record.inputs.get(trial.case.name))}
    for checksum in {each for facts in inputs.values() for each in (facts.pixels, facts.degraded)}:
        if picture := record.originals.get(checksum or ""):
            _placed(picture, draft / ORIGINALS / picture.name, out)
    write_trials(draft / TRIALS, outcomes, inputs)
    layout = {"format_version": FORMAT_VERSION} | plain_layout(record.plan)
    lines = (f"{json.dumps(key)}:{json.dumps(value, separators=(',', ':'))}" for key, value in layout.items())
    (draft / LAYOUT).write_text("{" + ",\n".join(lines) + "}\n", encoding="utf-8", newline="\n")


def _placed(source: Path, target: Path, out: Path) -> Path | None:
    """Link a picture that is already in the folder, and copy any other. None if it has gone meanwhile."""
    target.parent.mkdir(parents=True, exist_ok=True)
    if source.is_relative_to(out):
        with suppress(OSError):  # not every file system has links
            target.hardlink_to(source)
            return target
    with suppress(FileNotFoundError):
        return Path(shutil.copyfile(source, target))
    return None


@contextmanager
def _reading(file: Path) -> Iterator[None]:
    try:
        yield
    except (OSError, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"{file.parent} is no results folder, since {file.name} cannot be read: {cause}") from None
