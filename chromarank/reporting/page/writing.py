"""Write report.html. The template escapes every name."""

import dataclasses
import functools
import operator
import shlex
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jinja2

from chromarank.reporting.claims.verdicts import ClaimVerdict
from chromarank.reporting.figures.annotations import sweep_notes
from chromarank.reporting.figures.saved import SavedFigure
from chromarank.reporting.page.embedding import embedded_figure
from chromarank.reporting.page.slider import Slider, slider
from chromarank.reporting.page.summary import discrepancies, setups
from chromarank.reporting.tables.scoreboard import Scoreboard
from chromarank.reporting.tables.sheet import Sheet
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.results import Results
from chromarank.runtime.execution import in_parallel
from chromarank.storage.locations import FORMAT_VERSION


def write_report(
    folder: Path,
    results: Results,
    sheets: dict[Experiment, list[Sheet]],
    saved_figures: list[SavedFigure],
    claims: list[ClaimVerdict],
) -> None:
    plan, methods = results.plan, setups(results.plan)
    datasets = {grid.dataset.name: grid.dataset for grid in plan.grids}
    plain = f"{', '.join(each.method.label for each in methods) or 'The inputs'}: {next(iter(datasets.values())).label}"
    tables = [
        {"sheets": sheets[table], "saved_figures": [saved for saved in saved_figures if saved.table == table.number]}
        for table in plan.tables
    ]
    _write(
        folder,
        saved_figures,
        functools.partial(slider, results),
        title=plan.paper.title or plan.paper.label or plain,
        paper=plan.paper if plan.has_paper else None,
        notices=results.notices,
        scoreboard=Scoreboard.of(plan.paper, results.cells) if plan.paper.published else None,
        discrepancies=discrepancies(plan, results.cells),
        claims=claims,
        tables=tables,
        saved_figures=[saved for saved in saved_figures if saved.table is None],
        setups=methods,
        datasets=list(datasets.values()),
        provenance=results.provenance,
        command=shlex.join(plan.request.overrides),
    )


def write_sweep_report(
    folder: Path, sheets: list[Sheet], saved_figures: list[SavedFigure], provenance: dict[str, Any]
) -> None:
    _write(
        folder,
        saved_figures,
        lambda: None,
        title=f"A sweep over {', '.join(provenance['swept'])}" if provenance["swept"] else "A sweep",
        notices=sweep_notes(provenance),
        tables=[{"sheets": sheets}] if sheets else [],
        saved_figures=saved_figures,
        provenance=provenance,
    )


def _write(folder: Path, figures: list[SavedFigure], slides: Callable[[], Slider | None], **content: Any) -> None:
    """The slider and the figures are decoded and encoded side by side."""
    drawn = {it.name: functools.partial(embedded_figure, it, folder) for it in figures if not it.fault}
    tasks: list[Callable[[], object]] = [slides, *drawn.values()]
    content["slider"], *addresses = in_parallel(operator.call, tasks)
    page = _templates().get_template("report.html.jinja")
    text = page.render(content, format_version=FORMAT_VERSION, addresses=dict(zip(drawn, addresses, strict=True)))
    (folder / "report.html").write_text(text, encoding="utf-8", errors="backslashreplace", newline="\n")


@functools.cache
def _templates() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("templates"))
    templates = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True, lstrip_blocks=True)
    templates.filters["plain"] = dataclasses.asdict
    return templates
