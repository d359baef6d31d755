"""Reading a blur kernel from a text file, as people and spreadsheets save one, or from an image or array file."""

import codecs
import re
import unicodedata
from pathlib import Path

import numpy as np

from chromarank.errors import InputError
from chromarank.files.formats import SUFFIXES, decode
from chromarank.imaging.arrays import Array

_STARTS_AS_NUMBER = re.compile(r"[-+]?[.,]?\d|(nan|inf)$", re.IGNORECASE)
# Quotes, brackets, fences and comments. A spreadsheet's #N/A or #DIV/0! is a cell and no comment.
_DECORATION = re.compile(r"""["'`\[\]]|(#(?!N/A|[A-Z/0]+[!?])|^\s*%).*""")


def read_kernel(path: Path) -> Array:
    """The taps as the file has them."""
    if path.suffix.lower() in SUFFIXES:
        samples = np.atleast_3d(decode(path, "kernel").samples)
        if samples.dtype.kind not in "biuf" or (samples != samples[..., :1]).any():
            raise InputError(f"the kernel {path} must be one plane of real numbers")
        return samples[..., 0].astype(np.float64)
    try:
        return _table(_text(path.read_bytes()))
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read the kernel {path}: {error}") from error


def _text(content: bytes) -> str:
    if content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError("it is a workbook or an archive; save the taps as CSV, .npy or .mat")
    wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        text = content.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("latin-1")  # only a title can be affected
    return unicodedata.normalize("NFKC", text).replace("\N{MINUS SIGN}", "-")


def _table(text: str) -> Array:
    """Rows of numbers. Blank lines, comments, and titles above the first row are passed over."""
    if "[" in text:  # in MATLAB's notation a semicolon ends a row
        text = re.sub(r";(?![ \t]*[\r\n])", "\n", text)
    rows: list[list[float]] = []
    for position, line in enumerate(text.splitlines(), start=1):
        cells = _cells(line)
        if not cells or (not rows and _is_title(cells)):
            continue
        try:
            rows.append([float(cell) for cell in cells])
        except ValueError:
            raise InputError(
                f"line {position}, {line.strip()[:60]!r}, has a cell that is empty or not a number"
            ) from None
        if len(cells) != len(rows[0]):
            raise InputError(f"line {position} has {len(cells)} numbers, and the first row has {len(rows[0])}")
    if not rows:
        raise InputError("it has no numbers")
    if len(rows) > 1 and len(rows[0]) > 2 and rows[0] == list(range(len(rows[0]))) and max(map(max, rows[1:])) < 1:
        raise InputError("its first row counts the columns, as a header does; remove it")
    return np.array(rows)


def _cells(line: str) -> list[str]:
    """Split a line. A comma is a decimal mark only where something else parts the numbers."""
    line = _DECORATION.sub("", line).strip(" \t,;|")
    if re.search(r"[;|]|(?<!,)\t", line):
        return [cell.strip().replace(",", ".") for cell in re.split(r"[;|]|\t", line)]
    words = line.split()
    if len(words) > 1 and all(re.fullmatch(r"[^,]+(,[^,]+)?", word) for word in words):
        return [word.replace(",", ".") for word in words]
    return [cell.strip() for cell in line.split(",")] if "," in line else words


def _is_title(cells: list[str]) -> bool:
    """Led by a word, and not a row of numbers with a slip in its first cell, which must not vanish."""
    first, *others = (bool(_STARTS_AS_NUMBER.match(cell)) for cell in cells)
    return not first and not (len(others) > 1 and all(others))
