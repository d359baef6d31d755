"""A sheet as LaTeX that needs only the package booktabs."""

import itertools
import re
import unicodedata
from dataclasses import replace

from chromarank.reporting.tables.sheet import Block, Sheet, Text
from chromarank.storage.locations import FORMAT_VERSION

_GREEK = ("alpha", "beta", "gamma", "delta", "epsilon", "lambda", "mu", "rho", "sigma")
_SYMBOLS = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # after \\ they would be its arguments
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "–": "--",
    "±": r"$\pm$",
    "†": r"$^\dagger$",
    "°": r"$^\circ$",
    "×": r"$\times$",
    "ß": r"\ss{}",
    "Δ": r"$\Delta$",
    **{letter: f"$\\{name}$" for letter, name in zip("αβγδελμρσ", _GREEK, strict=True)},
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}
_FIRST_LINE = f"% chromarank, format {FORMAT_VERSION}. Needs booktabs."
_ROWS_IN_A_FLOAT = 55
_SHRINK_TO_FIT = r"\ifdefined\resizebox\ifdim\wd8>\linewidth\sbox8{\resizebox{\linewidth}{!}{\usebox8}}\fi\fi"


def latex(sheet: Sheet) -> str:
    """A float with the paper's number, or if it would not fit on a page, blocks that pages may break between."""
    if sheet.bare:
        return _bare(sheet)
    caption = _escaped(sheet.caption or sheet.title)
    notes = [*map(_escaped, sheet.remarks)]
    notes += [rf"\textsuperscript{{{index}}}{_escaped(note)}" for index, note in enumerate(sheet.footnotes, 1)]
    body = [_size(sheet), *(line for block in sheet.blocks for line in _block(block))]
    body += [r"\raggedright\scriptsize", *(rf"{note}\par" for note in notes)] if notes else []
    if sum(len(block.rows) + len(block.header) + 2 for block in sheet.blocks) + len(notes) <= _ROWS_IN_A_FLOAT:
        label, number = re.sub(r"[^A-Za-z0-9]", "-", sheet.name), _escaped(sheet.title.partition(" ")[2])
        head = [r"\begin{table*}\centering" + (rf"\renewcommand{{\thetable}}{{{number}}}" if number else "")]
        lines = [*head, rf"\caption{{{caption}}}\label{{tab:{label}}}\smallskip", *body, r"\end{table*}"]
    else:
        head = [r"\begin{center}", rf"\textbf{{{_escaped(sheet.title)}.}} {caption}\par\smallskip"]
        lines = [*head, *body, r"\end{center}"]
    return "\n".join([f"{_FIRST_LINE} With graphicx, a wide table shrinks to fit.", *lines]) + "\n"


def _bare(sheet: Sheet) -> str:
    """The tabular alone. What a caption should say stands above it, in comments."""
    remarks = [sheet.caption, *(block.title for block in sheet.blocks), *sheet.remarks, *sheet.footnotes]
    lines = [_FIRST_LINE, *(f"% {_escaped(line)}" for line in remarks if line)]
    for block in sheet.blocks:
        rows = [[[replace(text, marks=()) for text in cell] for cell in row] for row in block.rows]
        header = [[replace(text, text=text.text.replace(" = ", "=")) for text in level] for level in block.header]
        lines += _tabular(replace(block, title="", header=header, rows=rows))
    return "\n".join(lines) + "\n"


def _block(block: Block) -> list[str]:
    *lines, end = _tabular(block)
    return [r"\sbox8{%", *lines, end + "}%", _SHRINK_TO_FIT + r"\usebox8\par\medskip"]


def _tabular(block: Block) -> list[str]:
    lines = [rf"\begin{{tabular}}{{{'l' * block.stub}{'r' * (block.width - block.stub)}}}"]
    if block.title:
        lines.append(rf"\multicolumn{{{block.width}}}{{l}}{{\textit{{{_escaped(block.title)}}}}} \\")
    lines.append(r"\toprule")
    for level in block.header:
        lines.append(" & ".join(map(_heading, level)) + r" \\")
        if level is not block.header[-1]:
            ends = itertools.accumulate(text.span for text in level)
            rules = [(end - text.span + 1, end) for text, end in zip(level, ends, strict=True) if text.text]
            lines.append("".join(rf"\cmidrule(lr){{{start}-{end}}}" for start, end in rules))
    lines.append(r"\midrule")
    for index, row in enumerate(block.rows):
        if index in block.rules:
            lines.append(r"\midrule")
        lines.append(" & ".join("/".join(map(_text, cell)) for cell in row) + r" \\")
    return [*lines, r"\bottomrule", r"\end{tabular}"]


def _heading(text: Text) -> str:
    """On two lines where a qualifier in brackets would widen its columns."""
    name, bracket, qualifier = text.text.partition(" (")
    body = _text(text)
    if bracket and len(text.text) > 6 * text.span:
        body = rf"\shortstack{{{_escaped(name)}\\{_text(replace(text, text='(' + qualifier))}}}"
    return rf"\multicolumn{{{text.span}}}{{c}}{{{body}}}" if text.span > 1 else body


def _size(sheet: Sheet) -> str:
    """Type small enough for the 17 cm of a journal's page."""
    characters = 0.0
    for block in sheet.blocks:
        widths = [len(text.text.partition(" (")[0]) for text in block.header[-1] for _ in range(text.span)]
        for row in block.rows:
            widths = [max(most, len("/".join(t.text for t in cell))) for most, cell in zip(widths, row, strict=True)]
        characters = max(characters, sum(widths) + 1.5 * len(widths))
    size = "small" if characters < 95 else "scriptsize" if characters < 122 else "tiny"
    return rf"\{size}\setlength{{\tabcolsep}}{{{4 if size == 'small' else 2}pt}}"


def _text(text: Text) -> str:
    body = re.sub(r"(?<![\w-])-(?=\d)", "$-$", _escaped(text.text))
    body = rf"\textbf{{{body}}}" if text.bold else body
    body = rf"\underline{{{body}}}" if text.underlined else body
    return body + (rf"\textsuperscript{{{','.join(map(str, text.marks))}}}" if text.marks else "")


def _escaped(text: str) -> str:
    return "".join(map(_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _character(character: str) -> str:
    if character in _SYMBOLS or (character.isascii() and character.isprintable()):
        return _SYMBOLS.get(character, character)
    parts = unicodedata.normalize("NFD", character)
    if parts[0].isascii() and parts[1:] in _ACCENTS:
        return f"\\{_ACCENTS[parts[1:]]}{{{parts[0]}}}"
    return f"(U+{ord(character):04X})"  # pdfLaTeX would stop at a script that its fonts lack
