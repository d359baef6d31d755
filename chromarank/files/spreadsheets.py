"""A table of numbers in a CSV file, as people and spreadsheets save one."""

import csv
import io
import math
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from chromarank.errors import InputError

Row = dict[str, str]

_NO_VALUE = re.compile(r"|[-–—?/]+|#?n[/.]?a\.?|nan|none|null", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"[-+]?\d*,\d+(e[-+]?\d+)?", re.IGNORECASE)
_PERHAPS_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def read_rows(path: Path, columns: Sequence[str]) -> dict[int, Row]:
    """By line number, the rows that have a `value`, which is then spelt with a decimal point."""
    try:
        lines = list(io.StringIO(unicodedata.normalize("NFC", path.read_text(encoding="utf-8-sig"))))
        rows = dict(_below_header(lines, [*columns, "value"], path))
    except UnicodeDecodeError:
        raise InputError(f'{path} is not UTF-8 text; save it as "CSV UTF-8"') from None
    except csv.Error as error:
        raise InputError(f"cannot read {path}: {error}") from None
    rows = {line: row for line, row in rows.items() if not _NO_VALUE.fullmatch(row["value"])}
    texts = [row["value"].replace("\N{MINUS SIGN}", "-") for row in rows.values()]
    commas_are_decimal = any(
        _DECIMAL_COMMA.fullmatch(each) and not _PERHAPS_THOUSANDS.fullmatch(each) for each in texts
    )
    for (line, row), text in zip(rows.items(), texts, strict=True):
        if _PERHAPS_THOUSANDS.fullmatch(text) and not commas_are_decimal:
            readings = f"{text.replace(',', '.')} or {text.replace(',', '')}"
            raise InputError(f"{path}, line {line}: {text} may be {readings}; write the one that is meant")
        row["value"] = text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text
        if not _is_number(row["value"]):
            raise InputError(f"{path}, line {line}: the value must be a number like 31.25, or empty, not {text!r}")
    return rows


def _below_header(lines: list[str], columns: list[str], path: Path) -> Iterator[tuple[int, Row]]:
    """Empty rows, comments and the header's repeats are passed over."""
    above, delimiter, names = _header(lines, columns, path)
    reader = csv.reader(lines[above:], delimiter=delimiter, skipinitialspace=True)
    for fields in reader:
        cells, line = [field.strip() for field in fields], above + reader.line_num
        if not any(cells) or [cell.lower() for cell in cells] == names:
            continue
        if cells[0].startswith("#") and len(cells) < len(columns):  # a whole row may be of the table "#2"
            continue
        if fault := _misaligned(cells, names, delimiter):
            raise InputError(f"{path}, line {line}: {fault}")
        yield line, dict.fromkeys(names, "") | dict(zip(names, cells, strict=False))


def _header(lines: list[str], columns: list[str], path: Path) -> tuple[int, str, list[str]]:
    """Its line number, delimiter and names, whatever titles stand above it."""
    for number, line in enumerate(lines, start=1):
        delimiter = max(",;\t|", key=line.count)
        names = [name.strip().lower() for name in next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))]
        if set(columns) <= set(names):
            if twice := [name for name in columns if names.count(name) > 1]:
                raise InputError(f"{path} has two columns named {twice[0]}")
            return number, delimiter, names
    raise InputError(f"{path} needs a header with the columns {','.join(columns)} and perhaps note")


def _misaligned(cells: list[str], names: list[str], delimiter: str) -> str | None:
    at = names.index("value")
    whole, fraction = [*cells[at:], "", ""][:2]
    followed_by_text = names[at + 1 : at + 2] in ([], ["note"])
    if delimiter == "," and followed_by_text and whole.lstrip("-").isdigit() and fraction.isdigit():
        return f"a comma parts {whole},{fraction} into two cells; write a decimal point"
    if any(cells[len(names) :]):
        return "the row has more fields than the header"
    return "the row ends before its value, or lacks a cell" if 1 < len(cells) <= at else None


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False
