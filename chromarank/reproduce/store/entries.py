"""What is stored of a trial. It is the same in the cache, in a user's folder and in `results/`."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal, NamedTuple

from chromarank.catalogue.declarations import Parameters

CURRENT, UNCHECKED, STALE = STATES = ("current", "unchecked", "stale")
TIME = "seconds"  # the key under which the state of the restoration itself stands, beside those of its scores
NO_REFERENCE = "there is no reference image"
NOT_RUN = "not run"

Series = dict[str, list[float]]
Value = float | Series | str  # a text is the reason why it is undefined
Behaviour = list[list[float]] | str | None  # the results of probes, or the error that one raised


@dataclass(frozen=True)
class InputFacts:
    """What identifies a degraded image. None stands for what an old record does not say."""

    pixels: str | None = None  # the checksum of the picture
    degraded: str | None = None  # the checksum of the degraded input
    sigma: list[float] | None = None  # the true or estimated level of noise in each channel
    shape: list[int] | None = None  # of the picture before any crop
    style: str | None = None  # a checksum of the file's type, alpha and profile, which a saved result shares
    white: float | None = None
    altered: bool = False  # it has the name of a published image, and other pixels

    @property
    def channels(self) -> int:
        return len(self.sigma or "RGB")


@dataclass(frozen=True)
class Code:
    """The code that gave a result: by its text, and by what it does on a small picture."""

    fingerprint: str | None = None
    behaviour: Behaviour = None


@dataclass(frozen=True)
class Run:
    """Where a time was measured. Only times with the same `id`, which is empty if unknown, can be compared."""

    id: str = ""
    machine: str = ""
    threads: int | None = None
    command: str = ""  # differs between an interrupted run and its continuation, as a user's weights may


class Score(NamedTuple):
    code: Code
    value: Value


@dataclass(frozen=True)
class StoredTrial:
    input: InputFacts
    settings: Parameters  # the method's, after presets
    code: Code
    run: Run
    seconds: float | None  # None for a result that was computed elsewhere
    scores: dict[str, Score]  # by the measure's key
    result: str | None = None  # the checksum of the restored picture
    bands: int | None = None  # how many bands of a cube the method took at once, if not all
    warning: str = ""  # the method is known to do badly on such an input
    remark: str = ""  # a user's result is far worse than its input, or a network's was made in tiles
    counts: dict[str, int] = field(default_factory=dict)  # a network's `parameters` and `flops`, and the `pixels` made
    unscored: dict[str, str] = field(default_factory=dict)  # what the machine lacked for a measure, by its key

    def continuing(self, earlier: "StoredTrial") -> "StoredTrial":
        """The same result made again. Its earlier time can be compared with its rivals', and a new one cannot."""
        return replace(self, run=earlier.run, seconds=earlier.seconds, scores=earlier.scores | self.scores)


@dataclass(frozen=True)
class Outcome:
    """What became of a trial in one run. A failed trial may still hold an earlier result, which is not shown."""

    status: Literal["computed", "cached", "recorded", "skipped", "failed"]
    trial: StoredTrial | None = None
    reason: str = ""  # why it was skipped or failed
    states: dict[str, str] = field(default_factory=dict)  # of the scores that were reused, by their keys
    faults: dict[str, str] = field(default_factory=dict)  # why a measure failed, by its key
    picture: Path | None = None

    @property
    def shown(self) -> StoredTrial | None:
        return None if self.status in ("skipped", "failed") else self.trial

    def joined(self, other: "Outcome | None") -> "Outcome":
        """With the scores and the picture that only another outcome of its trial has."""
        if not (other and other.shown):
            return self
        if not self.shown:
            return other
        states = other.states | {key: self.states.get(key, "") for key in (TIME, *self.shown.scores)}
        return replace(
            self,
            trial=replace(self.shown, scores=other.shown.scores | self.shown.scores),
            states={key: it for key, it in states.items() if it},
            picture=self.picture or other.picture,
        )


def worst(*states: str) -> str:
    return max(states, key=STATES.index)
