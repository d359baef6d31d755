"""A table as plain text in rows and columns, before it has a format. No text here is escaped."""

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from chromarank.catalogue.metrics import SECONDS, Metric
from chromarank.wording import distinct

GAP = "–"


@dataclass(frozen=True)
class Text:
    text: str
    bold: bool = False
    marks: tuple[int, ...] = ()  # numbers of footnotes
    span: int = 1  # the columns that a heading covers
    verdict: str = ""  # for formats that can colour a cell
    underlined: bool = False


Row = list[list[Text]]  # a cell has several texts where a paper prints a/b


@dataclass(frozen=True)
class Block:
    title: str
    header: list[list[Text]]  # from the top row down
    rows: list[Row]
    stub: int = 1  # the leading columns, which hold labels
    rules: tuple[int, ...] = ()  # rows that have a line above them

    @property
    def width(self) -> int:
        return sum(text.span for text in self.header[-1])

    def headings(self) -> list[list[Text]]:
        """The headings above each column."""
        levels = [[text for text in level for _ in range(text.span)] for level in self.header]
        return [[text for text in column if text.text] for column in zip(*levels, strict=True)]


@dataclass
class Sheet:
    name: str  # of its files, without the suffix
    title: str
    caption: str
    blocks: list[Block] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)  # on the whole sheet
    footnotes: list[str] = field(default_factory=list)  # numbered from 1
    bare: bool = False  # its LaTeX is one tabular and nothing else, to go into a float of the user's

    def marks(self, notes: Iterable[str]) -> tuple[int, ...]:
        """Add those of the footnotes that are new, and return the numbers of all."""
        wanted = distinct(notes)
        self.footnotes += [note for note in wanted if note not in self.footnotes]
        return tuple(sorted(self.footnotes.index(note) + 1 for note in wanted))


def spanning_header(columns: Sequence[Sequence[Text]], stub: Sequence[str]) -> list[list[Text]]:
    """Header rows from each column's headings, with neighbours joined where they agree down to that row."""
    depth, header = len(columns[0]), []
    for level in range(depth):
        row = [Text(label if level == depth - 1 else "") for label in stub]
        for path, group in itertools.groupby(tuple(column[: level + 1]) for column in columns):
            row.append(Text(path[-1].text, marks=path[-1].marks, span=len(list(group))))
        header.append(row)
    return header


def number(value: float, decimals: int, *, signed: bool = False) -> str:
    if math.isnan(value):
        return GAP
    return f"{value:{'+' if signed else ''}z.{decimals}f}"


def with_interval(value: float, margin: float, metric: Metric) -> str:
    """A time gets the decimals that two of its digits need, and one digit of its interval.

    Draws that share one restoration have one time, and so no interval.
    """
    decimals = metric.decimals
    if metric == SECONDS:
        margin = margin if margin > 1e-9 * value else math.nan
        sizes = [size for size in (value / 10, margin) if 0 < size < math.inf]
        decimals = max([decimals, *(-math.floor(math.log10(size)) for size in sizes)])
    return number(value, decimals) + ("" if math.isnan(margin) else f" ± {number(margin, decimals)}")


def condition_label(condition: str) -> str:
    """`sigma=5;impulse=0.1` reads `σ = 5, impulse = 0.1`."""
    words = {"sigma": "σ", "salt_pepper": "density", "real": "real noise"}
    pairs = [part.split("=", 1) for part in condition.split(";")]
    return ", ".join(" = ".join([words.get(key, key), *value]) for key, *value in pairs)
