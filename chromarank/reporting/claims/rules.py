"""The rules by which a claim is judged. Each counts the cases for and against it, and says so in one sentence."""

import math
from collections.abc import Callable, Sequence
from typing import Annotated, Literal

from pydantic import Field

from chromarank.catalogue.metrics import SECONDS, Metric
from chromarank.errors import unknown
from chromarank.reporting.claims.judgement import Case, Judgement, judged
from chromarank.reporting.claims.settings import Setting
from chromarank.reporting.tables.sheet import number
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.statistics import Lead, average
from chromarank.storage.digest import as_text

Share = Annotated[float, Field(gt=0, le=1)]

_MOST_NAMED = 5


def wins(settings: list[Setting], *, share: Share = 1) -> Judgement:
    """The method beats every rival that ran in `share` of the cases. A case is one image, condition and metric."""
    cases, absent = [], set()
    others: dict[tuple[Case, str], list[str]] = {}  # the images that are not won, by their setting
    for setting in settings:
        for image in setting.images:
            leads = {rival: _lead_on(setting, rival, image) for rival in setting.rivals}
            cases.append(case := _worst([_case(lead) for lead in leads.values() if lead]))
            absent |= {rival.label for rival, lead in leads.items() if not lead and case != Case.OPEN}
            if case in (Case.AGAINST, Case.TIED):
                others.setdefault((case, setting.title), []).append(image)
    details = [
        f"{title}: {'tied' if case == Case.TIED else 'behind'} on {_some(images)}."
        for (case, title), images in others.items()
    ]
    return judged("Best", cases, "case", share, details, absent)


def leads(
    settings: list[Setting], *, by: float = 0, share: Share = 1, per: Literal["setting", "rival"] = "setting"
) -> Judgement:
    """In `share` of the settings its mean is `by` or more ahead of every rival's. `per` rival, each counts alone."""
    cases, details, absent = [], [], set()
    for setting in settings:
        found = {rival: lead for rival in setting.rivals if (lead := _mean_lead(setting, rival))}
        each = [_case(lead, by) for lead in found.values()]
        cases += each if each and per == "rival" else [_worst(each)]
        if found:
            absent |= {rival.label for rival in setting.rivals if rival not in found}
            rival, lead = min(found.items(), key=lambda item: (_case(item[1], by), item[1].mean))
            aside = ", a tie" * lead.is_tie
            details.append(f"{setting.title}: a lead of {_amount(lead, setting.metric)} over {rival.label}{aside}.")
    goal = "Ahead on average" + f" by {by:g} {settings[0].metric.unit}".rstrip() * bool(by)
    return judged(goal, cases, "setting" if per == "setting" else "comparison", share, details, absent)


def faster(settings: list[Setting], *, times: float, within: float) -> Judgement:
    """It is `times` as fast as each rival or more, and its mean score is no more than `within` behind."""
    cases, details = [], []
    for setting in settings:
        for rival in setting.rivals:
            ours, theirs = (setting.means(column, metric=SECONDS) for column in (setting.method, rival))
            if not (ours and theirs and (lead := _mean_lead(setting, rival))):
                cases.append(Case.OPEN)
                continue
            ratio = average(theirs) / average(ours)
            cases.append(Case.FOR if ratio >= times and lead.mean >= -within else Case.AGAINST)
            amount = _amount(lead, setting.metric)
            details.append(f"{setting.title}: {ratio:.1f} times as fast as {rival.label}, with a lead of {amount}.")
    goal = f"At least {times:g} times as fast and within {within:g} {settings[0].metric.unit}".rstrip()
    return judged(goal, cases, "setting", 1, details)


def best_at(settings: list[Setting], *, parameter: str, value: float, within: float = 0) -> Judgement:
    """No other value of the parameter gives a mean that is more than `within` better."""
    cases, details = [], []
    for setting in settings:
        if value not in setting.swept:
            raise unknown(f"value of {parameter} in a claim", value, setting.swept)
        if not (curve := _curve(setting)):
            cases.append(Case.OPEN)
            continue
        best = (max if setting.metric.higher_is_better else min)(curve, key=curve.__getitem__)
        cases.append(Case.FOR if abs(curve[best] - curve[value]) <= within else Case.AGAINST)
        scores = [f"{_score(curve[at], setting.metric)} at {parameter} = {as_text(at)}" for at in (best, value)]
        details.append(f"{setting.title}: the best is {', against '.join(dict.fromkeys(scores))}.")
    goal = f"Best or within {within:g} {settings[0].metric.unit}".rstrip() + " of it" if within else "Best"
    return judged(goal, cases, "setting", 1, details)


def insensitive(settings: list[Setting], *, parameter: str, within: float) -> Judgement:
    """Over all values of the parameter, the mean varies by no more than `within`."""
    curves = [(setting, [*_curve(setting).values()]) for setting in settings]
    cases = [
        Case.OPEN if not means else Case.FOR if max(means) - min(means) <= within else Case.AGAINST
        for _, means in curves
    ]
    details = [
        f"{setting.title}: over {len(means)} values of {parameter}, "
        f"from {_score(min(means), setting.metric)} to {_score(max(means), setting.metric)}."
        for setting, means in curves
        if means
    ]
    return judged(f"Within {within:g} {settings[0].metric.unit}".rstrip(), cases, "setting", 1, details)


RULES: dict[str, Callable[..., Judgement]] = {
    "wins": wins,
    "leads": leads,
    "faster": faster,
    "best_at": best_at,
    "insensitive": insensitive,
}


def _case(lead: Lead, needed: float = 0) -> Case:
    """A lead counts once it is no tie and large enough, and against only if its whole interval falls short."""
    if lead.mean >= needed and not lead.is_tie:
        return Case.FOR
    return Case.AGAINST if lead.mean + lead.margin < needed else Case.TIED


def _worst(cases: Sequence[Case]) -> Case:
    return min(cases, default=Case.OPEN)


def _lead_on(setting: Setting, rival: Column, image: str) -> Lead | None:
    """Paired over the draws."""
    return _ahead(setting.draws(setting.method, image), setting.draws(rival, image), setting.metric)


def _mean_lead(setting: Setting, rival: Column) -> Lead | None:
    """Paired over the images, or over the draws if there is one image."""
    if len(setting.images) == 1:
        return _lead_on(setting, rival, setting.images[0])
    return _ahead(setting.means(setting.method), setting.means(rival), setting.metric)


def _ahead(ours: list[float], theirs: list[float], metric: Metric) -> Lead | None:
    """One pair has no interval of its own, so it gets the metric's usual spread, or else its last printed digit."""
    if not ours or not theirs:
        return None
    theirs = theirs * (len(ours) // len(theirs))  # a quoted value serves every draw
    lead = Lead.of(ours, theirs) if metric.higher_is_better else Lead.of(theirs, ours)
    return Lead(lead.mean, metric.spread or 0.5 / 10**metric.decimals, lead.pairs) if math.isnan(lead.margin) else lead


def _curve(setting: Setting) -> dict[object, float]:
    """The mean at each value of the parameter, or nothing unless all have one."""
    means = {value: setting.means(setting.method, value) for value in setting.swept}
    return {value: average(each) for value, each in means.items()} if all(means.values()) else {}


def _amount(lead: Lead, metric: Metric) -> str:
    return f"{number(lead.mean, metric.decimals, signed=True)} ± {_score(lead.margin, metric)}"


def _score(value: float, metric: Metric) -> str:
    return f"{number(value, metric.decimals)} {metric.unit}".rstrip()


def _some(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{len(names)} images"
    return f"{'image' if len(names) == 1 else 'images'} {', '.join(names)}"
