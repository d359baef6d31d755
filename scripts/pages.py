"""Write the pages that are made from results/. Run it in the repository's root, after the record has changed."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pandas as pd

from chromarank.commands.job import request_of
from chromarank.reproduce.comparison import JUDGED, Cell
from chromarank.reproduce.planning.plan import Plan, make_plan
from chromarank.reproduce.published.values import AVERAGE, KEY
from chromarank.reproduce.results import Results, collect
from chromarank.reproduce.running.runner import Runner
from chromarank.reproduce.statistics import standings
from chromarank.reproduce.store.trials_file import FILE, read_trials
from chromarank.runtime.execution import execution
from chromarank.runtime.timing import duration

PAPERS = ("wtnn", "mcwsnm", "wtstp", "tvlt", "qwnnm")
RANKED_AT = "sigma=25"

_MARKED = re.compile(r"(<!-- (\w+) -->\n).*?(?=<!-- /\2 -->)", re.DOTALL)
_BENCHMARK_FILES = "comparison.csv", "scores.csv"


def recorded_results(folder: Path) -> Results:
    """A recorded paper as it was stored. Nothing is run or checked, and no image is needed."""
    request = request_of([f"+paper={folder.name}", f"recorded={folder.as_posix()}", "action=plan", "figures=[]"])
    with execution(request.threads):
        return collect(Runner(make_plan(request)))


def scoreboard(results: Path) -> str:
    lines = [
        "| Paper | Cells run | Judged | Match | Better | Worse | Mean PSNR difference | Run time |",
        "| :-- | --: | --: | --: | --: | --: | --: | --: |",
        *(_line(results / paper) for paper in PAPERS if (results / paper / FILE).is_file()),
    ]
    return "\n".join(lines) + "\n"


def _compared(folder: Path) -> tuple[Plan, list[Cell], pd.DataFrame]:
    """A recorded paper's plan, the cells of its tables, and its comparison.csv by their keys."""
    results = recorded_results(folder)
    comparison = pd.read_csv(folder / "comparison.csv", dtype=dict.fromkeys(KEY, str)).set_index(KEY)
    return results.plan, results.cells, comparison


def _line(folder: Path) -> str:
    """A cell is one printed value of a primary column, other than an average or a quotation. Those that are judged
    leave out the errata and the calibration images."""
    plan, cells, comparison = _compared(folder)
    due = [it for it in cells if it.printed and it.column.primary and it.column.method and it.image != AVERAGE]
    ran = comparison.reindex([cell.key for cell in due])["value"].count()
    judged = comparison.reindex([cell.key for cell in due if cell.counts])
    judged = judged[judged["verdict"].isin(JUDGED)]
    shares = [f"{(judged['verdict'] == verdict).mean():.0%}" if len(judged) else "–" for verdict in JUDGED]
    differences = judged.loc[judged.index.get_level_values("metric") == "psnr", "difference"]
    difference = f"{differences.mean():+z.2f} dB" if len(differences) else "–"
    time = duration(sum(each.seconds for each in read_trials(folder).values()))
    paper = f"[{plan.paper.label}](results/{folder.name})"
    return f"| {' | '.join([paper, f'{ran} of {len(due)}', str(len(judged)), *shares, difference, time])} |"


def agreement(results: Path, paper: str) -> str:
    """For each method, data set and degradation, the judged PSNRs of single images, calibration images aside."""
    plan, cells, comparison = _compared(results / paper)
    grids = {grid.name: grid for table in plan.tables for grid in table.grids}
    judged = comparison.loc[comparison["verdict"].isin(JUDGED), "difference"].to_dict()
    blocks: dict[tuple[str, str, str], list[Cell]] = {}
    for cell in cells:
        if cell.key in judged and cell.metric.name == "psnr" and cell.is_entry and not cell.calibration:
            blocks.setdefault((cell.dataset, grids[cell.grid].spec.degradation.name, cell.column.name), []).append(cell)
    lines = [
        "| Tables | Images | Method | Cells | Within 0.3 dB | Mean | RMS | Largest |",
        "| :-- " * 3 + "| --: " * 5 + "|",
    ]
    for (dataset, _, method), block in blocks.items():
        gaps = pd.Series([judged[cell.key] for cell in block])
        numbers = ", ".join(dict.fromkeys(grids[cell.grid].spec.label or cell.table for cell in block))
        name = f"`{method}`" if block[0].column.primary else f"(`{method}`)"
        sizes = f"{gaps.mean():+z.2f} | {(gaps**2).mean() ** 0.5:.2f} | {max(gaps, key=abs):+z.2f}"
        lines.append(f"| {numbers} | `{dataset}` | {name} | {len(gaps)} | {(gaps.abs() <= 0.3).sum()} | {sizes} |")
    return "\n".join(lines) + "\n"


def ranking(results: Path) -> str:
    """The benchmark's colour means at one level, from the best down, and the times on its last set."""
    grids = next(it for it in recorded_results(results / "benchmark").plan.tables if it.number == "colour").grids
    cells, scores = (pd.read_csv(results / "benchmark" / name, dtype={"image": str}) for name in _BENCHMARK_FILES)
    cells = cells.query("table == 'colour' and condition == @RANKED_AT and metric == 'psnr' and image == @AVERAGE")
    cells, scores = cells.set_index(["method", "dataset"]), scores[scores["dataset"] == grids[-1].dataset.name]
    times = scores.query("condition == @RANKED_AT and metric == 'seconds'").groupby("method")
    columns, datasets = {column.name: column for column in grids[0].columns}, [grid.dataset.name for grid in grids]
    by_method = {name: cells["value" if it.method else "published"].get(name) for name, it in columns.items()}
    means = pd.DataFrame(by_method, datasets, dtype=float).T.dropna(how="all")
    header = f"| Method | Trained | {' | '.join(grid.dataset.label for grid in grids)} | Seconds |"
    lines = [header, "| :-- | :-- |" + " --: |" * (len(grids) + 1)]
    for name in standings(means).sort_values(ascending=False, kind="stable").index:
        column, values = columns[name], ["–" if pd.isna(mean) else f"{mean:.2f}" for mean in means.loc[name]]
        seconds = f"{times['value'].mean()[name]:.1f}" if column.method else "quoted"
        lines.append(f"| {' | '.join([column.label, 'yes' if column.trained else 'no', *values, seconds])} |")
    return "\n".join(lines) + "\n"


GENERATED: dict[str, Callable[[Path], str]] = {"scoreboard": scoreboard, "ranking": ranking}
GENERATED |= {paper: partial(agreement, paper=paper) for paper in PAPERS}
PAGES = ("README.md", *(f"docs/papers/{paper}.md" for paper in PAPERS))


def regenerated(page: str, results: Path) -> str:
    """A table stands between the lines <!-- its name --> and <!-- /its name -->."""
    return _MARKED.sub(lambda found: found[1] + GENERATED[found[2]](results), page)


def write_pages(root: Path) -> None:
    for page in (root / name for name in PAGES):
        page.write_text(regenerated(page.read_text("utf-8"), root / "results"), "utf-8", newline="\n")


if __name__ == "__main__":
    write_pages(Path())
