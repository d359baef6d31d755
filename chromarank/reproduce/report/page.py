"""Write report.html. The template escapes every name."""

import dataclasses
import functools
import shlex
from pathlib import Path
from typing import Any

import jinja2

from chromarank.reproduce.catalogue.library import Node
from chromarank.reproduce.claims.findings import Finding
from chromarank.reproduce.figures.plate import Plate
from chromarank.reproduce.figures.reading import sweep_notes
from chromarank.reproduce.outputs.folder import FORMAT_VERSION
from chromarank.reproduce.report.account import Tally, setups, tolerances
from chromarank.reproduce.report.embedding import embedded_plate
from chromarank.reproduce.report.slider import slider
from chromarank.reproduce.results import Results
from chromarank.reproduce.tables.sheet import Sheet


def write_report(folder: Path, results: Results, plates: list[Plate], claims: list[Finding]) -> None:
    plan, methods = results.plan, setups(results.plan)
    datasets = {grid.dataset.name: grid.dataset for exhibit in plan.exhibits for grid in exhibit.grids}
    plain = f"{', '.join(each.method.label for each in methods) or 'The inputs'}: {next(iter(datasets.values())).label}"
    tables = [
        {
            "title": table.title,
            "sheets": results.sheets(table),
            "tally": Tally.of(results.cells_of(table)),
            "plates": [plate for plate in plates if plate.table == table.number],
        }
        for table in plan.tables
    ]
    _write(
        folder,
        title=plan.paper.get("title", plan.paper.get("label", plain)),
        paper=plan.paper,
        notices=results.notices,
        tally=Tally.of(results.cells) if "published" in plan.paper else None,
        tolerances=tolerances(results.cells),
        claims=claims,
        tables=tables,
        plates=[plate for plate in plates if plate.table is None],
        slider=slider(results),
        setups=methods,
        datasets=list(datasets.values()),
        provenance=results.provenance,
        command=shlex.join(plan.request.overrides),
    )


def write_sweep_report(folder: Path, sheets: list[Sheet], plates: list[Plate], provenance: Node) -> None:
    _write(
        folder,
        title=f"A sweep over {', '.join(provenance['swept'])}" if provenance["swept"] else "A sweep",
        notices=sweep_notes(provenance),
        tables=[{"sheets": sheets}] if sheets else [],
        plates=plates,
        provenance=provenance,
    )


def _write(folder: Path, **content: Any) -> None:
    page = _templates().get_template("report.html.jinja")
    text = page.render(
        content,
        format_version=FORMAT_VERSION,
        address=lambda plate: embedded_plate(plate, folder),
    )
    (folder / "report.html").write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


@functools.cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    templates = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    templates.filters["plain"] = dataclasses.asdict
    return templates
