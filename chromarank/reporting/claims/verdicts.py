"""Each claim of a paper, with its verdict and the figures behind it."""

import functools
import inspect
import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, get_type_hints

from pydantic import create_model

from chromarank.catalogue.declarations import Declaration, Parameters, parse
from chromarank.errors import InputError, unknown
from chromarank.reporting.claims.judgement import FAILS, HOLDS, UNDECIDED, UNTESTED
from chromarank.reporting.claims.rules import RULES, span
from chromarank.reporting.claims.settings import Setting, in_print, settings_of
from chromarank.reporting.tables.sheet import Block, Sheet, Text
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.paper import Claim
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.results import Results
from chromarank.reproduce.statistics import average
from chromarank.wording import counted, distinct, joined

_VERBS = {  # for one claim, and for several
    HOLDS: (HOLDS, "hold"),
    FAILS: (FAILS, "do not hold"),
    UNDECIDED: (UNDECIDED, UNDECIDED),
    UNTESTED: ("is not tested", "are not tested"),
}
_OWN_TIMES = "The times are those of this project's implementation, and not of the authors'."


@dataclass(frozen=True)
class ClaimVerdict:
    says: str
    where: str  # the paper's section, and the tables and figures that it is judged on
    variant: str  # the method that it is judged on
    verdict: str
    evidence: list[str]  # a sentence with the numbers, and then those that qualify them
    details: list[str]  # a line for each setting


def judge_claims(results: Results) -> list[ClaimVerdict]:
    """A claim that names no method gets a verdict for each of the paper's `readings`."""
    paper = results.plan.paper
    return [
        _verdict(claim.model_copy(update={"method": method}), results)
        for claim in paper.claims
        for method in ([claim.method] if claim.method else dict.fromkeys([paper.method, *paper.readings]))
    ]


def claims_sheet(found: list[ClaimVerdict], notices: list[str]) -> Sheet:
    header = [[Text(heading) for heading in ("Claim", "Where", "Judged on", "Verdict", "Evidence", "Details")]]
    texts = [(it.says, it.where, it.variant, it.verdict, *map(" ".join, (it.evidence, it.details))) for it in found]
    rows = [[[Text(text)] for text in row] for row in texts]
    return Sheet("claims", "Claims", "The paper's claims, on our scores.", [Block("", header, rows, stub=6)], notices)


def claims_sentence(found: list[ClaimVerdict]) -> str:
    """Counts each claim by its first verdict, and then those that fail only on another variant."""
    first = {each.says: each.verdict for each in reversed(found)}
    counts = Counter(first.values())
    elsewhere = len({each.says for each in found if each.verdict == FAILS and first[each.says] != FAILS})

    def with_verb(count: int, verdict: str) -> str:
        singular, plural = _VERBS[verdict]
        return f"{count} {singular if count == 1 else plural}"

    listed = _listed([with_verb(counts[verdict], verdict) for verdict in _VERBS if counts[verdict]])
    other = f"; on another variant of the method, {with_verb(elsewhere, FAILS)}" if elsewhere else ""
    return f"Of the paper's {counted(len(first), 'claim')}, {listed}{other}."


def _listed(words: list[str]) -> str:
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]


def _options(claim: Claim) -> Parameters:
    where = f"the claim {claim.says!r}"
    if claim.rule not in RULES:
        raise unknown(f"rule of {where}", claim.rule, RULES)
    if not claim.method or not (claim.tables or claim.figures):
        raise InputError(f"{where} needs {'`tables` or `figures`' if claim.method else '`method`'}")
    return dict(parse(_options_of(claim.rule), claim.options, where))


@functools.cache
def _options_of(rule: str) -> type[Declaration]:
    """A rule's own keys are the keyword arguments of its function."""
    types, arguments = get_type_hints(RULES[rule], include_extras=True), inspect.signature(RULES[rule]).parameters
    keywords = [each for each in arguments.values() if each.kind is each.KEYWORD_ONLY]
    fields: dict[str, Any] = {
        it.name: (types[it.name], ... if it.default is it.empty else it.default) for it in keywords
    }
    return create_model(rule, __base__=Declaration, **fields)


