"""Write scores and tables."""

import json
import re
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import pandas as pd

from chromarank.reporting.tables.latex import latex
from chromarank.reporting.tables.markdown import markdown
from chromarank.reporting.tables.sheet import Sheet
from chromarank.reproduce.planning.trials import file_name
from chromarank.storage.locations import without_home

_FORMATS = {".md": markdown, ".tex": latex}


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Text that a spreadsheet would take for a formula gets an apostrophe before it."""

    def inert(value: object) -> object:
        return f"'{value}" if isinstance(value, str) and re.match(r"\s*[=+\-@]|[\t\r]", value) else value

    text_columns = [name for name in frame if not pd.api.types.is_numeric_dtype(frame[name])]
    safe = frame.assign(**{str(name): frame[name].astype(object).map(inert) for name in text_columns})
    safe.to_csv(path, index=False, float_format="%.12g", lineterminator="\n", errors="backslashreplace")


def write_json(path: Path, data: dict[str, Any]) -> None:
    path.write_text(json.dumps(without_home(data), indent=1) + "\n", encoding="utf-8", newline="\n")


def write_sheets(folder: Path, sheets: Iterable[Sheet], formats: Iterable[str] = tuple(_FORMATS)) -> None:
    (folder / "tables").mkdir(exist_ok=True)
    for sheet in sheets:
        for suffix in formats:
            path = folder / "tables" / (file_name(sheet.name) + suffix)
            path.write_text(_FORMATS[suffix](sheet), encoding="utf-8", errors="backslashreplace", newline="\n")
