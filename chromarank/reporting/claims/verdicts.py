"""Each claim of a paper, with its verdict and the figures behind it."""

import functools
import inspect
from dataclasses import dataclass
from typing import Any, get_type_hints

from pydantic import create_model

from chromarank.catalogue.declarations import Declaration, Parameters, parse
from chromarank.errors import InputError, unknown
from chromarank.reporting.claims.judgement import FAILS, UNDECIDED, UNTESTED
from chromarank.reporting.claims.rules import RULES
from chromarank.reporting.claims.settings import Setting, settings_of
from chromarank.reporting.tables.sheet import Block, Sheet, Text
from chromarank.reproduce.planning.grids import Grid
from chromarank.reproduce.planning.paper import Claim
from chromarank.reproduce.results import Results


@dataclass(frozen=True)
class ClaimVerdict:
    says: str
    where: str  # the paper's section, and the tables and figures that it is judged on
    verdict: str
    evidence: str
    details: list[str]


def judge_claims(results: Results) -> list[ClaimVerdict]:
    paper = results.plan.paper
    return [
        _verdict(claim.model_copy(update={"method": claim.method or paper.method}), results) for claim in paper.claims
    ]


def claims_sheet(found: list[ClaimVerdict], notices: list[str]) -> Sheet:
    header = [[Text(heading) for heading in ("Claim", "Where", "Verdict", "Evidence", "Details")]]
    rows = [[[Text(text)] for text in (f.says, f.where, f.verdict, f.evidence, " ".join(f.details))] for f in found]
    return Sheet("claims", "Claims", "The paper's claims, on our scores.", [Block("", header, rows, stub=5)], notices)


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
    titles, obstacles, crops = [f"Section {claim.section}"] * bool(claim.section), [], []
    for kind, numbers, declared in (
        ("table", claim.tables, plan.paper.tables),
        ("figure", claim.figures, plan.paper.figures),
    ):
        for number in numbers:
            if number not in declared:
                raise unknown(f"{kind} of the claim {claim.says!r}", number, declared)
            titles.append(f"{kind.capitalize()} {declared[number][0].label or number}")
            experiment = planned.get((kind, number))
            if experiment is None or len(experiment.grids) < len(declared[number]):
                obstacles.append(f"{titles[-1]} is not in this run{', or not all of it' * bool(experiment)}.")
            for grid in experiment.grids if experiment else ():
                assert experiment
                if ours := settings_of(claim, experiment, grid, results):
                    settings += ours
                    crops += [grid.crop] if grid.crop else []
                    obstacles.append(_obstacle(results, grid, ours[0]))
    obstacles = list(dict.fromkeys(filter(None, obstacles)))
    if not obstacles and not any(setting.rivals or setting.swept for setting in settings):
        raise InputError(f"the claim {claim.says!r} has no rival, or no sweep of its `parameter`, to be judged by")
    verdict, lines = _judged(claim, options, settings) if settings else (UNTESTED, [])
    lines += [f"On centre crops of {side} × {side} pixels." for side in dict.fromkeys(crops) if not obstacles]
    evidence, *details = *obstacles, *lines
    return ClaimVerdict(claim.says, ", ".join(titles), UNTESTED if obstacles else verdict, evidence, details)


def _judged(claim: Claim, options: Parameters, settings: list[Setting]) -> tuple[str, list[str]]:
    """The same rule is put to the published values, which do not always bear out their own paper."""
    ours, printed = (RULES[claim.rule](it, **options) for it in (settings, [each.in_print() for each in settings]))
    lines = [ours.summary, *ours.details]
    if printed.verdict != UNTESTED:
        lines.append(f"On the published values: {printed.summary[0].lower()}{printed.summary[1:]}")
    if ours.verdict == FAILS and claim.doubt:
        return UNDECIDED, [claim.doubt, *lines]
    return ours.verdict, lines


def _obstacle(results: Results, grid: Grid, setting: Setting) -> str:
    """Why these scores cannot decide a claim about the paper's experiment, if so."""
    if results.plan.stand_ins:
        return "The scores are those of stand-ins."
    if grid.is_cropped:
        return "The scores are those of crops."
    if any(column.changed for column in (setting.method, *setting.rivals)):
        return "A method's parameters were changed."
    altered = any((grid.dataset.name, image) in results.altered for image in setting.images)
    return "An image is not the published one." * altered
