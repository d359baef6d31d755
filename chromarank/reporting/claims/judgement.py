"""From the cases for and against a claim to its verdict."""

import math
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from enum import IntEnum

HOLDS, FAILS, UNDECIDED, UNTESTED = "holds", "does not hold", "cannot be decided here", "not tested"


class Case(IntEnum):
    AGAINST = 0
    TIED = 1
    OPEN = 2  # a score is missing
    FOR = 3


@dataclass(frozen=True)
class Judgement:
    verdict: str
    summary: str  # one sentence
    details: Sequence[str] = ()


def judged(
    goal: str, cases: Sequence[Case], unit: str, share: float, details: Sequence[str], absent: Collection[str] = ()
) -> Judgement:
    """A claim fails only if it would even with every tie and every missing score in its favour."""
    count, needed = Counter(cases), math.ceil(share * len(cases) - 1e-9)
    if count[Case.OPEN] == len(cases):
        return Judgement(UNTESTED, "Scores are missing, and no average is taken over a gap.")
    if count[Case.FOR] >= needed:
        verdict = HOLDS
    elif len(cases) - count[Case.AGAINST] < needed:
        verdict = FAILS
    else:
        verdict = UNTESTED if count[Case.OPEN] else UNDECIDED
    others = [f"{count[case]} {word}" for case, word in ((Case.TIED, "tied"), (Case.OPEN, "not run")) if count[case]]
    summary = f"{goal} in {count[Case.FOR]} of {len(cases)} {unit}{'s' * (len(cases) > 1)}"
    summary += f" ({', '.join(others)})" * bool(others) + f", where the claim needs {needed}"
    summary += f", leaving out {' and '.join(sorted(absent))} where no score is at hand" * bool(absent)
    return Judgement(verdict, f"{summary}.", details)
