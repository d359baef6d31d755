"""Keep results/ true. Each command takes the names of papers, and without any it takes all that are recorded.

check    fail if a recorded score is stale
record   record what the cache has finished, and run no method; this is the default for a paper
update   run the stale trials again, and then record; with --missing, also those that have never run
spot     restore a few real images of each method afresh, since a probe can miss a fault that needs a large image
docs     only rewrite the tables of results in the README and the manual, as `update` does too
"""

import argparse
import json
import random
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pandas as pd

import chromarank
from chromarank.commands.job import request_of
from chromarank.errors import InputError
from chromarank.reproduce.comparison import JUDGED, Cell
from chromarank.reproduce.planning.plan import Plan, make_plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.published.values import AVERAGE, KEY
from chromarank.reproduce.results import collect
from chromarank.reproduce.running.progress import finish_all
from chromarank.reproduce.running.runner import Runner
from chromarank.reproduce.statistics import standings
from chromarank.reproduce.store.trials_file import FILE, read_trials
from chromarank.runtime.console import show_log
from chromarank.runtime.execution import execution
from chromarank.runtime.timing import duration

PAPERS = ("wtnn", "mcwsnm", "wtstp", "tvlt", "qwnnm")
SPOT_DECIBELS = 0.01
RANKED_AT = "sigma=25"

_MARKED = re.compile(r"(<!-- (\w+) -->\n).*?(?=<!-- /\2 -->)", re.DOTALL)
_BENCHMARK_FILES = "comparison.csv", "scores.csv"


@contextmanager
def runner_of(paper: str, overrides: Sequence[str], results: Path = Path("results")) -> Iterator[Runner]:
    earlier = [f"recorded={(results / paper).as_posix()}"] if (results / paper / FILE).is_file() else []
    request = request_of([f"+paper={paper}", *earlier, *overrides])
    with execution(request.threads):
        yield Runner(make_plan(request))


def stale(paper: str, *overrides: str, results: Path = Path("results")) -> list[str]:
    """The recorded scores that no longer hold, or that the paper no longer has, whatever the cache knows."""
    with runner_of(paper, ["action=report", *overrides], results) as runner:
        runner.survey(use_cache=False)
    outcomes = runner.outcomes.items()
    found = [
        f"{trial.name} {name}" for trial, it in outcomes for name, score in it.scores.items() if score.record == "stale"
    ]
    lost = runner.recorded.keys() - {trial.name for trial, outcome in outcomes if outcome.scores}
    return found + [f"{name} (no longer a trial of the paper)" for name in sorted(lost) if not overrides]


def update(paper: str, *overrides: str, missing: bool = False) -> None:
    """The overrides choose among the trials to run. The whole paper is then recorded."""
    with runner_of(paper, overrides) as runner:
        runner.survey()
        due = [trial for trial, it in runner.outcomes.items() if it.is_stale or (missing and not it.scores)]
        finish_all(runner, due)
    record(paper)


def record(paper: str, *overrides: str) -> None:
    """Copy the scores, the tables and the plots. Figures that show the papers' test images are not ours to publish."""
    out, target = Path("outputs", paper), Path("results", paper)
    earlier = [f"recorded={target.as_posix()}"] if (target / FILE).is_file() else []
    scores = chromarank.run(f"+paper={paper}", "action=report", *earlier, *overrides)
    provenance = json.loads((out / "provenance.json").read_bytes())
    if provenance["notices"] or provenance["altered"] or (scores["status"] == "failed").any():
        raise InputError(f"only current scores on the published images are recorded, so {target} stays as it is")
    for folder in ("tables", "figures"):
        shutil.rmtree(target / folder, ignore_errors=True)
    shutil.copytree(out / "tables", target / "tables")
    for name in ("scores.csv", "comparison.csv", "provenance.json", FILE, *provenance["plots"]):
        (target / name).parent.mkdir(exist_ok=True)
        shutil.copyfile(out / name, target / name)


