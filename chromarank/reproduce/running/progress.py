"""Work through the trials, and show how far they are: as a bar in a terminal, and as a line now and then in a log."""

import math
import time
from contextlib import closing, nullcontext

from rich.progress import BarColumn, Progress, TextColumn

from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.runner import Runner
from chromarank.reproduce.running.schedule import due_among, finishing, time_left
from chromarank.runtime.console import messages
from chromarank.runtime.timing import duration

_SECONDS_BETWEEN_LINES = 10


def finish_all(runner: Runner, trials: list[Trial]) -> None:
    due = dict.fromkeys(due_among(runner, trials))
    columns = BarColumn(), TextColumn("{task.fields[left]}"), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=messages, transient=True, disable=not messages.is_terminal)
    task, count, start, next_update = bar.add_task("", left=""), len(due), time.monotonic(), -math.inf
    with nullcontext() if bar.disable else bar, closing(finishing(runner, list(due))) as finished:
        while due:
            if time.monotonic() > next_update:  # with thousands of quick trials, not for each of them
                trial, spent, left = next(iter(due)), time.monotonic() - start, time_left(runner, due)
                place = f"{count - len(due) + 1}/{count}"
                doing = f"{place} {trial.method.name} on {trial.case.image}, {trial.case.condition}"
                remains = f"about {duration(left)} left"
                bar.update(task, description=doing, completed=spent, total=spent + left, left=remains)
                if bar.disable:
                    messages.print(f"{doing} ({remains})")
                next_update = time.monotonic() + (_SECONDS_BETWEEN_LINES if bar.disable else 0.3)
            del due[next(finished)]
    runner.leave_pending()
