"""How a cell and its labels read, in every layout."""

import math
from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

from chromarank.catalogue.metrics import SECONDS
from chromarank.reporting.tables.sheet import GAP, Sheet, Text, condition_label, with_interval
from chromarank.reproduce.comparison import Cell
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Experiment, Plan
from chromarank.reproduce.published.values import AVERAGE
from chromarank.reproduce.statistics import CONFIDENCE
from chromarank.wording import distinct

Item = TypeVar("Item")

AXES = ("image", "condition", "method", "metric")

MIXED_TIMES = "The times are not all of one run, so they cannot be compared with each other."
_CALIBRATION = "The method's parameters were calibrated on this image."
_STALE = "Stale: this value was recorded before a change that affects it."
_SCORINGS = {"raw": "Results are scored without clipping.", "uint8": "Results are rounded to 8 bits before scoring."}


def grouped(items: Iterable[Item], key: Callable[[Item], Hashable]) -> list[list[Item]]:
    """The items that share a key, in the order in which each key first appears."""
    groups: dict[Hashable, list[Item]] = {}
    for item in items:
        groups.setdefault(key(item), []).append(item)
    return list(groups.values())


def merit(cell: Cell) -> float:
    """Higher is better. Inputs, stale scores and times of several runs are not ranked, and have NaN."""
    if cell.column.basis == "input" or cell.stale or cell.machines:
        return math.nan
    if cell.metric == SECONDS:
        return -float(with_interval(cell.value, math.nan, SECONDS)) if math.isfinite(cell.value) else math.nan
    return cell.metric.merit(cell.value)


def places(cells: Iterable[Cell]) -> dict[Cell, int]:
    """Each cell's place among the methods, from 1, by its value as it is shown. A last place is left out."""
    found: dict[Cell, int] = {}
    competing = (cell for cell in cells if not math.isnan(merit(cell)))
    for rivals in grouped(competing, lambda it: (it.grid, it.image, it.condition, it.metric)):
        merits = sorted(set(map(merit, rivals)), reverse=True)
        found |= {cell: place for cell in rivals if (place := merits.index(merit(cell)) + 1) < len(rivals)}
    return found


def position(cell: Cell, axis: str) -> str:
    return dict(zip(AXES, cell.key[2:], strict=True))[axis]


def label(cell: Cell, axis: str, sheet: Sheet) -> Text:
    if axis == "method":
        column = cell.column
        variant = "" if column.primary else f"A variant, compared with the printed column {column.printed}."
        return Text(column.label, marks=sheet.marks([*column.notes, variant]))
    if axis == "metric":
        return Text(cell.metric.heading)
    return Text(condition_label(cell.condition) if axis == "condition" else cell.image)


def ours(cell: Cell, sheet: Sheet, *, bold: bool = False) -> Text:
    """Our value with its interval, or a gap with its reason."""
    if math.isnan(cell.value):
        return Text("failed" if cell.failed else GAP, marks=sheet.marks([cell.gap and f"No value: {cell.gap}."]))
    notes = [
        _CALIBRATION if cell.calibration else "",
        _STALE if cell.stale else "",
        f"Timed on {' and '.join(cell.machines)}." if cell.machines else "",
    ]
    return Text(with_interval(cell.value, cell.margin, cell.metric), bold, sheet.marks(notes))


def printed_note(note: str) -> str:
    tag, _, reason = note.partition(": ")
    if tag == "source":
        return f"Quoted from {reason}"
    return f"In print ({tag.replace('_', ' ')}): {reason.rstrip('.')}." if reason else f"In print: {note}"


def new_sheet(table: Experiment, suffix: str = "", caption: str = "") -> Sheet:
    name = f"table{table.number}" if table.number else "scores"
    return Sheet(name + suffix, table.title, f"{table.spec.caption} {caption}".strip())


def remarks(plan: Plan, table: Experiment, cells: list[Cell], altered: set[tuple[str, str]]) -> list[str]:
    """What a reader must know of how these scores were made."""
    lines = [line for grid in table.grids for line in grid_remarks(grid, cells)]
    if len(seeds := plan.request.seeds) > 1:
        lines.append(f"Each value is the mean of {len(seeds)} draws of noise, with its {CONFIDENCE:.0%} interval.")
    if names := dict.fromkeys(cell.image for cell in cells if (cell.dataset, cell.image) in altered):
        lines.append(f"Not the published pixels, and so without a verdict: {', '.join(names)}.")
    return distinct([*lines, MIXED_TIMES if any(cell.machines for cell in cells) else ""])


def grid_remarks(grid: Grid, cells: list[Cell]) -> list[str]:
    whole, lines = grid.whole, list(grid.spec.notes)
    if grid.crop:
        verdict = ", which get no verdict" if grid.is_cropped else ""
        part = f"{grid.dataset.label}: on" if any(cell.grid.crop != grid.crop for cell in cells) else "On"
        lines.append(f"{part} centre crops of {grid.crop} × {grid.crop} pixels{verdict}.")
    if grid.border:
        width = f"as wide as the {grid.border}" if isinstance(grid.border, str) else f"of {grid.border} pixels"
        lines.append(f"A border {width} is not scored.")
    sizes = {
        kind: (len(getattr(grid, kind)), len(getattr(whole, kind))) for kind in ("images", "conditions", "columns")
    }
    if parts := [f"{run} of {declared} {kind}" for kind, (run, declared) in sizes.items() if run < declared]:
        lines.append(f"A partial run on {grid.dataset.label}: {', '.join(parts)}.")
    if any(c.image == AVERAGE and not c.gap for c in cells) and grid.spec.average == "pooled":
        lines.append("As in the paper, the average is the PSNR of the images' mean squared error.")
    if scoring := _SCORINGS.get(grid.spec.scoring):
        lines.append(scoring)
    for metric in grid.metrics:
        if metric.name in grid.spec.variants and any(cell.metric == metric for cell in cells):
            lines.append(f"{metric.label} on {grid.dataset.label}: {metric.variant.label}.")
    return lines