def _verdict(claim: Claim, results: Results) -> ClaimVerdict:
    plan, options = results.plan, _options(claim)
    planned = {(each.kind, each.number): each for each in plan.experiments}
    settings: list[Setting] = []
    titles, obstacles, crops = [], [], []
    named = [("table", number) for number in claim.tables] + [("figure", number) for number in claim.figures]
    for kind, number in named:
        declared = plan.paper.tables if kind == "table" else plan.paper.figures
        if number not in declared:
            raise unknown(f"{kind} of the claim {claim.says!r}", number, declared)
        experiment, parts = planned.get((kind, number)), declared[number]
        titles.append(title := f"{kind.capitalize()} {parts[0].label or number}")
        has_method = all(claim.method in (column.name for column in part.methods) for part in parts)
        if claim.method in plan.paper.readings and not has_method:
            obstacles.append(f"{title} does not run this variant.")
        elif experiment is None or len(experiment.grids) < len(parts):
            obstacles.append(f"{title} is not in this run{', or not all of it' if experiment else ''}.")
        else:
            for grid in experiment.grids:
                if ours := settings_of(claim, experiment, grid, results):
                    settings += ours
                    crops += [grid.crop] if grid.crop else []
                    obstacles.append(_obstacle(results, grid, ours[0]))
    obstacles = distinct(obstacles)
    if not obstacles and not any(setting.rivals or setting.swept for setting in settings):
        raise InputError(f"the claim {claim.says!r} has no rival, or no sweep of its `parameter`, to be judged by")
    verdict, evidence, details = _judged(claim, options, settings) if settings else (UNTESTED, [], [])
    if obstacles:
        verdict, evidence, details, crops = UNTESTED, obstacles, evidence + details, []
    evidence += [f"It is judged on centre crops of {side} × {side} pixels." for side in dict.fromkeys(crops)]
    where = joined(claim.section and f"Section {claim.section}", *titles)
    return ClaimVerdict(claim.says, where, _variant(claim.method, plan), verdict, evidence, details)


def _variant(name: str, plan: Plan) -> str:
    is_fitted = any(it.name == name and it.basis == "fitted" for grid in plan.grids for it in grid.whole.columns)
    return joined(f"{name} (fitted)" if is_fitted else name, plan.paper.readings.get(name))


def _judged(claim: Claim, options: Parameters, settings: list[Setting]) -> tuple[str, list[str], list[str]]:
    """The verdict, its evidence and the details.

    The same rule is put to the published values, which do not always bear out their own paper.
    """
    ours, printed = (RULES[claim.rule](each, **options) for each in (settings, [*map(in_print, settings)]))
    evidence, doubted = [ours.summary], bool(claim.doubt) and ours.verdict in (FAILS, UNDECIDED)
    if ours.verdict != UNTESTED:
        evidence += [*_rivals_not_run(settings), _OWN_TIMES if claim.rule == "faster" else "", claim.note]
    if doubted:
        evidence.append(claim.doubt)
    if printed.verdict != UNTESTED:
        verdict = printed.verdict.removesuffix(" here")
        evidence.append(f"On the paper's own values the claim {verdict}: {printed.found}.")
    return UNDECIDED if doubted else ours.verdict, [*filter(None, evidence)], list(ours.details)


def _rivals_not_run(settings: list[Setting]) -> Iterator[str]:
    """How each rival that did not run was treated, and where its printed values cannot be set against ours."""
    ahead: dict[str, list[bool]] = {}
    absent, uneven, errata = set(), {}, 0
    for setting in settings:
        for rival, image in itertools.product(setting.rivals, setting.images):
            if not (draws := setting.draws(setting.method, image)) or setting.draws(rival, image):
                continue
            if not (printed := setting.quoted(rival, image)):
                absent.add(rival.label)
                continue
            lead = average(draws) - printed.value
            ahead.setdefault(rival.label, []).append(lead > 0 if setting.metric.higher_is_better else lead < 0)
            errata += printed.suspect
            if setting.offset:
                uneven[setting.title] = setting.metric, setting.offset
    if ahead:
        counts = _listed([f"{label} in {sum(wins)} of {len(wins)} cases" for label, wins in ahead.items()])
        yield f"A rival that did not run competes with its printed values, and at face value ours beat {counts}."
    if uneven:
        where = f"under {next(iter(uneven))}" if len(uneven) == 1 else f"in {len(uneven)} settings"
        yield (
            f"The variant that stands for the paper's column is itself {span([*uneven.values()], signed=True)} from "
            f"print {where}, so there the quoted values are not on one footing with ours."
        )
    if errata:
        yield f"The quoted values include errata ({errata}), which decide nothing."
    for label in sorted(absent):
        yield f"{label} has neither a score nor a printed value, and no case is won by leaving it out."


def _obstacle(results: Results, grid: Grid, setting: Setting) -> str:
    """Why these scores cannot decide a claim about the paper's experiment, if so."""
    if results.plan.stand_ins:
        return "The scores are those of stand-ins."
    if grid.is_cropped:
        return "The scores are those of crops."
    if any(column.changed for column in (setting.method, *setting.rivals)):
        return "A method's parameters were changed."
    altered = any((grid.dataset.name, image) in results.altered for image in setting.images)
    return "An image is not the published one." if altered else ""
