"""The rules by which a claim is judged. Each answers true, false, or None while the scores leave it open."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Annotated

from pydantic import Field

from chromarank.catalogue.metrics import SECONDS, Metric
from chromarank.core.digest import as_text
from chromarank.core.errors import unknown
from chromarank.reporting.claims.settings import Setting
from chromarank.reporting.tables.sheet import number
from chromarank.reproduce.planning.trials import Column
from chromarank.reproduce.statistics import Lead, average

Share = Annotated[float, Field(gt=0, le=1)]

_MOST_NAMED = 5


@dataclass(frozen=True)
class Judgement:
    holds: bool | None
    summary: str
    details: Sequence[str] = ()


def wins(settings: list[Setting], *, share: Share = 1) -> Judgement:
    """The method beats every rival in `share` of the cases. A case is one image, condition and metric."""
    states: list[bool | None] = []
    lost: dict[str, dict[str, list[str]]] = {"behind": {}, "tied": {}}  # images, by their setting
    so_far = 0  # cases that are won against the rivals that ran
    lacking: set[str] = set()
    for setting in settings:
        for image in setting.images:
            signs = [_sign(setting, rival, image) for rival in setting.rivals]
            states.append(False if -1 in signs or 0 in signs else None if None in signs else True)
            if states[-1] is False:
                lost["behind" if -1 in signs else "tied"].setdefault(setting.title, []).append(image)
            elif states[-1] is None and 1 in signs:
                so_far += 1
                lacking |= {rival.label for rival, sign in zip(setting.rivals, signs, strict=True) if sign is None}
    counts = {word: sum(map(len, cases.values())) for word, cases in lost.items()} | {"incomplete": states.count(None)}
    others = "".join(f", {word} in {count}" for word, count in counts.items() if count)
    summary = f"Best in {states.count(True)} of {len(states)} cases{others}"
    details = [
        f"{word.capitalize()} on {'; '.join(f'{_some(images)} ({title})' for title, images in cases.items())}."
        for word, cases in lost.items()
        if cases
    ]
    if so_far:
        incomplete = f"{so_far} incomplete case{'s' * (so_far > 1)}"
        details.append(f"In {incomplete} it beats the rivals that ran. Lacking: {', '.join(sorted(lacking))}.")
    return Judgement(_enough(states, share), f"{summary}; the claim needs {_needed(states, share)}.", details)


def leads(settings: list[Setting], *, by: float = 0, share: Share = 1) -> Judgement:
    """Under `share` of the conditions, its mean is `by` or more ahead of every rival's, and that is no tie."""
    states: list[bool | None] = []
    details = []
    for setting in settings:
        found = {rival: lead for rival in setting.rivals if (lead := _lead(setting, rival))}
        short = {rival: lead for rival, lead in found.items() if lead.mean <= 0 or lead.mean < by or _is_tie(lead)}
        states.append(False if short else True if len(found) == len(setting.rivals) else None)
        if found:
            rival, lead = min((short or found).items(), key=lambda item: item[1].mean)
            lacking = ", ".join(each.label for each in setting.rivals if each not in found)
            aside = ", a tie" * _is_tie(lead) + f" (incomplete: {lacking})" * bool(lacking)
            details.append(f"{setting.title}: a lead of {_amount(lead, setting.metric)} over {rival.label}{aside}.")
    margin = f" by {by:g} {settings[0].metric.unit}".rstrip() * bool(by)
    return Judgement(_enough(states, share), _tally(f"Ahead{margin}", states, share), details)


def faster(settings: list[Setting], *, times: float, within: float) -> Judgement:
    """It is `times` as fast as each rival or more, and its mean score is no more than `within` behind."""
    states: list[bool | None] = []
    details = []
    for setting in settings:
        for rival in setting.rivals:
            ours, theirs = (setting.means(column, metric=SECONDS) for column in (setting.method, rival))
            if not (ours and theirs and (lead := _lead(setting, rival))):
                states.append(None)
                continue
            ratio = average(theirs) / average(ours)
            states.append(ratio >= times and lead.mean >= -within)
            amount = _amount(lead, setting.metric)
            details.append(f"{setting.title}: {ratio:.1f} times as fast as {rival.label}, with a lead of {amount}.")
    goal = f"At least {times:g} times as fast and within {within:g} {settings[0].metric.unit}".rstrip()
    return Judgement(_enough(states, 1), _tally(goal, states, 1), details)


