"""Write the pages that are made from results/. Run it in the repository's root, after the record has changed."""

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from chromarank.catalogue.metrics import SECONDS
from chromarank.reporting.claims.judgement import UNTESTED
from chromarank.reporting.claims.verdicts import ClaimVerdict, claims_sentence, judge_claims
from chromarank.reporting.page.summary import discrepancies
from chromarank.reporting.tables.cells import grouped
from chromarank.reporting.tables.markdown import escaped, markdown_block
from chromarank.reporting.tables.means import columns_in_order, means_of
from chromarank.reporting.tables.scoreboard import Scoreboard, Tally
from chromarank.reporting.tables.sheet import GAP, Block, Text, condition_label, number
from chromarank.reproduce.comparison import Cell, is_one_run, machine_of
from chromarank.reproduce.config.composing import request_of
from chromarank.reproduce.planning.plan import Experiment
from chromarank.reproduce.results import Results
from chromarank.reproduce.statistics import average
from chromarank.reproduce.store.folder import read_folder

# The second sentence of each paper's finding. Its numbers are those of the record's judged PSNRs, where a key is a
# method, or a method and a table. `cells` says how many are within the tolerance, and `mean` how far
# they lie from print.
FINDINGS = {
    "wtnn": "WTNN's denoising agrees in {cells[wtnn]} cells, but inpainting needs a level that is fitted to print, and "
    "even then WTNN's agrees in only {cells[pnp_wtnn_strong]}.",
    "mcwsnm": "On real noise MCWSNM, run as in its authors' code, agrees in {cells[mcwsnm_released]} cells and "
    "differs from print by {mean[mcwsnm_released]} on average, although NCSR agrees in {cells[ncsr]}.",
    "wtstp": "With its unstated settings calibrated, WTSTP agrees in {cells[wtstp 1]} cells on grey images and in "
    "{cells[wtstp 2]} on colour ones, but on mixed noise it differs from print by {mean[wtstp 3]} on average.",
    "tvlt": "With its printed weights TVLT is {mean[tvlt_printed]} from print on the images tried, and it takes a "
    "fitted variant with an isotropic total variation to agree in {cells[tvlt_isotropic]} cells.",
    "qwnnm": "The real SVD that the authors' code computes agrees in {cells[qwnnm_released]} cells, and the quaternion "
    "SVD that the paper describes in {cells[qwnnm]}, with a mean difference of {mean[qwnnm]}.",
}
BENCHMARK, RANKED_AT = "benchmark", "sigma=25"
TASKS = {"deblur": "Deblurring", "sr": "Super-resolution", "demosaic": "Demosaicking", "completion": "Completion"}

_GENERATED = "<!-- scripts/pages.py writes this page from the record. -->"
_MARKED = re.compile(r"(<!-- (\w+) -->\n).*?(?=<!-- /\2 -->)", re.DOTALL)
_SIGNS = {"better": "▲", "worse": "▼", "suspect": "?"}
_MOST_ROWS_UNFOLDED = 30


def recorded_results(folder: Path) -> Results:
    """A recorded paper as it was stored. Nothing is run or checked, and no image is needed."""
    return Results.of(read_folder(folder, request_of([])))


def pages(root: Path) -> dict[Path, str]:
    """The text that each page should have. In the README, a table stands between <!-- name --> and <!-- /name -->."""
    papers = {name: recorded_results(root / "results" / name) for name in FINDINGS}
    claims = {name: judge_claims(results) for name, results in papers.items()}
    benchmark = recorded_results(root / "results" / BENCHMARK)
    tables = {"scoreboard": scoreboard(papers, "results/"), "ranking": ranking(benchmark), "tasks": tasks(benchmark)}
    readme = (root / "README.md").read_text("utf-8")
    found = {
        root / "README.md": _MARKED.sub(lambda marked: f"{marked[1]}{tables[marked[2]]}\n", readme),
        root / "results/README.md": _page(index(papers, claims)),
    }
    for name, results in papers.items():
        folder = root / "results" / name
        found[folder / "README.md"] = _page(paper_page(results, claims[name], FINDINGS[name], folder))
    return found


