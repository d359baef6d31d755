"""Each claim of a paper, with its verdict and the figures behind it."""

import inspect
from dataclasses import dataclass
from typing import Any

from chromarank.core.errors import InputError
from chromarank.reproduce.catalogue.library import Node, one_of, unknown
from chromarank.reproduce.claims.contests import Contest, contests_of
from chromarank.reproduce.claims.rules import RULES
from chromarank.reproduce.planning.declarations import Kinds, checked
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.scores import Outcomes
from chromarank.reproduce.tables.sheet import Block, Sheet, Text

VERDICTS = {True: "holds", False: "does not hold", None: "not tested"}

_COMMON: Kinds = {
    **dict.fromkeys(("says", "rule", "method"), str),
    **dict.fromkeys(("tables", "figures", "against", "conditions", "metrics"), list),
}


@dataclass(frozen=True)
class Finding:
    says: str
    where: str  # the tables and figures that it is judged on
    verdict: str
    evidence: list[str]


def findings(plan: Plan, outcomes: Outcomes, altered: set[tuple[str, str]]) -> list[Finding]:
    declared = plan.paper.get("claims", [])
    claims = declared.values() if isinstance(declared, dict) else declared
    return [_finding(_checked(claim, plan), plan, outcomes, altered) for claim in claims]


def claims_sheet(found: list[Finding], notices: list[str]) -> Sheet:
    header = [[Text(heading) for heading in ("Claim", "Judged on", "Verdict", "Evidence")]]
    rows = [[[Text(text)] for text in (f.says, f.where, f.verdict, " ".join(f.evidence))] for f in found]
    return Sheet("claims", "Claims", "The paper's claims, on our scores.", [Block("", header, rows, stub=4)], notices)


def _checked(declared: Any, plan: Plan) -> Node:
    """A rule's own keys are the keyword arguments of its function."""
    claim = checked(declared, _COMMON, "a claim", required=("says", "rule"), others=True)
    where = f"the claim {claim['says']!r}"
    arguments = _arguments(one_of(claim["rule"], tuple(RULES), f"rule of {where}"))
    kinds: Kinds = {name: str if each.annotation is str else (int, float) for name, each in arguments.items()}
    required = [name for name, each in arguments.items() if each.default is each.empty]
    claim = {"method": plan.paper.get("method")} | claim
    claim = checked(claim, {**_COMMON, **kinds}, where, required=("method", *required))
    if not claim.get("tables") and not claim.get("figures"):
        raise InputError(f"{where} needs `tables` or `figures`")
    if not 0 < claim.get("share", 1) <= 1:
        raise InputError(f"`share` of {where} must be above 0 and at most 1, not {claim['share']}")
    return claim


def _arguments(rule: str) -> dict[str, inspect.Parameter]:
    return {name: each for name, each in inspect.signature(RULES[rule]).parameters.items() if name != "contests"}


def _finding(claim: Node, plan: Plan, outcomes: Outcomes, altered: set[tuple[str, str]]) -> Finding:
    planned = {(each.kind, each.number): each for each in plan.exhibits}
    contests: list[Contest] = []
    titles, obstacles, crops = [], [], []
    for kind in ("table", "figure"):
        declared = {str(number): node for number, node in plan.paper.get(f"{kind}s", {}).items()}
        for number in map(str, claim.get(f"{kind}s", [])):
            if number not in declared:
                raise unknown(f"{kind} of the claim {claim['says']!r}", number, declared)
            titles.append(f"{kind.capitalize()} {declared[number].get('label', number)}")
            exhibit = planned.get((kind, number))
            if exhibit is None or len(exhibit.grids) < len(declared[number].get("parts", [{}])):
                obstacles.append(f"{titles[-1]} is not in this run{', or not all of it' * bool(exhibit)}.")
            for grid in exhibit.grids if exhibit else ():
                assert exhibit
                if ours := contests_of(claim, exhibit, grid, plan, outcomes):
                    contests += ours
                    crops += [grid.crop] if grid.crop else []
                    obstacles.append(_obstacle(plan, grid, ours[0], altered))
    obstacles = list(dict.fromkeys(filter(None, obstacles)))
    if not obstacles and not any(contest.rivals or contest.swept for contest in contests):
        raise InputError(f"the claim {claim['says']!r} has no rival, or no sweep of its `parameter`, to be judged by")
    holds, evidence = _judged(claim, contests) if contests else (None, [])
    evidence += [f"On centre crops of {side} × {side} pixels." for side in dict.fromkeys(crops) if not obstacles]
    return Finding(claim["says"], ", ".join(titles), VERDICTS[None if obstacles else holds], [*obstacles, *evidence])


def _judged(claim: Node, contests: list[Contest]) -> tuple[bool | None, list[str]]:
    """The same rule is put to the published values, which do not always bear out their own paper."""
    rule, options = RULES[claim["rule"]], {name: claim[name] for name in _arguments(claim["rule"]) if name in claim}
    ours, printed = rule(contests, **options), rule([contest.in_print() for contest in contests], **options)
    evidence = [ours.summary, *ours.details]
    if printed.holds is not None:
        counts = printed.summary.partition(";")[0]
        evidence.append(f"On the published values it {VERDICTS[printed.holds]}: {counts[0].lower()}{counts[1:]}.")
    return ours.holds, evidence


def _obstacle(plan: Plan, grid: Grid, contest: Contest, altered: set[tuple[str, str]]) -> str:
    """Why these scores cannot decide a claim about the paper's experiment, if so."""
    if plan.stand_ins:
        return "The scores are those of stand-ins."
    if grid.is_cropped:
        return "The scores are those of crops."
    if any(column.changed for column in (contest.method, *contest.rivals)):
        return "A method's parameters were changed."
    return "An image is not the published one." * any((grid.dataset.name, each) in altered for each in contest.images)
