"""Read a paper's published values."""

import functools
from dataclasses import dataclass
from pathlib import Path

from chromarank.catalogue.library import Library
from chromarank.errors import InputError
from chromarank.files.spreadsheets import read_rows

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
    values = {}
    for line, row in read_rows(path, KEY).items():
        if (key := tuple(row[column] for column in KEY)) in values:
            raise InputError(f"{path}, line {line}: the row {','.join(key)} stands twice")
        values[key] = Printed(row["value"], tuple(filter(None, row.get("note", "").split(" | "))))
    return values
