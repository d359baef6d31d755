"""The rules by which a claim is judged. Each counts the cases for and against it, and says so in one sentence."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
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
from chromarank.wording import counted

Share = Annotated[float, Field(gt=0, le=1)]

_MOST_NAMED = 5


def wins(settings: list[Setting], *, share: Share = 1) -> Judgement:
    """The method beats every rival in `share` of the cases. A case is one image, condition and metric."""
    if sum(len(setting.images) for setting in settings) == 1:
        return leads(settings)
    cases, ahead = [], 0
    others: dict[tuple[Case, str], list[str]] = {}  # the images that are not won, by their setting
    for setting in settings:
        for image in setting.images:
            contests = [_contest(setting, rival, [image]) for rival in setting.rivals]
            cases.append(case := _worst(contests))
            if case != Case.OPEN and all(it.lead.mean > 0 for it in contests if it.lead):
                ahead += 1
            if case in (Case.AGAINST, Case.TIED):
                others.setdefault((case, setting.title), []).append(image)
    details = [
        f"{title}: {'tied' if case == Case.TIED else 'behind'} on {_images_named(images)}."
        for (case, title), images in others.items()
    ]
    won = cases.count(Case.FOR)
    measured = counted(won, "clear win")
    if {Case.UNEVEN, Case.ABSENT} & {*cases}:
        measured = f"{counted(ahead, 'win')} at face value, {won} of them clear,"
    return judged(measured, "", cases, details, share=share, unit="cases")


def leads(
    settings: list[Setting], *, by: float = 0, share: Share = 1, per: Literal["setting", "rival"] = "setting"
) -> Judgement:
    """In `share` of the settings its mean is `by` or more ahead of every rival's. `per` rival, each counts alone."""
    cases, details = [], []
    decisive: list[tuple[Metric, Lead, Contest]] = []  # the leads that the cases rest on
    for setting in settings:
        contests = [_contest(setting, rival, setting.images, by) for rival in setting.rivals]
        found = [(setting.metric, it.lead, it) for it in contests if it.lead]
        cases += [it.case if found else Case.OPEN for it in contests] if per == "rival" else [_worst(contests)]
        if found:
            metric, lead, strongest = least = min(found, key=lambda each: each[1].mean)
            details.append(f"{setting.title}: {_lead_text(lead, metric)} over {strongest.rival.label}.")
            decisive += found if per == "rival" else [least]
    names = list(dict.fromkeys(it.rival.label for *_, it in decisive))
    over = names[0] if len(names) == 1 else "the strongest rival"
    if per == "rival" and len(names) > 1:
        beaten = {it.rival.label for *_, it in decisive if it.case == Case.FOR}
        unbeaten = " or ".join(name for name in names if name not in beaten)
        over = f"each rival (never enough over {unbeaten})" if unbeaten else "each rival"
    measured = f"{span([(metric, lead.mean) for metric, lead, _ in decisive], signed=True)} over {over}"
    goal = f"a clear lead of {by:g} {settings[0].metric.unit}".rstrip() if by else "a clear lead"
    return judged(measured, goal, cases, details, share=share, unit="settings" if per == "setting" else "comparisons")


def faster(settings: list[Setting], *, times: float, within: float) -> Judgement:
    """In one run it is `times` as fast as each rival or more, and its mean score is no more than `within` behind."""
    cases, details, ratios, measured = [], [], [], []
    for setting in settings:
        for rival in setting.rivals:
            ours, theirs = (setting.means(column, metric=SECONDS) for column in (setting.method, rival))
            if not (ours and theirs and (lead := _contest(setting, rival, setting.images).lead)):
                cases.append(Case.OPEN)
                continue
            measured.append((setting.metric, lead.mean))
            speed, case = "the times are not of one run", Case.UNEVEN
            if setting.one_run:
                ratios.append(ratio := average(theirs) / average(ours))
                speed, case = f"{ratio:.1f} times as fast", Case.FOR if ratio >= times else Case.AGAINST
            cases.append(case if lead.mean >= -within else Case.AGAINST)
            details.append(f"{setting.title}, against {rival.label}: {speed}, at {_lead_text(lead, setting.metric)}.")
    quality, speeds = span(measured, signed=True), " to ".join(dict.fromkeys(f"{it:.1f}" for it in _extremes(ratios)))
    found = f"{speeds} times as fast, at {quality}" if ratios else f"{quality}, with times that are not of one run"
    goal = f"{times:g} times the speed within {within:g} {settings[0].metric.unit}".rstrip()
    return judged(found, goal, cases, details)


