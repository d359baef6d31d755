"""Write all that a run shows into its folder."""

from dataclasses import dataclass, field
from pathlib import Path

from chromarank.reporting import files
from chromarank.reporting.claims.verdicts import ClaimVerdict, claims_sheet, judge_claims
from chromarank.reporting.tables.sheet import Sheet
from chromarank.reporting.tables.sheets import sheets_of
from chromarank.reproduce import comparison
from chromarank.reproduce.results import Results
from chromarank.reproduce.scores import as_written


@dataclass(frozen=True)
class Written:
    claims: list[ClaimVerdict] = field(default_factory=list)
    summaries: list[Sheet] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # figures and pictures that are missing, and why


def check_declarations(unscored: Results) -> None:
    """A fault in a claim or in a table of parameters shows now, and not after hours of work."""
    judge_claims(unscored)
    for table in unscored.plan.tables:
        if table.lists_parameters:
            sheets_of(unscored, table)


def write_output(results: Results, folder: Path) -> Written:
    """A shard has only scores to write."""
    files.write_csv(folder / "scores.csv", as_written(results.scores))
    written, plots = (Written(), []) if results.plan.request.shard else _present(results, folder)
    files.write_json(folder / "provenance.json", results.provenance | {"plots": plots})
    return written


def _present(results: Results, folder: Path) -> tuple[Written, list[str]]:
    """Also returns the figures' files that hold no picture, and so may be published with the scores."""
    from chromarank.reporting.figures.drawing import draw_run  # Matplotlib is slow to import
    from chromarank.reporting.page.writing import write_report

    claims, sheets = judge_claims(results), {table: sheets_of(results, table) for table in results.plan.tables}
    files.write_csv(folder / "comparison.csv", results.comparison[comparison.COLUMNS])
    files.write_sheets(folder, [sheet for each in sheets.values() for sheet in each])
    if claims:
        files.write_sheets(folder, [claims_sheet(claims, results.notices)], formats=[".md"])
    faults, figures = files.write_images(folder, results), draw_run(results, folder)
    write_report(folder, results, sheets, figures, claims)
    plots = [name for each in figures if not (each.shows_images or each.fault) for name in each.files]
    return Written(
        claims,
        [it for each in sheets.values() for it in each if it.bare and it.blocks],
        faults + [each.complaint for each in figures if each.fault],
    ), plots
