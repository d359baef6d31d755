"""Keep results/ true. Each command takes the names of papers, and without any it takes all that are recorded.

check    fail if a recorded score is stale
record   record what the cache has finished, and run no method; this is the default for a paper
update   run the stale trials again, and then record; with --missing, also those that have never run
time     run the chosen trials afresh in one run, so that their times can be compared, and then record
spot     restore a few real images of each method afresh, since a probe can miss a fault that needs a large image
docs     only rewrite the tables of results in the README and the manual, as `update` does too
"""

import argparse
import json
import random
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import chromarank
from chromarank.errors import InputError
from chromarank.reproduce.config.composing import request_of
from chromarank.reproduce.planning.plan import make_plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.job import Job
from chromarank.reproduce.running.measures import score
from chromarank.reproduce.running.runner import Runner
from chromarank.reproduce.store.entries import STALE, Outcome, StoredTrial
from chromarank.reproduce.store.folder import PROVENANCE, TRIALS, Record, read_folder, save_record
from chromarank.runtime.console import show_log
from chromarank.runtime.execution import execution
from chromarank.runtime.processes import process_pool

COMMANDS = ("check", "record", "update", "time", "spot", "docs")
SPOT_DECIBELS = 0.01


class Updater(Runner):
    """It runs the stale trials, and those that have never run only if it is told to."""

    runs_missing = False

    def jobs(self) -> Iterator[Job]:
        for job in super().jobs():
            found = self.outcomes[job.wanted.trial.name]
            if STALE in found.states.values() or (self.runs_missing and not found.shown):
                yield job


@contextmanager
def runner_of(
    paper: str, overrides: Sequence[str], results: Path | None = Path("results"), *, use_cache: bool = True
) -> Iterator[tuple[Updater, Record]]:
    """Without `results`, nothing is taken from the record."""
    with tempfile.TemporaryDirectory() as out:
        request = request_of([f"+paper={paper}", f"out={out}", *overrides])
        is_recorded = results and (results / paper / TRIALS).is_file()
        recorded = read_folder(results / paper, request) if results and is_recorded else Record()
        with execution(request.threads):
            yield Updater(make_plan(request), recorded=[recorded], use_cache=use_cache), recorded


def stale(paper: str, *overrides: str, results: Path = Path("results")) -> list[str]:
    """The recorded scores that no longer hold, or that the paper no longer has, whatever the cache knows."""
    with runner_of(paper, ["action=plan", *overrides], results, use_cache=False) as (runner, recorded):
        for _ in runner.jobs():  # going through them judges every trial, and runs none
            pass
    outcomes = runner.outcomes.items()
    found = [f"{name} {key}" for name, it in outcomes for key, state in it.states.items() if state == STALE]
    lost = {name for name, it in recorded.outcomes.items() if it.shown} - {name for name, it in outcomes if it.shown}
    return found + [f"{name} (no longer a trial of the paper)" for name in sorted(lost) if not overrides]


def update(paper: str, *overrides: str, missing: bool = False, afresh: bool = False) -> None:
    """The overrides choose among the trials to run. The whole paper is then recorded, from the cache."""
    results = None if afresh else Path("results")
    with runner_of(paper, overrides, results, use_cache=not afresh) as (runner, _), process_pool() as pool:
        runner.runs_missing = missing or afresh
        runner.run(pool)
    record(paper)


def record(paper: str, *overrides: str) -> None:
    """Copy the scores, the tables and the plots. Pictures of the papers' test images are not ours to publish."""
    out, target = Path("outputs", "record", paper), Path("results", paper)
    shutil.rmtree(out, ignore_errors=True)
    earlier = [f"recorded={target.as_posix()}"] if (target / TRIALS).is_file() else []
    arguments = [f"+paper={paper}", "action=report", *earlier, *overrides, f"out={out.as_posix()}"]
    scores = chromarank.run(*arguments)
    provenance = json.loads((out / PROVENANCE).read_bytes())
    if provenance["notices"] or provenance["altered"] or (scores["status"] == "failed").any():
        raise InputError(f"only current scores on the published images are recorded, so {target} stays as it is")
    for folder in ("tables", "figures"):
        shutil.rmtree(target / folder, ignore_errors=True)
    shutil.copytree(out / "tables", target / "tables")
    for name in ("scores.csv", "comparison.csv", PROVENANCE, *provenance["plots"]):
        (target / name).parent.mkdir(exist_ok=True)
        shutil.copyfile(out / name, target / name)
    written = read_folder(out, request_of(arguments))
    outcomes = {name: replace(outcome, picture=None) for name, outcome in written.outcomes.items()}
    save_record(replace(written, outcomes=outcomes, originals={}), target, target)


def spot_check(paper: str, *overrides: str, cells: int, seconds: float) -> list[str]:
    """For each method, a few trials that took at most so long, or else its quickest. Returns those that moved."""
    moved = []
    with runner_of(paper, overrides) as (runner, recorded):
        by_method: dict[str, list[tuple[Trial, StoredTrial]]] = {}
        for trial in runner.plan.trials:
            if stored := recorded.outcomes.get(trial.name, Outcome("skipped")).shown:
                by_method.setdefault(trial.method.name, []).append((trial, stored))
        for trials in by_method.values():
            whole = sorted([it for it in trials if not it[0].case.crop] or trials, key=lambda it: it[1].seconds or 0)
            quick = [it for it in whole if (it[1].seconds or 0) <= seconds] or whole[:1]
            for trial, stored in random.sample(quick, min(cells, len(quick))):
                given, measure = runner.inputs(trial.case), score(trial, trial.metrics[0])
                observation = trial.column.observed(given.observation)
                now = measure(given.clean, observation, trial.method.prepared()(observation))
                if isinstance(now, float) and isinstance(then := stored.scores[measure.key].value, float):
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
    command, *papers = words if words[0] in COMMANDS else ["record", *words]
    for paper in papers or sorted(path.parent.name for path in Path("results").glob(f"*/{TRIALS}")):
        if command == "check":
            faults += stale(paper, *overrides)
        elif command == "spot":
            faults += spot_check(paper, *overrides, cells=options.cells, seconds=options.seconds)
        elif command in ("update", "time"):
            update(paper, *overrides, missing=options.missing, afresh=command == "time")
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
