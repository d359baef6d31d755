"""Write scores, tables and restored pictures."""

import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

import pandas as pd

from chromarank.core.arrays import Image
from chromarank.core.execution import in_parallel
from chromarank.datasets.entries import Style
from chromarank.datasets.writing import write_image
from chromarank.reproduce.catalogue.library import Node
from chromarank.reproduce.planning.trials import Trial, file_name
from chromarank.reproduce.results import Results
from chromarank.reproduce.running.cache import Record
from chromarank.reproduce.running.recorded import write_recorded
from chromarank.reproduce.tables.latex import latex
from chromarank.reproduce.tables.markdown import markdown
from chromarank.reproduce.tables.sheet import Sheet

_FORMATS = {".md": markdown, ".tex": latex}


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""

    def inert(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value) else value

    text_columns = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    safe = frame.assign(**{str(name): frame[name].astype(object).map(inert) for name in text_columns})
    safe.to_csv(path, index=False, float_format="%.12g", lineterminator="\n", errors="backslashreplace")


def write_json(path: Path, data: Node) -> None:
    path.write_text(json.dumps(data, indent=1) + "\n", encoding="utf-8", newline="\n")


def write_sheets(folder: Path, sheets: Iterable[Sheet], formats: Iterable[str] = tuple(_FORMATS)) -> None:
    (folder / "tables").mkdir(exist_ok=True)
    for sheet in sheets:
        for suffix in formats:
            path = folder / "tables" / (file_name(sheet.name) + suffix)
            path.write_text(_FORMATS[suffix](sheet), encoding="utf-8", errors="backslashreplace", newline="\n")


def write_trials(folder: Path, results: Results) -> None:
    trials: dict[str, tuple[str, Record]] = {}
    for trial, outcome in results.runner.outcomes.items():
        if outcome.record:
            merged = trials.setdefault(trial.name, (outcome.key, Record(outcome.record.seconds)))[1]
            merged.scores |= outcome.record.scores
    write_recorded(folder, trials)


def write_images(folder: Path, results: Results) -> None:
    """The first draw of each trial, in the style of its input. A figure's sweep, which has thousands, adds none."""
    runner, first_seed = results.runner, results.plan.request.seeds[0]
    trials = [trial for trial in results.plan.trials if trial.case.seed == first_seed and not trial.swept]
    several = len({trial.column.name for trial in trials}) > 1

    def stem(trial: Trial) -> Path:
        case = trial.case
        above = [trial.column.name] if several else []
        if results.plan.paper:
            condition = case.condition + (f";crop={case.crop}" if case.crop else "")
            above = [case.dataset + case.variant, condition.replace(";", "_").replace("/", "-"), trial.column.name]
        return folder.joinpath("images", *map(file_name, [*above, case.image]))

    def pictures() -> Iterator[tuple[Path, Image, Style]]:
        for path, trial in sorted({stem(t): t for t in reversed(trials)}.items(), key=lambda item: item[1].case.name):
            if (image := runner.restored(trial)) is not None:
                yield path, image, runner.inputs.picture(trial.case).style

    list(in_parallel(lambda picture: write_image(*picture), pictures()))
