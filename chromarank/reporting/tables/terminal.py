"""A sheet on the terminal. Columns that do not fit go on in a band below, and no number is cut short."""

from rich import box
from rich.table import Table
from rich.text import Text as RichText

from chromarank.reporting.tables.sheet import Block, Sheet, Text
from chromarank.runtime.console import output

_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_GUTTER = 2


def show(sheet: Sheet, *, footnotes: bool = False) -> None:
    output.print(f"\n{sheet.title}. {sheet.caption}".rstrip(), style="bold")
    for block in sheet.blocks:
        if block.title:
            output.print(block.title, style="italic")
        cells = [[RichText("/").join(_text(text, footnotes) for text in cell) for cell in row] for row in block.rows]
        for band in _bands(block, cells):
            table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
            for index, heading in zip(band, _headings(block, band), strict=True):
                table.add_column(RichText(heading), justify="left" if index < block.stub else "right", no_wrap=True)
            for row in cells:
                table.add_row(*(row[index] for index in band))
            for segments in output.render_lines(table, output.options.update(width=10_000), pad=False):
                line = RichText.assemble(*((segment.text, segment.style or "") for segment in segments))
                line.rstrip()
                output.print(line)
            output.print()
    for index, note in enumerate(sheet.footnotes if footnotes else (), 1):
        output.print(f"{_mark((index,))} {note}", style="dim")


def _bands(block: Block, cells: list[list[RichText]]) -> list[list[int]]:
    """The columns of each band, which all start with the labels."""

    def width(band: list[int]) -> int:
        headings = (max(map(len, heading.split("\n"))) for heading in _headings(block, band))
        return sum(
            max([it, *(row[at].cell_len for row in cells)]) + _GUTTER for at, it in zip(band, headings, strict=True)
        )

    stub = list(range(block.stub))
    bands = [stub]
    for index in range(block.stub, block.width):
        if bands[-1] != stub and width([*bands[-1], index]) > output.width:
            bands.append(stub)
        bands[-1] = [*bands[-1], index]
    return bands


def _headings(block: Block, band: list[int]) -> list[str]:
    """A heading that spans columns stands above the first of them in the band."""
    levels = [[(at, text.text) for at, text in enumerate(level) for _ in range(text.span)] for level in block.header]
    return [
        "\n".join("" if before is not None and level[before] == level[index] else level[index][1] for level in levels)
        for before, index in zip([None, *band], band, strict=False)
    ]


def _text(text: Text, marked: bool) -> RichText:
    style = "bold" if text.bold else "underline" if text.underlined else ""
    return RichText(text.text + _mark(text.marks) if marked else text.text, style=style)


def _mark(numbers: tuple[int, ...]) -> str:
    if not output.encoding.startswith("utf"):
        return f"[{','.join(map(str, numbers))}]" if numbers else ""
    return " ".join(map(str, numbers)).translate(_RAISED)