def scoreboard(papers: dict[str, Results], prefix: str) -> str:
    """A row for each paper, whose folder is `prefix` and its name, and one for all together."""
    boards = {name: Scoreboard.of(results.plan.paper, results.cells) for name, results in papers.items()}
    groups = {
        f"[{escaped(papers[name].plan.paper.label)}]({prefix}{name})": (it.own, it.rivals, it.other_metrics, it.inputs)
        for name, it in boards.items()
    }
    together = [Tally([cell for tally in each for cell in tally.cells]) for each in zip(*groups.values(), strict=True)]
    lines = [
        "| Paper | Restored PSNR cells that match with nothing fitted | Its own method | Its rivals "
        "| Fitted PSNR cells that agree | Other metrics | Inputs |",
        "| :-- |" + " --: |" * 6,
    ]
    for name, (own, rivals, *others) in (*groups.items(), ("All", together)):
        restored = Tally(own.cells + rivals.cells)
        fitted = Tally([cell for cell in restored.cells if cell.column.basis == "fitted"])
        texts = [tally.fraction if tally.cells else GAP for tally in (own, rivals, *others)]
        texts.insert(2, f"{fitted.count('fitted')} of {len(fitted.cells)}" if fitted.cells else GAP)
        counts = f"**{restored.percent}%** ({restored.fraction}) | {' | '.join(texts)}"
        lines.append(f"| {name} | {counts.replace(' of ', '/')} |")
    return "\n".join(lines)


def ranking(results: Results) -> str:
    """The benchmark's colour means at one level, from the best down, and the times of its figure."""
    table = next(table for table in results.plan.tables if table.number == "colour")
    means = [it for it in means_of(results.cells_of(table)) if (it.condition, it.metric.name) == (RANKED_AT, "psnr")]
    values = {(mean.column.name, mean.grid): mean.value for mean in means}
    times = results.scores_of(results.plan.figures[0].grids)
    times = times[(times["condition"] == RANKED_AT) & (times["metric"] == SECONDS.name) & times["value"].notna()]
    rows = []
    for column in columns_in_order(table, means):
        seconds = times.loc[times["method"] == column.name, "value"].mean()
        psnrs = [number(values[column.name, grid], 2) for grid in table.grids]
        rows.append([column.label, "yes" if column.trained else "no", *psnrs])
        rows[-1].append(number(seconds, 1) if column.method else "quoted")
    machines = " and ".join(dict.fromkeys(map(machine_of, times.itertuples())))
    note = "The times are of one run on {}." if is_one_run(times) else "The times, taken on {}, are not of one run."
    headings = ["Method", "Trained", *(grid.dataset.label for grid in table.grids), "Seconds"]
    return f"{_table(headings, rows, stub=2)}\n\n{escaped(note.format(machines))}"


def tasks(results: Results) -> str:
    """A line for each further task that is recorded, from the first column of its summary."""
    lines = ["| Task | Test | PnP | Best other untrained | Best trained |", "| :-- | :-- |" + " --: |" * 3]
    for table in (table for table in results.plan.tables if table.number in TASKS):
        first, *_ = means = means_of(results.cells_of(table))
        means = [
            it for it in means if (it.grid, it.condition, it.metric) == (first.grid, first.condition, first.metric)
        ]
        ours = [it for it in means if it.column.name == "pnp"]
        rivals = ([it for it in means if it not in ours and it.column.trained == each] for each in (False, True))
        test = f"{first.grid.dataset.label}, {condition_label(first.condition).removesuffix(', σ = 0')}"
        task = f"[{TASKS[table.number]}](results/{BENCHMARK}/tables/{table.number}_summary.md)"
        lines.append(f"| {task} | {' | '.join(map(escaped, [test, _best(ours, named=False), *map(_best, rivals)]))} |")
    return "\n".join(lines)


def _best(means: list[Cell], *, named: bool = True) -> str:
    if not (best := max((it for it in means if not math.isnan(it.value)), key=lambda it: it.value, default=None)):
        return GAP
    return f"{best.column.label}{'†' * (best.column.method is None)} " * named + number(best.value, 2)


