"""The trials that are still to run, how long they may take, and the display of that."""

import time
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import nullcontext

from rich.text import Text

from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.store.entries import StoredTrial
from chromarank.runtime.console import messages
from chromarank.runtime.timing import duration

_TYPICAL_SAMPLES = 512 * 512 * 3
_SCORING_COST = 0.2  # processor seconds for a million samples and one metric
_SECONDS_BETWEEN_LINES = 10


class Backlog:
    """A method's time is taken from the `cost` in its YAML, until one of its trials has been measured."""

    def __init__(self, trials: Iterable[Trial]) -> None:
        self._waiting = {trial.name: trial for trial in trials}
        self._kinds = Counter(map(self._kind, self._waiting.values()))
        self._examples = {self._kind(trial): trial for trial in self._waiting.values()}
        self._samples: dict[int | None, int] = {}  # of the latest picture, by its crop
        self._rates: dict[str, float] = {}  # processor seconds for a sample, by method
        self.total = self.count

    @property
    def count(self) -> int:
        return len(self._waiting)

    def seconds(self) -> float:
        """Of one core."""
        return sum(count * self.seconds_for(self._examples[kind]) for kind, count in self._kinds.items())

    def seconds_for(self, trial: Trial) -> float:
        crop = trial.case.crop
        samples = self._samples.get(crop, 3 * crop**2 if crop else _TYPICAL_SAMPLES)
        rate = self._rates.get(trial.method.name, trial.method.about.cost / 1e6)
        return samples * (rate + len(trial.metrics) * _SCORING_COST / 1e6)

    def note_size(self, trial: Trial, samples: int) -> None:
        self._samples[trial.case.crop] = samples

    def remove(self, trial: Trial, stored: StoredTrial | None = None, samples: int = 0) -> None:
        if self._waiting.pop(trial.name, None):
            self._kinds[self._kind(trial)] -= 1
        if stored and stored.seconds and samples:
            rate = stored.seconds * (stored.run.threads or 1) / samples
            self._rates[trial.method.name] = (rate + self._rates.get(trial.method.name, rate)) / 2

    @staticmethod
    def _kind(trial: Trial) -> tuple[str, int | None]:
        return trial.method.name, trial.case.crop


def show_progress(finished: Iterator[Trial], backlog: Backlog, cores: int) -> None:
    """Work through the trials, with a status line in a terminal, and a line now and then in a log."""
    last = time.monotonic()
    with messages.status("Preparing the images") if messages.is_terminal else nullcontext() as status:
        for trial in finished:
            if backlog.count and time.monotonic() > last + (0.3 if status else _SECONDS_BETWEEN_LINES):
                place, left = f"{backlog.total - backlog.count}/{backlog.total}", duration(backlog.seconds() / cores)
                line = f"{place} {trial.method.name} on {trial.case.image}, {trial.case.condition} (about {left} left)"
                status.update(Text(line)) if status else messages.print(line)
                last = time.monotonic()
