"""Read a paper's published values."""

import csv
import functools
import io
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from chromarank.catalogue.library import Library
from chromarank.core.errors import InputError

KEY = ["table", "dataset", "image", "condition", "method", "metric"]
AVERAGE = "Average"  # in place of an image
SUSPECT_TAGS = ("typo", "duplicate", "implausible", "ssim_definition")

Key = tuple[str, ...]  # a value for each of KEY


@dataclass(frozen=True)
class Printed:
    text: str  # with its trailing zeros
    notes: tuple[str, ...] = ()  # each `tag: reason`

    @property
    def value(self) -> float:
        return float(self.text)

    @property
    def suspect(self) -> bool:
        return any(note.partition(":")[0] in SUSPECT_TAGS for note in self.notes)


def published_values(file: str, library: Library) -> dict[Key, Printed]:
    """From the file that the paper's `published` names, which lies in this folder or beside the paper's YAML."""
    if not file:
        return {}
    for folder in (*(folder / "paper" for folder in library.folders), Path(__file__).parent):
        if (path := folder / file).is_file():
            return _read(path, path.stat().st_mtime_ns)
    raise InputError(f"cannot find {file}, the published values; put the file beside the paper's YAML")


@functools.cache
def _read(path: Path, _modified: int) -> dict[Key, Printed]:
    try:
        lines = [line for line in io.StringIO(path.read_text(encoding="utf-8-sig")) if line.strip(",;\t \n")]
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save it as UTF-8") from None
    values = {}
    for row in _rows(lines, path):
        key, text = tuple(row[column].strip() for column in KEY), row["value"].strip()
        if not _is_number(text):
            raise InputError(f"{path}: the value of {','.join(key)} must be a number like 31.25, not {text!r}")
        if key in values or None in row:
            raise InputError(f"{path}: the row {','.join(key)} stands twice, or has more fields than the header")
        values[key] = Printed(text, tuple(filter(None, row.get("note", "").strip().split(" | "))))
    return values


def _rows(lines: list[str], path: Path) -> Iterable[dict[str, str]]:
    """The rows below the header, whatever titles stand above it."""
    for index, line in enumerate(lines):
        delimiter = max(",;\t|", key=line.count)
        names = [name.strip().lower() for name in next(csv.reader([line], delimiter=delimiter))]
        if {*KEY, "value"} <= set(names):
            return csv.DictReader(lines[index + 1 :], names, delimiter=delimiter, restval="", skipinitialspace=True)
    raise InputError(f"{path} needs a header with the columns {','.join(KEY)},value and perhaps note")


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
