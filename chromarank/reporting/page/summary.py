"""The report's account of a run: why cells differ from print, and how each method was set up."""

from dataclasses import dataclass
from statistics import fmean

from chromarank.catalogue.about import CalibrationImage, When
from chromarank.catalogue.methods import DEGRADED, Method
from chromarank.catalogue.parameters import AUTO
from chromarank.reporting.tables.cells import grouped
from chromarank.reporting.tables.sheet import condition_label
from chromarank.reproduce.comparison import DIFFERING, Cell
from chromarank.reproduce.planning.plan import Plan
from chromarank.storage.digest import as_text, digest

_SOURCES = {"paper": "the paper", "code": "the authors' code", "fitted": "fitted to print", "project": "this project"}


@dataclass(frozen=True)
class Discrepancy:
    """The cells of one method that differ from print for one reason."""

    method: str
    tables: list[str]
    counts: dict[str, int]  # by verdict
    decibels: float | None  # the mean difference of those that are PSNRs
    reason: str


def discrepancies(plan: Plan, cells: list[Cell]) -> list[Discrepancy]:
    """Those of primary columns first, and then the largest."""
    titles = {table.number: table.title for table in plan.tables}
    differing = [cell for cell in cells if cell.verdict in DIFFERING and cell.is_entry]
    blocks, found = grouped(differing, lambda cell: (cell.column.name, cell.reason)), []
    for block in sorted(blocks, key=lambda block: (not block[0].column.primary, -len(block))):
        column, differences = block[0].column, [cell.difference for cell in block if cell.metric.name == "psnr"]
        found.append(
            Discrepancy(
                column.label + ("" if column.primary else ", a variant"),
                list(dict.fromkeys(titles[cell.table] for cell in block)),
                {verdict: sum(cell.verdict == verdict for cell in block) for verdict in DIFFERING},
                fmean(differences) if differences else None,
                block[0].reason or "Unexplained.",
            )
        )
    return found


@dataclass(frozen=True)
class Setup:
    method: Method
    parameters: list[tuple[str, str, str]]  # name, value and source
    notes: list[str]
    featured: bool  # the paper's own method, or one of its variants


def setups(plan: Plan) -> list[Setup]:
    """Of each method that is part of the run, the paper's own first."""
    notes: dict[str, list[str]] = {}
    methods: dict[str, tuple[Method, bool]] = {}
    for column in (column for grid in plan.grids for column in grid.columns):
        if column.method and column.name != DEGRADED:
            key = digest(column.name, column.method.changes)
            methods.setdefault(key, (column.method, not plan.has_paper or plan.paper.proposes(column.printed)))
            notes.setdefault(key, []).extend(column.notes)
    found = [
        Setup(
            method,
            [(name, _value(method, name), _source(method, name)) for name in method.parameters],
            list(dict.fromkeys([*method.about.departures, *notes[key], *_calibration(method)])),
            featured,
        )
        for key, (method, featured) in methods.items()
    ]
    return sorted(found, key=lambda each: (each.method.name != plan.paper.method, not each.featured))


def _calibration(method: Method) -> list[str]:
    def named(each: CalibrationImage) -> str:
        return f"{each.image} ({condition_label(each.condition)})" if each.condition else each.image

    sets = method.about.calibrated_on.items()
    return [f"Calibrated on these images of {dataset}: {', '.join(map(named, images))}." for dataset, images in sets]


def _value(method: Method, name: str) -> str:
    if (value := method.parameters[name]) != AUTO:
        return _plain(value)
    presets = [preset for preset in method.about.presets if name in preset.values]
    if len({_plain(preset.values[name]) for preset in presets}) == 1:
        return _plain(presets[0].values[name])
    return "; ".join(f"{_plain(preset.values[name])} {_when(preset.when)}" for preset in presets)


def _plain(value: object) -> str:
    return f"{value:.6g}" if isinstance(value, float) else as_text(value)


def _when(when: When) -> str:
    words = []
    for key, value in when.model_dump(exclude_defaults=True).items():
        special = {"sigma_up_to": f"σ ≤ {as_text(value)}", "colour": "colour" if value else "grey"}
        words.append(special.get(key, f"{as_text(value)} {key}".removesuffix(" degradation")))
    return f"({', '.join(words) or 'otherwise'})"


def _source(method: Method, name: str) -> str:
    if name in method.changes:
        return "changed for this run"
    sources = [_SOURCES.get(source, source) for source, names in method.about.sources.items() if name in names]
    return ", ".join(sources) or "not stated"
