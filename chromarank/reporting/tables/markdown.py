"""A sheet as Markdown."""

import re

from chromarank.reporting.tables.sheet import Block, Sheet, Text
from chromarank.storage.locations import FORMAT_VERSION


def markdown(sheet: Sheet) -> str:
    parts = [f"<!-- chromarank, format {FORMAT_VERSION} -->", f"## {escaped(sheet.title)}", escaped(sheet.caption)]
    for block in sheet.blocks:
        parts += [block.title and f"**{escaped(block.title)}**", markdown_block(block)]
    parts += map(escaped, sheet.remarks)
    parts.append("\n".join(f"{index}. {escaped(note)}" for index, note in enumerate(sheet.footnotes, 1)))
    return "\n\n".join(filter(None, parts)) + "\n"


def markdown_block(block: Block) -> str:
    """Markdown has one header row, so a column's headings are joined."""
    lines = [[", ".join(map(_text, headings)) for headings in block.headings()]]
    lines.append([":--" if index < block.stub else "--:" for index in range(block.width)])
    lines += [[" / ".join(map(_text, cell)) for cell in row] for row in block.rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def _text(text: Text) -> str:
    body = f"**{escaped(text.text)}**" if text.bold else escaped(text.text)
    body = f"<u>{body}</u>" if text.underlined else body
    return body + (f"<sup>{','.join(map(str, text.marks))}</sup>" if text.marks else "")


def escaped(text: str) -> str:
    text = re.sub(r"[\\`*|\[\]~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", " ".join(text.split()))
    return text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
