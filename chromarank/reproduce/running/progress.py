"""Work through the trials, and show how far they are: as a bar in a terminal, and as a line now and then in a log."""

import math
import time
from contextlib import nullcontext

from rich.progress import BarColumn, Progress, TextColumn

from chromarank.core.console import messages
from chromarank.core.timing import duration
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.runner import Runner

_SECONDS_BETWEEN_LINES = 10


def finish_all(runner: Runner, trials: list[Trial]) -> None:
    """Smaller images go first, so that a run that is stopped early has as many cells as it could."""
    due = sorted(filter(runner.can_finish, trials), key=lambda trial: runner.outcomes[trial].samples)
    columns = BarColumn(), TextColumn("{task.fields[left]}"), TextColumn("{task.description}", markup=False)
    bar = Progress(*columns, console=messages, transient=True, disable=not messages.is_terminal)
    task, spent, next_update = bar.add_task("", left=""), 0.0, -math.inf
    with nullcontext() if bar.disable else bar:
        for done, trial in enumerate(due):
            if time.monotonic() > next_update:  # with thousands of quick trials, not for each of them
                left = sum(map(runner.time_needed, due[done:]))
                doing = f"{done + 1}/{len(due)} {trial.method.name} on {trial.case.image}, {trial.case.condition}"
                remains = f"about {duration(left)} left"
                bar.update(task, description=doing, completed=spent, total=spent + left, left=remains)
                if bar.disable:
                    messages.print(f"{doing} ({remains})")
                next_update = time.monotonic() + (_SECONDS_BETWEEN_LINES if bar.disable else 0.3)
            runner.finish(trial)
            spent += runner.time_needed(trial)
    runner.leave_pending()
