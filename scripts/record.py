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
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import chromarank
from chromarank.commands.job import request_of
from chromarank.errors import InputError
from chromarank.reproduce.planning.plan import make_plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.progress import finish_all
from chromarank.reproduce.running.runner import Runner
from chromarank.reproduce.store.trials_file import FILE
from chromarank.runtime.console import show_log
from chromarank.runtime.execution import execution

SPOT_DECIBELS = 0.01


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
        from pages import write_pages  # the script beside this one

        write_pages(Path())
    return int(bool(faults))


if __name__ == "__main__":
    show_log()
    try:
        sys.exit(main())
    except InputError as error:
        sys.exit(f"error: {error}")
