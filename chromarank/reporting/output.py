"""Write all that a run shows into its folder."""

import shutil
from dataclasses import dataclass, field
from pathlib import Path

from chromarank.reporting import files
from chromarank.reporting.claims.verdicts import ClaimVerdict, claims_sheet, judge_claims
from chromarank.reporting.figures.saved import figures_of
from chromarank.reporting.page.writing import write_report
from chromarank.reporting.tables.sheet import Sheet
from chromarank.reporting.tables.sheets import sheets_of
from chromarank.reproduce import comparison
from chromarank.reproduce.results import Results
from chromarank.reproduce.scores import as_written
from chromarank.runtime.processes import Pool


@dataclass(frozen=True)
class Written:
    claims: list[ClaimVerdict] = field(default_factory=list)
    summaries: list[Sheet] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)  # figures that are missing, and why


def check_declarations(unscored: Results) -> None:
    """A fault in a claim or in a table of parameters shows now, and not after hours of work."""
    judge_claims(unscored)
    for table in unscored.plan.tables:
        if table.lists_parameters:
            sheets_of(unscored, table)


def write_output(results: Results, whole: Results, folder: Path, pool: Pool, *, is_checked: bool) -> Written:
    """The two CSV files have the `whole` of what the folder holds. A shard has only scores to write."""
    files.write_csv(folder / "scores.csv", as_written(whole.scores, is_checked=is_checked))
    written, plots = Written(), list[str]()
    if not results.plan.request.shard:
        files.write_csv(folder / "comparison.csv", whole.comparison[comparison.COLUMNS])
        written, plots = _present(results, folder, pool)
    files.write_json(folder / "provenance.json", results.provenance | {"notices": results.notices, "plots": plots})
    return written


def _present(results: Results, folder: Path, pool: Pool) -> tuple[Written, list[str]]:
    """Also returns the figures' files that hold no picture, and so may be published with the scores."""
    claims, sheets = judge_claims(results), {table: sheets_of(results, table) for table in results.plan.tables}
    files.write_sheets(folder, [sheet for each in sheets.values() for sheet in each])
    if claims:
        files.write_sheets(folder, [claims_sheet(claims, results.notices)], formats=[".md"])
    figures = figures_of(results, folder, pool)
    if earlier := results.pictures.figures:
        for name in (name for each in figures if each.shows_images for name in each.files):
            if (earlier / name).is_file() and not (earlier / name).is_symlink():
                shutil.copyfile(earlier / name, folder / name)
    write_report(folder, results, sheets, figures, claims)
    plots = [name for each in figures if not (each.shows_images or each.fault) for name in each.files]
    summaries = [it for each in sheets.values() for it in each if it.bare and it.blocks]
    return Written(claims, summaries, [each.complaint for each in figures if each.fault]), plots
