"""Write scores, tables and restored pictures."""

import errno
import json
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from chromarank.files.writing import write_image
from chromarank.imaging.arrays import Image
from chromarank.imaging.picture import Style
from chromarank.reporting.tables.latex import latex
from chromarank.reporting.tables.markdown import markdown
from chromarank.reporting.tables.sheet import Sheet
from chromarank.reproduce.planning.trials import Trial, file_name
from chromarank.reproduce.results import Results
from chromarank.runtime.execution import in_parallel

_FORMATS = {".md": markdown, ".tex": latex}


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""

    def inert(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value) else value

    text_columns = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    safe = frame.assign(**{str(name): frame[name].astype(object).map(inert) for name in text_columns})
    safe.to_csv(path, index=False, float_format="%.12g", lineterminator="\n", errors="backslashreplace")


def write_json(path: Path, data: dict[str, Any]) -> None:
    path.write_text(json.dumps(data, indent=1) + "\n", encoding="utf-8", newline="\n")


def write_sheets(folder: Path, sheets: Iterable[Sheet], formats: Iterable[str] = tuple(_FORMATS)) -> None:
    (folder / "tables").mkdir(exist_ok=True)
    for sheet in sheets:
        for suffix in formats:
            path = folder / "tables" / (file_name(sheet.name) + suffix)
            path.write_text(_FORMATS[suffix](sheet), encoding="utf-8", errors="backslashreplace", newline="\n")


def write_images(folder: Path, results: Results) -> list[str]:
    """The first draw of each trial, in the style of its input, and the faults of those that could not be written.

    A figure's sweep, which has thousands, adds none.
    """
    first_seed, store = results.plan.request.seed, results.pictures
    trials = [trial for trial in results.plan.trials if trial.case.seed == first_seed and not trial.swept]
    several = len({trial.column.name for trial in trials}) > 1
    nested = results.plan.has_paper or len({(trial.case.dataset, trial.case.condition) for trial in trials}) > 1

    def stem(trial: Trial) -> Path:
        case = trial.case
        above = [trial.column.name] if several else []
        if nested:
            condition = case.condition + (f";crop={case.crop}" if case.crop else "")
            above = [case.dataset + case.variant, condition.replace(";", "_").replace("/", "-"), trial.column.name]
        return folder.joinpath("images", *map(file_name, [*above, case.image]))

    def pictures() -> Iterator[tuple[Path, Image, Style]]:
        for path, trial in sorted({stem(t): t for t in reversed(trials)}.items(), key=lambda item: item[1].case.name):
            if (image := store.restored(trial)) is not None and (given := store.originals(trial)):
                yield path, image, given.style

    def write(picture: tuple[Path, Image, Style]) -> str:
        try:
            write_image(*picture)
        except OSError as error:
            if error.errno != errno.ENAMETOOLONG:
                raise
            return f"{picture[0].relative_to(folder)} is missing: its name is too long for this file system"
        return ""

    return list(filter(None, in_parallel(write, pictures())))
