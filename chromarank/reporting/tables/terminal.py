"""A sheet on the terminal. A narrow window wraps lines, and never cuts a number short."""

from rich import box
from rich.table import Table
from rich.text import Text as RichText

from chromarank.core.console import output
from chromarank.reporting.tables.sheet import Sheet, Text

_COLOURS = {"matches": "green", "better": "cyan", "worse": "red", "suspect": "yellow", "not_run": "dim"}
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def show(sheet: Sheet) -> None:
    output.print(f"\n{sheet.title}. {sheet.caption}".rstrip(), style="bold")
    for block in sheet.blocks:
        table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True)
        levels = [[each for text in level for each in (text, *[Text("")] * (text.span - 1))] for level in block.header]
        for index, headings in enumerate(zip(*levels, strict=True)):
            heading = RichText("\n").join(map(_text, headings))
            table.add_column(heading, justify="left" if index < block.stub else "right", no_wrap=True)
        for row in block.rows:
            table.add_row(*(RichText("/").join(map(_text, cell)) for cell in row))
        output.print(f"\n{block.title}".rstrip(), style="italic")
        for segments in output.render_lines(table, output.options.update(width=10_000), pad=False):
            line = RichText.assemble(*((segment.text, segment.style or "") for segment in segments))
            line.rstrip()
            output.print(line)
    notes = [*sheet.remarks, *(f"{_mark((index,))} {note}" for index, note in enumerate(sheet.footnotes, 1))]
    output.print("\n".join(["", *notes]), style="dim")


def _text(text: Text) -> RichText:
    style = f"{'bold' if text.bold else ''} {_COLOURS.get(text.verdict, '')}"
    return RichText(text.text + _mark(text.marks), style=style.strip())


def _mark(numbers: tuple[int, ...]) -> str:
    if not output.encoding.startswith("utf"):
        return f"[{','.join(map(str, numbers))}]" if numbers else ""
    return " ".join(map(str, numbers)).translate(_RAISED)