def index(papers: dict[str, Results], claims: dict[str, list[ClaimVerdict]]) -> Iterator[str]:
    yield "# The recorded results"
    yield "Each folder holds the scores of one paper, and a page that sets them beside the printed ones."
    yield scoreboard(papers, "")
    yield (
        "A PSNR matches if it is within 0.3 dB of print. A setting is fitted if it was chosen because it meets the "
        "printed values. Fitted cells count in the totals, and never as matches. Averages, errata, calibration images "
        "and methods that did not run are not judged."
    )
    for name, results in papers.items():
        yield f"## [{escaped(results.plan.paper.label)}]({name})"
        yield finding(results, claims[name], FINDINGS[name])
    yield f"## [The benchmark]({BENCHMARK}/tables)"
    yield "[The manual](../docs/own-method.md#the-benchmark) describes these common tests of the field."


def finding(results: Results, claims: list[ClaimVerdict], template: str) -> str:
    """Three sentences: how much matches, the main reservation, and the verdicts on the claims."""
    chosen: dict[str, list[Cell]] = {}
    for cell in results.cells:
        if cell.is_judged and cell.metric.name == "psnr":
            for key in (cell.column.name, f"{cell.column.name} {cell.table}"):
                chosen.setdefault(key, []).append(cell)
    second = template.format(
        cells={key: _within(cells) for key, cells in chosen.items()},
        mean={key: f"{average([cell.difference for cell in cells]):+z.2f} dB" for key, cells in chosen.items()},
    )
    return escaped(f"{Scoreboard.of(results.plan.paper, results.cells).headline} {second} {claims_sentence(claims)}")


def paper_page(results: Results, claims: list[ClaimVerdict], template: str, folder: Path) -> Iterator[str]:
    plan, paper = results.plan, results.plan.paper
    yield f"# {escaped(paper.label)}: what reproduces"
    yield f"*{escaped(paper.title)}*. {escaped(paper.citation)}."
    yield finding(results, claims, template)
    yield (
        f"[The manual](../../docs/papers/{folder.name}.md) has the method, the departures and the explanations. "
        "[comparison.csv](comparison.csv) has every cell, and [the index](../README.md) has the other papers."
    )
    board = Scoreboard.of(paper, results.cells).sheet()
    yield from ("## Scoreboard", markdown_block(board.blocks[0]), escaped(" ".join(board.remarks)))
    yield from _claims(claims)
    yield "## The tables beside print"
    yield (
        "These are PSNRs in dB. The means and counts are those of the judged cells. In a table of images, each cell "
        "has our value and, in brackets, the printed one: ▲ is better than print, ▼ is worse, ? marks an erratum, and "
        "° marks a calibration image."
    )
    for table in (table for table in plan.tables if not table.lists_parameters):
        yield from _beside_print(table, results.cells_of(table))
        yield from _plot(folder, f"table{table.number}_comparison", f"{table.title}, against the printed values")
    found = discrepancies(plan, results.cells)
    rows = [[it.method, ", ".join(it.tables), *map(str, it.counts.values()), it.reason] for it in found]
    yield "## Why cells differ"
    yield _table(["Method", "Where", "Better", "Worse", "Reason"], rows, stub=5)
    yield "These counts are of all metrics, and include the calibration images."
    plots = [figure for figure in plan.figures if not figure.spec.shows_images]
    yield from ["## The paper's plots, drawn from our scores"] * bool(plots)
    for figure in plots:
        yield f"**{escaped(figure.title)}.** {escaped(figure.spec.caption)}"
        yield from _plot(folder, f"figure{figure.number}", figure.title)


