"""The order in which trials are finished, and which of them run side by side."""

from collections.abc import Generator, Iterable

from chromarank.catalogue.methods import Method
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.runner import Runner
from chromarank.runtime.execution import current, execution, side_by_side


def due_among(runner: Runner, trials: Iterable[Trial]) -> list[Trial]:
    """Smaller images go first, so that a run that is stopped early has as many cells as it could."""
    return sorted(filter(runner.can_finish, trials), key=lambda trial: runner.outcomes[trial].samples)


def finishing(runner: Runner, due: list[Trial]) -> Generator[Trial, None, None]:
    """Finish the trials, and yield each as it ends."""
    together = _together(runner, due) if runner.load.trials > 1 else {}
    yield from side_by_side(runner.finish, together, *runner.load)
    with execution(runner.load.threads, current().backend):
        for trial in due:
            if trial not in together:
                runner.finish(trial)
                yield trial


def time_left(runner: Runner, due: Iterable[Trial]) -> float:
    return sum(map(runner.time_needed, due)) / runner.load.trials


def _together(runner: Runner, due: list[Trial]) -> dict[Trial, None]:
    """All but those that wait for another's result under the same cache key, or whose method cannot be prepared."""
    by_key: dict[str, Trial] = {}
    ready: dict[Method, bool] = {}
    for trial in due:
        key, method = runner.outcomes[trial].key, trial.method
        if method not in ready and not runner.cache.has_image(key):
            ready[method] = runner.warm_up(trial)
        if ready.get(method, True):
            by_key.setdefault(key, trial)
    return dict.fromkeys(by_key.values())
