"""What a record holds of a trial. What went in is kept apart from how the code behaved."""

import math
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.worker import Files

NO_REFERENCE = "there is no reference image"

Series = dict[str, list[float]]
Value = float | Series | str  # a text is the reason why it is undefined

CURRENT, UNCHECKED, STALE = STATES = ("current", "unchecked", "stale")

# The results of probes for this package's code, a fingerprint of the source for a user's, or None if it is not known.
Behaviour = list[list[float]] | str | None


@dataclass(frozen=True)
class Setup:
    """None stands for what is not known."""

    pixels: str | None  # the checksum of the picture
    degraded: str | None  # that of the degraded input
    sigma: list[float] | None  # its true or estimated level in each channel
    settings: Parameters  # after presets
    behaviour: Behaviour = None  # the method's, under these settings
    files: Files = field(default_factory=dict)


class RecordedScore(NamedTuple):
    behaviour: Behaviour  # the metric's
    value: Value


@dataclass
class RecordedTrial:
    setup: Setup
    seconds: float
    scores: dict[str, RecordedScore]  # by the measure's key
    threads: int | None = None


def worst(*states: str) -> str:
    return max(states, key=STATES.index)


def compare_inputs(then: Setup, now: Setup) -> str:
    """A parameter that only one side has is a change of the code, which its behaviour will show."""
    shared = then.settings.keys() & now.settings.keys()
    states = [CURRENT if all(then.settings[name] == now.settings[name] for name in shared) else STALE]
    for old, new in ((then.pixels, now.pixels), (then.degraded, now.degraded)):
        states.append(UNCHECKED if None in (old, new) else CURRENT if old == new else STALE)
    if then.sigma and now.sigma:
        same = len(then.sigma) == len(now.sigma) and np.allclose(then.sigma, now.sigma, rtol=1e-4)
        states.append(CURRENT if same else STALE)
    return worst(*states)


def compare_behaviour(then: Behaviour, now: Behaviour, tolerance: float) -> str:
    if then is None or now is None:
        return UNCHECKED
    if isinstance(then, str) or isinstance(now, str):
        return CURRENT if then == now else STALE
    return CURRENT if deviation(then, now) <= tolerance else STALE


def deviation(then: list[list[float]], now: list[list[float]]) -> float:
    """The largest change of a probe's values, as a share of their size."""
    if [*map(len, then)] != [*map(len, now)]:
        return math.inf
    changes = [
        0.0 if old == new else math.dist(old, new) / (math.hypot(*old) + 1e-6)
        for old, new in zip(then, now, strict=True)
    ]
    return float(np.max(changes, initial=0))
