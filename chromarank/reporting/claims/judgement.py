"""From the cases for and against a claim to its verdict."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum

HOLDS, FAILS, UNDECIDED, UNTESTED = "holds", "does not hold", "cannot be decided here", "not tested"


class Case(IntEnum):
    """What one comparison says of a claim. Against several rivals, the lowest of these counts."""

    AGAINST = 0
    TIED = 1
    UNEVEN = 2  # the two numbers are not on one footing
    ABSENT = 3  # a rival has neither a score nor a printed value
    OPEN = 4  # the scores are missing
    FOR = 5


_WORDS = {
    Case.AGAINST: "against",
    Case.TIED: "tied",
    Case.UNEVEN: "not on one footing",
    Case.ABSENT: "lacking a rival",
    Case.OPEN: "not run",
}


@dataclass(frozen=True)
class Judgement:
    verdict: str
    found: str  # it starts with the measured number
    needed: str = ""
    details: Sequence[str] = ()

    @property
    def summary(self) -> str:
        return f"{self.found}, where the claim needs {self.needed}." if self.needed else f"{self.found}."


def judged(
    measured: str, goal: str, cases: Sequence[Case], details: Sequence[str], *, share: float = 1, unit: str = "settings"
) -> Judgement:
    """A claim holds only on the cases that are for it, and fails only if it would with all others in its favour.

    `goal` is what a case needs to be for the claim. Without one, `measured` is the number of such cases.
    """
    count, needed = Counter(cases), math.ceil(share * len(cases) - 1e-9)
    if count[Case.OPEN] == len(cases):
        return Judgement(UNTESTED, "Scores are missing, and no average is taken over a gap")
    if count[Case.FOR] >= needed:
        verdict = HOLDS
    elif len(cases) - count[Case.AGAINST] < needed:
        verdict = FAILS
    else:
        verdict = UNTESTED if count[Case.OPEN] else UNDECIDED
    if goal and len(cases) == 1:
        return Judgement(verdict, f"{measured}, a tie" if count[Case.TIED] else measured, goal, details)
    others = ", ".join(f"{count[case]} {word}" for case, word in _WORDS.items() if count[case])
    among = f", which is {goal} in {count[Case.FOR]} of" if goal else " in"
    found = f"{measured}{among} {len(cases)} {unit}"
    return Judgement(verdict, f"{found} ({others})" if others else found, str(needed), details)
