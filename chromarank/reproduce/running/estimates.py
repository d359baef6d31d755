"""Estimate the time of the trials to come."""

import functools
import math
import timeit
from collections import defaultdict

import numpy as np

from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.methods import Method
from chromarank.imaging.observation import Observation

TYPICAL_SAMPLES = 512 * 512 * 3

_START, _FIGURE = 6, 1.5  # seconds for a run's imports and checks, and for each figure
_SCORING_COST = 0.2  # CPU seconds for a million samples, for each metric
_PRODUCT_RATE = 85e9  # float32 operations a second, on the core for which costs are stated
_THREADS_POWER = 0.8
# The powers of their parameters with which the methods' work grows.
_POWERS = {"iterations": 1, "admm_iterations": 1, "rounds": 1, "members": 1.1, "patch_size": 1.8, "step": -2}


def cost_of(method: Method, observation: Observation) -> float:
    """CPU seconds for a million samples. The YAML's `cost` holds for the defaults and each parameter's first preset."""
    usual = dict(method.defaults)
    for preset in reversed(method.about.presets):
        usual |= {name: value for name, value in preset.values.items() if method.defaults[name] == "auto"}
    return method.about.cost * float(np.mean([_growth(usual, each) for each in method.settings(observation)]))


def _growth(usual: Parameters, settings: Parameters) -> float:
    counts = (name for name in _POWERS if _is_count(usual.get(name)) and _is_count(settings.get(name)))
    return float(math.prod((settings[name] / usual[name]) ** _POWERS[name] for name in counts))


def _is_count(value: object) -> bool:
    return isinstance(value, int) and value > 0


@functools.cache
def _slowness() -> float:
    """Of this core. It is bounded, as a matrix unit or a poor BLAS says little about the rest of the work."""
    matrix = np.ones((384, 384), np.float32)
    seconds = min(timeit.repeat(lambda: matrix @ matrix, number=1, repeat=8))
    return float(np.clip(seconds * _PRODUCT_RATE / (2 * len(matrix) ** 3), 0.5, 1.5))


def besides_trials(figures: int) -> float:
    return (_START + _FIGURE * figures) * _slowness()


class TimeEstimates:
    """From a method's cost and this core's speed, until the method has run here. `work` is its cost times samples."""

    def __init__(self) -> None:
        self._seconds: defaultdict[str, float] = defaultdict(float)
        self._work: defaultdict[str, float] = defaultdict(float)

    def learn(self, method: str, work: float, seconds: float, threads: int) -> None:
        self._seconds[method] += seconds * threads**_THREADS_POWER
        self._work[method] += work

    def restoring(self, method: str, work: float, threads: int) -> float:
        rate = self._seconds[method] / self._work[method] if self._work[method] else _slowness() / 1e6
        return float(work * rate / threads**_THREADS_POWER)

    def scoring(self, samples: int, metrics: int, threads: int) -> float:
        return float(samples * metrics * _SCORING_COST * _slowness() / 1e6 / threads**_THREADS_POWER)
