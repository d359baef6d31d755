"""Show how far a run is: as a bar in a terminal, and as one line for each trial in a log."""

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, TextColumn

from chromarank.reproduce.console import messages
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.runner import Runner
from chromarank.reproduce.running.timing import duration


class Queue:
    """The trials that remain to be finished."""

    def __init__(self, runner: Runner, trials: list[Trial]) -> None:
        self._runner = runner
        self._waiting = dict.fromkeys(trial for trial in trials if runner.can_finish(trial))
        self._total = len(self._waiting)
        self._spent = 0.0  # in estimated seconds

    def finish(self, trials: list[Trial]) -> None:
        """Smaller images go first, so that a run that is stopped early has as many cells as it could."""
        due = [trial for trial in dict.fromkeys(trials) if trial in self._waiting]
        with self._bar() as bar:
            task, left, next_estimate = bar.add_task("", left=""), 0.0, -math.inf
            for trial in sorted(due, key=lambda trial: self._runner.outcomes[trial].samples):
                if time.monotonic() > next_estimate:  # with thousands of quick trials, not for each of them
                    left, next_estimate = sum(map(self._runner.time_needed, self._waiting)), time.monotonic() + 1
                count = f"{self._total - len(self._waiting) + 1}/{self._total}"
                doing = f"{count} {trial.method.name} on {trial.case.image}, {trial.case.condition}"
                remains = f"about {duration(left)} left"
                bar.update(task, description=doing, completed=self._spent, total=self._spent + left, left=remains)
                if bar.disable:
                    messages.print(f"{doing} ({remains})")
                self._runner.finish(trial)
                self._spent += self._runner.time_needed(trial)
                del self._waiting[trial]

    @contextmanager
    def _bar(self) -> Iterator[Progress]:
        columns = BarColumn(), TextColumn("{task.fields[left]}"), TextColumn("{task.description}", markup=False)
        bar = Progress(*columns, console=messages, transient=True, disable=not messages.is_terminal)
        if bar.disable:
            yield bar
        else:
            with bar:
                yield bar