def best_at(settings: list[Setting], *, parameter: str, value: float, within: float = 0) -> Judgement:
    """No other value of the parameter gives a mean that is more than `within` better."""
    states: list[bool | None] = []
    details = []
    for setting in settings:
        if value not in setting.swept:
            raise unknown(f"value of {parameter} in a claim", value, setting.swept)
        if not (curve := _curve(setting)):
            states.append(None)
            continue
        best = (max if setting.metric.higher_is_better else min)(curve, key=curve.__getitem__)
        states.append(abs(curve[best] - curve[value]) <= within)
        scores = [f"{_score(curve[at], setting.metric)} at {parameter} = {as_text(at)}" for at in (best, value)]
        details.append(f"{setting.title}: the best is {', against '.join(dict.fromkeys(scores))}.")
    goal = f"Best or within {within:g} {settings[0].metric.unit}".rstrip() + " of it" if within else "Best"
    return Judgement(_enough(states, 1), _tally(goal, states, 1), details)


def insensitive(settings: list[Setting], *, parameter: str, within: float) -> Judgement:
    """Over all values of the parameter, the mean varies by no more than `within`."""
    curves = [(setting, [*_curve(setting).values()]) for setting in settings]
    states = [max(means) - min(means) <= within if means else None for _, means in curves]
    details = [
        f"{setting.title}: over {len(means)} values of {parameter}, "
        f"from {_score(min(means), setting.metric)} to {_score(max(means), setting.metric)}."
        for setting, means in curves
        if means
    ]
    goal = f"Within {within:g} {settings[0].metric.unit}".rstrip()
    return Judgement(_enough(states, 1), _tally(goal, states, 1), details)


RULES: dict[str, Callable[..., Judgement]] = {
    "wins": wins,
    "leads": leads,
    "faster": faster,
    "best_at": best_at,
    "insensitive": insensitive,
}


def _sign(setting: Setting, rival: Column, image: str) -> int | None:
    """1 if the method is ahead on this image, -1 if it is behind, and 0 within the noise or the printed digits."""
    ours, theirs = setting.draws(setting.method, image), setting.draws(rival, image)
    if not ours or not theirs:
        return None
    lead = _ahead(ours, theirs * (len(ours) // len(theirs)), setting.metric)  # a quoted value serves every draw
    if _is_tie(lead) or len({number(average(each), setting.metric.decimals) for each in (ours, theirs)}) == 1:
        return 0
    return 1 if lead.mean > 0 else -1


def _lead(setting: Setting, rival: Column) -> Lead | None:
    """Paired over the images, or over the draws if there is one image."""
    ours, theirs = setting.means(setting.method), setting.means(rival)
    if not ours or not theirs:
        return None
    if len(ours) == 1:
        ours, theirs = (setting.draws(column, setting.images[0]) for column in (setting.method, rival))
    return _ahead(ours, theirs * (len(ours) // len(theirs)), setting.metric)


def _ahead(ours: list[float], theirs: list[float], metric: Metric) -> Lead:
    return Lead.of(ours, theirs) if metric.higher_is_better else Lead.of(theirs, ours)


def _is_tie(lead: Lead) -> bool:
    """One pair has no interval, and is taken at its word."""
    return lead.is_tie and not math.isnan(lead.margin)


def _curve(setting: Setting) -> dict[object, float]:
    """The mean at each value of the parameter, or nothing unless all have one."""
    means = {value: setting.means(setting.method, value) for value in setting.swept}
    return {value: average(each) for value, each in means.items()} if all(means.values()) else {}


def _needed(states: Sequence[bool | None], share: float) -> int:
    return math.ceil(share * len(states) - 1e-9)


def _enough(states: Sequence[bool | None], share: float) -> bool | None:
    """Cases that are still open matter only if they could change the answer."""
    needed = _needed(states, share)
    if states.count(True) >= needed:
        return True
    return False if len(states) - states.count(False) < needed else None


def _tally(goal: str, states: Sequence[bool | None], share: float) -> str:
    if set(states) == {None}:
        return "Some scores are missing, and no average is taken over a gap."
    lacking = f", with {states.count(None)} incomplete" * (None in states)
    settings = f"{states.count(True)} of {len(states)} setting{'s' * (len(states) > 1)}"
    return f"{goal} in {settings}{lacking}; the claim needs {_needed(states, share)}."


def _amount(lead: Lead, metric: Metric) -> str:
    interval = "" if math.isnan(lead.margin) else f" ± {number(lead.margin, metric.decimals)}"
    return f"{number(lead.mean, metric.decimals, signed=True)}{interval} {metric.unit}".rstrip()


def _score(value: float, metric: Metric) -> str:
    return f"{number(value, metric.decimals)} {metric.unit}".rstrip()


def _some(names: list[str]) -> str:
    return ", ".join(names) if len(names) <= _MOST_NAMED else f"{len(names)} images"
