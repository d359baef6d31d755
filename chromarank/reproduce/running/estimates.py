"""Estimate the time of the trials to come."""

from collections import Counter

from chromarank.reproduce.planning.trials import Trial

_SCORING_COST = 0.2  # CPU seconds for a million samples, for each metric
TYPICAL_SAMPLES = 512 * 512 * 3


class TimeEstimates:
    """Each method's seconds for a sample: as measured where it has run, and otherwise from its YAML's `cost`."""

    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._seconds: dict[str, float] = {}
        self._samples: Counter[str] = Counter()

    def learn(self, trial: Trial, samples: int, seconds: float) -> None:
        if samples:
            self._seconds[trial.method.name] = self._seconds.get(trial.method.name, 0) + seconds
            self._samples[trial.method.name] += samples

    def of(self, trial: Trial, samples: int) -> float:
        name = trial.method.name
        samples = samples or (trial.case.crop**2 * 3 if trial.case.crop else TYPICAL_SAMPLES)
        if self._samples[name]:
            rate = self._seconds[name] / self._samples[name]
        else:
            rate = trial.method.about.cost / 1e6 / self._threads
        return samples * (rate + _SCORING_COST * len(trial.metrics) / 1e6 / self._threads)