def spot_check(paper: str, *overrides: str, cells: int, seconds: float) -> list[str]:
    """For each method, a few trials that took at most so long, or else its quickest. Returns those that moved."""
    moved = []
    with runner_of(paper, overrides) as runner:
        by_method: dict[str, list[Trial]] = {}
        for trial in (trial for trial in runner.plan.trials if trial.name in runner.recorded):
            by_method.setdefault(trial.method.name, []).append(trial)
        for trials in by_method.values():
            whole = [trial for trial in trials if not trial.case.crop] or trials
            whole.sort(key=lambda trial: runner.recorded[trial.name].seconds)
            quick = [trial for trial in whole if runner.recorded[trial.name].seconds <= seconds] or whole[:1]
            for trial in random.sample(quick, min(cells, len(quick))):
                given, measure = runner.inputs(trial.case), runner.measures[trial][0]
                observation = trial.column.observed(given.observation)
                now = measure(given.picture.clean, observation, trial.method.prepared()(observation))
                then = runner.recorded[trial.name].scores[measure.key].value
                if isinstance(now, float) and isinstance(then, float):
                    print(f"{trial.name}: {now:.4f} dB, recorded as {then:.4f}", flush=True)
                    moved += [f"{trial.name} moved by {now - then:+.3f} dB"] * (abs(now - then) > SPOT_DECIBELS)
    return moved


def scoreboard(results: Path) -> str:
    lines = [
        "| Paper | Cells run | Judged | Match | Better | Worse | Mean PSNR difference | Run time |",
        "| :-- | --: | --: | --: | --: | --: | --: | --: |",
        *(_line(results / paper) for paper in PAPERS if (results / paper / FILE).is_file()),
    ]
    return "\n".join(lines) + "\n"


def _compared(folder: Path) -> tuple[Plan, list[Cell], pd.DataFrame]:
    """A recorded paper's plan, the cells of its tables, and its comparison.csv by their keys."""
    with runner_of(folder.name, ["action=plan", "figures=[]"], folder.parent) as runner:
        cells = collect(runner).cells
    return runner.plan, cells, pd.read_csv(folder / "comparison.csv", dtype=dict.fromkeys(KEY, str)).set_index(KEY)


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
    with runner_of("benchmark", ["action=plan", "tables=colour", "figures=[]"], results) as runner:
        grids = runner.plan.tables[0].grids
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("words", nargs="*", help="a command, papers, and overrides such as methods=wtnn")
    parser.add_argument("--missing", action="store_true")
    parser.add_argument("--cells", type=int, default=2, help="for each method, in a spot check")
    parser.add_argument("--seconds", type=float, default=10, help="the longest cell that a spot check prefers")
    options, faults = parser.parse_intermixed_args(), []
    words = [word for word in options.words if "=" not in word] or ["docs"]
    overrides = [word for word in options.words if "=" in word]
    command, *papers = words if words[0] in ("check", "record", "update", "spot", "docs") else ["record", *words]
    for paper in papers or sorted(path.parent.name for path in Path("results").glob(f"*/{FILE}")):
        if command == "check":
            faults += stale(paper, *overrides)
        elif command == "spot":
            faults += spot_check(paper, *overrides, cells=options.cells, seconds=options.seconds)
        elif command == "update":
            update(paper, *overrides, missing=options.missing)
        elif command == "record":
            record(paper, *overrides)
    if command in ("check", "spot"):
        print(*faults[:20], f"{len(faults)} recorded scores no longer hold.", sep="\n")
    else:
        for page in map(Path, PAGES):
            page.write_text(regenerated(page.read_text("utf-8"), Path("results")), "utf-8", newline="\n")
    return int(bool(faults))


if __name__ == "__main__":
    show_log()
    try:
        sys.exit(main())
    except InputError as error:
        sys.exit(f"error: {error}")
