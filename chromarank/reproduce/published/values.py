"""Read a paper's published values."""

import csv
import functools
import io
from dataclasses import dataclass
from pathlib import Path

from chromarank.core.errors import InputError
from chromarank.reproduce.catalogue.library import Library, Node
from chromarank.reproduce.scores import KEY

SUSPECT_TAGS = ("typo", "duplicate", "implausible", "ssim_definition")

Key = tuple[str, ...]  # table, data set, image, condition, method, metric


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


def published_values(paper: Node, library: Library) -> dict[Key, Printed]:
    """From the file that the paper's `published` names, which lies in this folder or beside the paper's YAML."""
    if "published" not in paper:
        return {}
    for folder in (*(folder / "paper" for folder in library.folders), Path(__file__).parent):
        if (path := folder / paper["published"]).is_file():
            return _read(path, path.stat().st_mtime_ns)
    raise InputError(f"cannot find {paper['published']}, the published values; put the file beside the paper's YAML")


@functools.cache
def _read(path: Path, _modified: int) -> dict[Key, Printed]:
    try:
        lines = [line for line in io.StringIO(path.read_text(encoding="utf-8-sig")) if line.strip(",;\t \n")]
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save it as UTF-8") from None
    delimiter = max(",;\t", key=lines[0].count) if lines else ","
    reader = csv.DictReader(lines, delimiter=delimiter, restval="", skipinitialspace=True)
    if not {*KEY, "value"} <= set(reader.fieldnames or ()):
        raise InputError(f"the first line of {path} must name the columns {','.join(KEY)},value and perhaps note")
    values = {}
    for row in reader:
        key = tuple(row[column].strip() for column in KEY)
        try:
            float(row["value"])
        except ValueError:
            raise InputError(f"{path}: {row['value']!r}, the value of {','.join(key)}, is not a number") from None
        if key in values or None in row:
            raise InputError(f"{path}: the row {','.join(key)} stands twice, or has more fields than the header")
        values[key] = Printed(row["value"].strip(), tuple(filter(None, row.get("note", "").split(" | "))))
    return values
