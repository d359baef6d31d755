"""Reading a blur kernel from a text, image or array file."""

import json
import re
import unicodedata
from pathlib import Path

import numpy as np

from chromarank.errors import InputError
from chromarank.files.folders import SUFFIXES, pictures_in
from chromarank.files.formats import decode
from chromarank.imaging.arrays import Array

# Quotes, brackets and comments. A spreadsheet's #N/A or #DIV/0! is a cell and no comment.
_DECORATION = re.compile(r"""["'`\[\]]|(#(?!N/A|[A-Z/0]+[!?])|^\s*%).*""")
_SEPARATOR = re.compile(r" *(?:,\s+|[;|\t]) *| +")
_NUMBER = re.compile(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d+)?|nan|inf", re.IGNORECASE)


def read_kernel(path: Path, number: int | None = None) -> Array:
    """The taps as the file has them. `number` counts from 1, and chooses among the kernels of a cell array."""
    kernels = pictures_in([path], "kernel")
    if (number is None and len(kernels) > 1) or (number is not None and not 1 <= number <= len(kernels)):
        raise InputError(f"{path} holds {len(kernels)} kernels; choose one by its number, as in {path}:1")
    if path.suffix.lower() in SUFFIXES:
        samples = np.atleast_3d(decode(path, "kernel", kernels[(number or 1) - 1].index).samples)
        if samples.dtype.kind not in "biuf" or (samples != samples[..., :1]).any():
            raise InputError(f"the kernel {path} must be one plane of real numbers")
        return samples[..., 0].astype(np.float64)
    try:
        content = path.read_bytes()
        return _table(content.decode(json.detect_encoding(content), errors="replace"))  # by its byte order mark
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the kernel {path}: {error}") from error


def _table(text: str) -> Array:
    """One row of taps on each line, below any titles."""
    if "\0" in text:
        raise InputError("it is a workbook or another binary file; save the taps as CSV, .npy or .mat")
    text = unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")
    if "[" in text:  # in MATLAB's notation a semicolon ends a row
        text = re.sub(r";(?![ \t]*[\r\n])", "\n", text)
    rows: list[list[float]] = []
    for position, line in enumerate(text.splitlines(), start=1):
        cells = _SEPARATOR.split(_DECORATION.sub("", line).strip(" \t,;|"))
        cells = cells if len(cells) > 1 else cells[0].split(",")  # between other separators, a comma is a decimal mark
        numbers = [float(cell.replace(",", ".")) for cell in cells if _NUMBER.fullmatch(cell)]
        # A row of taps with a slip in its first cell must not pass for a title.
        has_taps = 1 < len(numbers) == len(cells) - 1 or len(re.findall(r"\d[.,]\d", line)) > 1
        if cells == [""] or not (rows or has_taps or _NUMBER.match(cells[0])):
            continue
        if len(numbers) < len(cells):
            raise InputError(f"line {position}, {line.strip()[:60]!r}, has a cell that is empty or not a number")
        rows.append(numbers)
        if len(numbers) != len(rows[0]):
            raise InputError(f"line {position} has {len(numbers)} numbers, and the first row has {len(rows[0])}")
    if not rows:
        raise InputError("it has no numbers")
    if len(rows) > 1 and len(rows[0]) > 2 and rows[0] == list(range(len(rows[0]))) and max(map(max, rows[1:])) < 1:
        raise InputError("its first row counts the columns, as a header does; remove it")
    return np.array(rows)