def _claims(claims: list[ClaimVerdict]) -> Iterator[str]:
    yield "## Claims"
    for says, where in dict.fromkeys((claim.says, claim.where) for claim in claims):
        variants = [claim for claim in claims if claim.says == says]
        tested = [claim.evidence for claim in variants if claim.verdict != UNTESTED] or [[]]
        shared = [line for line in tested[0][1:] if all(line in evidence for evidence in tested)]
        yield f"### {escaped(says)}"
        yield "\n".join(
            f"- **{it.verdict.capitalize()}**, judged on {escaped(it.variant)}: "
            + escaped(" ".join(line for line in it.evidence if line not in shared))
            for it in variants
        )
        yield escaped(" ".join([*shared, f"({where})"]))
    yield (
        "A lead is clear if its paired 95% interval excludes zero, and on one image if it exceeds what another draw "
        "of noise could change. [The details](tables/claims.md) give each setting."
    )


def _beside_print(table: Experiment, cells: list[Cell]) -> Iterator[str]:
    """Each method's agreement with print, and then the images, for the variants that stand for printed columns."""
    cells = [cell for cell in cells if cell.metric.name == "psnr" and cell.printed]
    yield f"### {escaped(table.title)}. {escaped(table.spec.caption)}"
    rows = []
    for line in grouped((cell for cell in cells if cell.is_judged), lambda cell: (cell.grid, cell.column)):
        column, differences = line[0].column, [cell.difference for cell in line]
        means = [number(average([getattr(cell, side) for cell in line]), 2) for side in ("value", "published")]
        sizes = [number(it, 2, signed=True) for it in (average(differences), max(differences, key=abs))]
        name = column.label + ", a variant" * (not column.primary)
        rows.append([line[0].grid.dataset.label, name, column.basis, _within(line), *means, *sizes])
    headings = ["Images", "Method", "Basis", "Within 0.3 dB", "Our mean", "Printed mean", "Difference", "Largest"]
    yield _table(headings, rows, stub=3, first_if_it_varies=True)
    blocks = grouped((cell for cell in cells if cell.column.primary), lambda cell: cell.grid)
    lines = [grouped(block, lambda cell: (cell.condition, cell.image)) for block in blocks]
    unfolded = " open" * (sum(map(len, lines)) <= _MOST_ROWS_UNFOLDED)
    yield f"<details{unfolded}><summary>Image by image</summary>"
    for block, found in zip(blocks, lines, strict=True):
        columns = list(dict.fromkeys(cell.column for cell in block))
        rows = []
        for line in found:
            texts = {cell.column: _pair(cell) for cell in line}
            rows.append([condition_label(line[0].condition), line[0].image, *(texts.get(it, GAP) for it in columns)])
        headings = ["Condition", block[0].grid.dataset.label, *(it.label for it in columns)]
        yield _table(headings, rows, stub=2, first_if_it_varies=True)
    yield "</details>"
    yield f"[The full comparison](tables/table{table.number}_comparison.md) has every variant, metric and erratum."


def _pair(cell: Cell) -> str:
    sign = _SIGNS.get(cell.verdict, "")
    return f"{number(cell.value, 2)}{'°' * cell.calibration}{sign} ({number(cell.published, 2)})"


def _within(cells: list[Cell]) -> str:
    return f"{sum(cell.verdict == 'matches' for cell in cells)} of {len(cells)}"


def _plot(folder: Path, name: str, description: str) -> list[str]:
    """The record keeps only the figures that show no test picture."""
    return [f"![{escaped(description)}](figures/{name}.png)"] * (folder / "figures" / f"{name}.png").is_file()


def _table(
    headings: Sequence[str], rows: Sequence[Sequence[str]], *, stub: int, first_if_it_varies: bool = False
) -> str:
    if first_if_it_varies and len({row[0] for row in rows}) == 1:
        return _table(headings[1:], [row[1:] for row in rows], stub=stub - 1)
    return markdown_block(Block("", [[*map(Text, headings)]], [[[Text(text)] for text in row] for row in rows], stub))


def _page(parts: Iterator[str]) -> str:
    return "\n\n".join([_GENERATED, *parts]) + "\n"


def write_pages(root: Path) -> None:
    for path, text in pages(root).items():
        path.write_text(text, "utf-8", newline="\n")


if __name__ == "__main__":
    write_pages(Path())
