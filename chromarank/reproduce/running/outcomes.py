"""What became of a trial."""

import traceback
from dataclasses import dataclass, field
from pathlib import Path

from chromarank.core.errors import InputError, NotApplicableError
from chromarank.reproduce.running.cache import Record, Value

NO_REFERENCE = "there is no reference image"
_ESTIMATE = "; it needs"


@dataclass
class Outcome:
    """`state` is `pending`, `finished`, `skipped` or `failed`. All but `finished` come with a reason."""

    state: str = "pending"
    reason: str = ""
    key: str = ""
    samples: int = 0  # of the image, for estimates of time
    record: Record | None = None
    values: dict[str, Value] = field(default_factory=dict)  # by the metric's name
    faults: dict[str, str] = field(default_factory=dict)  # metrics that failed, and why
    origin: str = ""  # computed, cached, recorded, or unverified: recorded, with no image here to check its key

    def postpone(self, time: str) -> None:
        self.state, self.reason = "skipped", f"not run{_ESTIMATE} about {time}"

    def end(self, error: BaseException, who: str) -> None:
        self.state = "skipped" if isinstance(error, NotApplicableError) else "failed"
        self.reason = explained(error, who)


def without_estimate(reason: str) -> str:
    """A reason as many trials share it, without the time that this one would need."""
    return reason.partition(_ESTIMATE)[0]


def explained(error: BaseException, who: str) -> str:
    """One line. An unforeseen error says who raised it, and where."""
    text = " ".join(str(error).split())
    if isinstance(error, InputError):
        return text
    frames = traceback.extract_tb(error.__traceback__)
    frame = ([each for each in frames if "-packages" not in each.filename] or frames)[-1]
    return f"{who} raised {type(error).__name__}: {text} ({Path(frame.filename).name}, line {frame.lineno})"