def best_at(settings: list[Setting], *, parameter: str, value: float, within: float = 0) -> Judgement:
    """No other value of the parameter gives a mean that is more than `within` better."""
    cases, details, losses = [], [], []
    for setting in settings:
        if value not in setting.swept:
            raise unknown(f"value of {parameter} in a claim", value, setting.swept)
        if not (curve := _curve(setting)):
            cases.append(Case.OPEN)
            continue
        best = (max if setting.metric.higher_is_better else min)(curve, key=curve.__getitem__)
        losses.append((setting.metric, loss := abs(curve[best] - curve[value])))
        cases.append(Case.FOR if loss <= within else Case.AGAINST)
        scores = [f"{_score_text(curve[at], setting.metric)} at {parameter} = {as_text(at)}" for at in (best, value)]
        details.append(f"{setting.title}: the best is {', against '.join(dict.fromkeys(scores))}.")
    goal = f"at most {within:g} {settings[0].metric.unit}".rstrip()
    return judged(f"{span(losses)} short of the best {parameter}", goal, cases, details)


def insensitive(settings: list[Setting], *, parameter: str, within: float) -> Judgement:
    """Over all values of the parameter, the mean varies by no more than `within`."""
    cases, details, ranges = [], [], []
    for setting in settings:
        if not (means := [*_curve(setting).values()]):
            cases.append(Case.OPEN)
            continue
        ranges.append((setting.metric, max(means) - min(means)))
        cases.append(Case.FOR if max(means) - min(means) <= within else Case.AGAINST)
        scores = span([(setting.metric, mean) for mean in means])
        details.append(f"{setting.title}: {scores} over {len(means)} values of {parameter}.")
    goal = f"at most {within:g} {settings[0].metric.unit}".rstrip()
    return judged(f"{span(ranges)} between the best and the worst {parameter}", goal, cases, details)


RULES: dict[str, Callable[..., Judgement]] = {
    "wins": wins,
    "leads": leads,
    "faster": faster,
    "best_at": best_at,
    "insensitive": insensitive,
}


@dataclass(frozen=True)
class Contest:
    """The method against one rival."""

    rival: Column
    case: Case
    lead: Lead | None = None


def _contest(setting: Setting, rival: Column, images: list[str], needed: float = 0) -> Contest:
    """Paired over the images, or over the draws if there is one image."""
    quoted = [setting.quoted(rival, image) for image in images]
    ours = [setting.draws(setting.method, image) for image in images]
    theirs = [[it.value] if it else setting.draws(rival, image) for it, image in zip(quoted, images, strict=True)]
    if not (all(ours) and all(theirs)):
        return Contest(rival, Case.ABSENT if all(ours) else Case.OPEN)
    if len(images) > 1:
        first, second = [*map(average, ours)], [*map(average, theirs)]
    else:
        first, second = ours[0], theirs[0] * (len(ours[0]) // len(theirs[0]))  # a quoted value serves every draw
    metric = setting.metric
    lead = Lead.of(first, second) if metric.higher_is_better else Lead.of(second, first)
    if math.isnan(lead.margin):  # one pair has no interval, so it gets the metric's spread or its last printed digit
        lead = replace(lead, margin=metric.spread or 0.5 / 10**metric.decimals)
    if any(each and (setting.offset or each.suspect) for each in quoted):
        return Contest(rival, Case.UNEVEN, lead)
    if lead.mean >= needed and not lead.is_tie:
        return Contest(rival, Case.FOR, lead)
    return Contest(rival, Case.AGAINST if lead.mean + lead.margin < needed else Case.TIED, lead)


def _worst(contests: list[Contest]) -> Case:
    """A loss to one rival decides a case, and a win needs them all."""
    return min(it.case for it in contests) if any(it.lead for it in contests) else Case.OPEN


def _curve(setting: Setting) -> dict[object, float]:
    """The mean at each value of the parameter, or nothing unless all have one."""
    means = {value: setting.means(setting.method, value) for value in setting.swept}
    return {value: average(each) for value, each in means.items()} if all(means.values()) else {}


def _lead_text(lead: Lead, metric: Metric) -> str:
    return f"{number(lead.mean, metric.decimals, signed=True)} ± {_score_text(lead.margin, metric)}"


def span(values: list[tuple[Metric, float]], *, signed: bool = False) -> str:
    """`+0.50 to +0.98 dB`, for each metric."""
    spans = []
    for metric in dict.fromkeys(metric for metric, _ in values):
        ends = _extremes([value for each, value in values if each == metric])
        texts = dict.fromkeys(number(end, metric.decimals, signed=signed) for end in ends)
        spans.append(f"{' to '.join(texts)} {metric.unit or f'of {metric.label}'}")
    return " and ".join(spans)


def _extremes(values: list[float]) -> list[float]:
    return [min(values), max(values)] if values else []


def _score_text(value: float, metric: Metric) -> str:
    return f"{number(value, metric.decimals)} {metric.unit}".rstrip()


def _images_named(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{len(names)} images"
    return f"{'image' if len(names) == 1 else 'images'} {', '.join(names)}"
