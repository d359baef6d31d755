"""What became of a trial."""

from dataclasses import dataclass, field

from chromarank.errors import NotApplicableError, explained
from chromarank.reproduce.store.entries import STALE, RecordedScore, Setup, Value


@dataclass(frozen=True)
class Score:
    value: Value
    record: str = ""  # current, unchecked or stale; empty if it was computed on this machine
    source: RecordedScore | None = None


@dataclass
class Outcome:
    """`state` is `pending`, `finished`, `skipped` or `failed`. The last two come with a reason."""

    state: str = "pending"
    reason: str = ""
    origin: str = ""  # computed, cached or recorded
    key: str = ""  # in the cache; empty without the image
    samples: int = 0  # of the image, for estimates of time
    cost: float | None = None  # of its method with its settings, likewise
    seconds: Score | None = None
    threads: int | None = None  # on which those seconds were taken
    scores: dict[str, Score] = field(default_factory=dict)  # by the measure's name
    faults: dict[str, str] = field(default_factory=dict)  # measures that failed, and why
    setup: Setup | None = None  # what went into it here, or if its scores are recorded, what went into those

    @property
    def is_stale(self) -> bool:
        return any(score.record == STALE for score in self.scores.values())

    def postpone(self) -> None:
        self.state, self.reason = ("finished", "") if self.scores else ("skipped", "not run")

    def end(self, error: BaseException, who: str) -> None:
        """What cannot run here keeps the scores that it has. What fails has none."""
        if isinstance(error, NotApplicableError) and self.scores:
            self.state = "finished"
            return
        self.state = "skipped" if isinstance(error, NotApplicableError) else "failed"
        self.reason, self.scores, self.seconds = explained(error, who), {}, None
