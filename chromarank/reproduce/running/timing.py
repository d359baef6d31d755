"""Time a restoration, and estimate the time of those to come."""

import sys
import time
from collections import Counter
from collections.abc import Callable
from contextlib import nullcontext
from typing import TypeVar

from chromarank.reproduce.planning.trials import Trial

Result = TypeVar("Result")

_UNKNOWN_COST = 30.0  # CPU seconds for a million samples
_SCORING_COST = 0.2  # the same, for each metric
TYPICAL_SAMPLES = 512 * 512 * 3


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """The result and its wall time, less the time that Numba took to compile or load kernels."""
    compiling: list[float] = []
    events = sys.modules.get("numba.core.event")
    start = time.perf_counter()
    with events.install_timer("numba:compiler_lock", compiling.append) if events else nullcontext():
        result = work()
    return result, round(max(time.perf_counter() - start - sum(compiling), 1e-6), 6)


class Pace:
    """Each method's seconds for a sample: as measured where it has run, and otherwise from its YAML's `cost`."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._seconds: dict[str, float] = {}
        self._samples: Counter[str] = Counter()

    def learn(self, trial: Trial, samples: int, seconds: float) -> None:
        if samples:
            self._seconds[trial.method.name] = self._seconds.get(trial.method.name, 0) + seconds
            self._samples[trial.method.name] += samples

    def estimate(self, trial: Trial, samples: int) -> float:
        name = trial.method.name
        samples = samples or (trial.case.crop**2 * 3 if trial.case.crop else TYPICAL_SAMPLES)
        if self._samples[name]:
            rate = self._seconds[name] / self._samples[name]
        else:
            rate = trial.method.about.get("cost", _UNKNOWN_COST) / 1e6 / self._threads
        return samples * (rate + _SCORING_COST * len(trial.metrics) / 1e6 / self._threads)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
