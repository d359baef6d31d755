"""A table of numbers in a CSV file, as people and spreadsheets save one."""

import csv
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path

from chromarank.errors import InputError

Row = dict[str, str]

_NO_VALUE = re.compile(r"|[-–—?/]+|#?n[/.]?a\.?|nan|none|null", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?", re.IGNORECASE)
_PERHAPS_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")


def read_rows(path: Path, columns: Sequence[str]) -> dict[int, Row]:
    """By line number, the rows that have a `value`, which is then spelt with a decimal point."""
    try:
        lines = unicodedata.normalize("NFC", path.read_text(encoding="utf-8-sig")).splitlines(keepends=True)
        rows = {line: row for line, row in _rows(lines, [*columns, "value"]) if not _NO_VALUE.fullmatch(row["value"])}
        _use_decimal_points(rows)
    except UnicodeDecodeError:
        raise InputError(f'{path} is not UTF-8 text; save it as "CSV UTF-8"') from None
    except (csv.Error, InputError) as error:
        raise InputError(f"{path}, {error}") from None
    return rows


def _rows(lines: list[str], columns: list[str]) -> Iterator[tuple[int, Row]]:
    """Titles, comments, empty rows and repeats of the header are passed over."""
    start = next((at for at, line in enumerate(lines) if {*columns} <= {*re.findall(r"\w+", line.lower())}), None)
    if start is None:
        raise InputError(f"no line is a header with the columns {','.join(columns)} and perhaps note")
    delimiter = csv.Sniffer().sniff(lines[start], ",;\t|").delimiter
    reader = csv.reader(lines[start:], delimiter=delimiter, skipinitialspace=True)
    names = [name.strip().lower() for name in next(reader)]
    for name in columns:
        if names.count(name) != 1:
            raise InputError(f"line {start + 1}: the header must have one column named {name}")
    at = names.index("value")
    comma_may_split = delimiter == "," and names[at + 1 : at + 2] in ([], ["note"])
    for fields in reader:
        cells, line = [field.strip() for field in fields], start + reader.line_num
        is_comment = len(cells) == 1 or (cells and cells[0].startswith("#") and len(cells) < len(columns))
        if is_comment or not any(cells) or [cell.lower() for cell in cells] == names:
            continue
        whole, fraction = [*cells[at:], "", ""][:2]
        if comma_may_split and whole.lstrip("-").isdigit() and fraction.isdigit():
            raise InputError(f"line {line}: a comma splits {whole},{fraction} into two cells; write a decimal point")
        if any(cells[len(names) :]) or len(cells) <= at:
            raise InputError(f"line {line}: the row lacks a cell, or has more fields than the header")
        yield line, dict.fromkeys(names, "") | dict(zip(names, cells, strict=False))


def _use_decimal_points(rows: dict[int, Row]) -> None:
    """`1,234` is a decimal only in a file where another value has a comma that cannot mark thousands."""
    texts = {line: row["value"].replace("\N{MINUS SIGN}", "-") for line, row in rows.items()}
    commas_are_decimal = any("," in text and not _PERHAPS_THOUSANDS.fullmatch(text) for text in texts.values())
    for line, text in texts.items():
        if not _NUMBER.fullmatch(text):
            raise InputError(f"line {line}: the value must be a number like 31.25, or empty, not {text!r}")
        rows[line]["value"] = text.replace(",", ".")
        if "," in text and not commas_are_decimal:
            readings = f"{text.replace(',', '.')} or {text.replace(',', '')}"
            raise InputError(f"line {line}: {text} may be {readings}; write the one that is meant")
