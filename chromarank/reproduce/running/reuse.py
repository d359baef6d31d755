"""Whether a stored trial may be reused. `Judge.states` decides that for the cache and for every folder alike."""

import functools
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from chromarank.catalogue import resources
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.functions import Function
from chromarank.catalogue.methods import Method
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.measures import Measure
from chromarank.reproduce.running.probes import MEASURE_TOLERANCE, NUDGES, Probes, deviation, fingerprint_here
from chromarank.reproduce.store.entries import (
    CURRENT,
    STALE,
    TIME,
    UNCHECKED,
    Behaviour,
    Code,
    InputFacts,
    Score,
    StoredTrial,
    worst,
)
from chromarank.runtime.execution import current
from chromarank.storage.digest import canonical, digest
from chromarank.storage.locations import without_home


@dataclass(frozen=True)
class Wanted:
    """A restoration as it would be made now."""

    trial: Trial
    measures: dict[str, Measure]
    input: InputFacts  # it states nothing if the image is absent
    calls: list[Parameters]
    settings: Parameters
    fingerprint: str | None  # None if the method's code is absent
    users_code: list[Function]  # those of the method's functions that are not this package's
    bands: int | None = None
    warning: str = ""

    def described(self, stored: StoredTrial) -> StoredTrial:
        """With what the method's YAML now says of such a trial."""
        return replace(stored, bands=self.bands, warning=self.warning) if self.fingerprint else stored

    @property
    def key(self) -> str:
        """Its name in the cache. An edit of this package does not change it, as a probe tells if that matters."""
        method, column = self.trial.method, self.trial.column
        calling = method.function.address, method.about.channels, method.about.bands, method.about.sigma_per_channel
        given = self.input.pixels, self.input.degraded, self.input.sigma, column.sigma, column.sigma_factor
        users = (str(Path.cwd()), self.fingerprint) if self.users_code or not method.is_timed else None
        return digest(calling, given, self.settings, users)


def settings_of(method: Method, calls: list[Parameters]) -> Parameters:
    """The parameters after presets, as lists where the channels' calls differ. What else is chosen is in brackets."""
    values = {name: [call[name] for call in calls] for name in calls[0]}
    settings = {name: each[0] if each.count(each[0]) == len(each) else each for name, each in values.items()}
    checksums = resources.weights_checksums(resources.weights_used(method.about, calls))
    weights = {f"({name})": checksum for name, checksum in checksums.items() if checksum}
    training = {f"({name})": recipe.dataset for name, recipe in method.about.trained.items()}
    return dict(without_home(canonical(settings | weights | training | {"(backend)": current().backend})))


class Judge:
    def __init__(self, probes: Probes) -> None:
        self._probes = probes
        self._reproduced: dict[object, bool] = {}
        self._renewed: dict[object, tuple[Code, Code]] = {}

    def states(self, stored: StoredTrial, wanted: Wanted) -> dict[str, str]:
        """The state of the restoration, under `TIME`, and that of each wanted score that it has.

        The input and the settings are compared first. The code is then compared by its fingerprint, which is quick,
        and by its behaviour where that cannot decide.
        """
        state = _compare_inputs(stored, wanted)
        if state != STALE:
            state = worst(state, self._compare_method(stored, wanted))
        measures = (measure for key, measure in wanted.measures.items() if key in stored.scores)
        return {TIME: state} | {it.key: worst(state, self._compare_measure(stored, it)) for it in measures}

    def confirmed(self, stored: StoredTrial, wanted: Wanted, states: dict[str, str]) -> StoredTrial:
        """Give what is current the present fingerprints, so that the next run needs no probe.

        It keeps the behaviour that it was stored with, so that small changes cannot add up unseen.
        """

        def renewed(code: Code, fingerprint: str | None) -> Code:
            key = id(code), fingerprint  # thousands of scores share one
            return self._renewed.setdefault(key, (code, Code(fingerprint, code.behaviour)))[1]

        if states[TIME] != CURRENT:
            return stored
        measures = {key: it for key, it in wanted.measures.items() if states.get(key) == CURRENT}
        scores = {
            key: Score(renewed(score.code, measure_fingerprint(measures[key])), score.value)
            if key in measures
            else score
            for key, score in stored.scores.items()
        }
        return replace(stored, code=renewed(stored.code, wanted.fingerprint), scores=scores)

    def note_rerun(self, stored: StoredTrial, wanted: Wanted, *, same: bool) -> None:
        """A user's trial was run again. What that showed holds for all that were made with it under this condition."""
        self._reproduced.setdefault(_batch(stored, wanted), same)

    def _compare_method(self, stored: StoredTrial, wanted: Wanted) -> str:
        method, then = wanted.trial.method, stored.code
        if wanted.fingerprint is None:
            return UNCHECKED
        if wanted.users_code or not method.is_timed:
            if then.fingerprint != wanted.fingerprint:
                return STALE if then.fingerprint else UNCHECKED
            # The same source may load other weights by now, so only running it again can tell.
            same = self._reproduced.get(_batch(stored, wanted)) if wanted.users_code else True
            return UNCHECKED if same is None else CURRENT if same else STALE
        if then.fingerprint == wanted.fingerprint:
            return CURRENT
        if then.fingerprint and not then.behaviour:  # a user's code gave it, or nothing tells that this code would
            return STALE
        sigma = wanted.input.sigma or stored.input.sigma
        probes = (then.behaviour and self._probes.of_method(wanted.trial, sigma, nudge) for nudge in NUDGES)
        states = (_compare_behaviour(then.behaviour or None, now, method.about.probe_tolerance) for now in probes)
        return next((state for state in states if state != STALE), STALE)

    def _compare_measure(self, stored: StoredTrial, measure: Measure) -> str:
        then = stored.scores[measure.key].code
        is_same_source = then.fingerprint == measure_fingerprint(measure)
        if measure.function.is_ours and is_same_source:
            return CURRENT
        if not measure.function.is_ours and then.fingerprint and not is_same_source:
            return STALE
        now = then.behaviour and self._probes.of_measure(measure, stored.input.channels)
        return _compare_behaviour(then.behaviour, now, MEASURE_TOLERANCE)


def measure_fingerprint(measure: Measure) -> str:
    return _of_our_measure(measure.fingerprint) if measure.function.is_ours else measure.fingerprint


_of_our_measure = functools.cache(fingerprint_here)


def _batch(stored: StoredTrial, wanted: Wanted) -> object:
    """The trials that one rerun vouches for. A method may choose its weights by the channels or by the noise."""
    trial, case = wanted.trial, wanted.trial.case
    level = np.log2(np.mean(stored.input.sigma or 0) + 1e-3) // 0.5  # real noise differs from picture to picture
    return (
        trial.name.removeprefix(case.name),
        case.dataset,
        case.condition,
        stored.input.channels,
        level,
        stored.run.command,
    )


def _compare_inputs(stored: StoredTrial, wanted: Wanted) -> str:
    """A parameter that only one side has is a change of the code, which its behaviour will show."""
    then, now, shared = stored.input, wanted.input, stored.settings.keys() & wanted.settings.keys()
    states = [CURRENT if all(stored.settings[name] == wanted.settings[name] for name in shared) else STALE]
    for old, new in ((then.pixels, now.pixels), (then.degraded, now.degraded)):
        states.append(UNCHECKED if None in (old, new) else CURRENT if old == new else STALE)
    if then.sigma and now.sigma and then.sigma != now.sigma:
        same = len(then.sigma) == len(now.sigma) and np.allclose(then.sigma, now.sigma, rtol=1e-4)
        states.append(CURRENT if same else STALE)
    return worst(*states)


def _compare_behaviour(then: Behaviour, now: Behaviour, tolerance: float) -> str:
    if then is None or now is None or isinstance(then, str):
        return UNCHECKED
    return CURRENT if not isinstance(now, str) and deviation(then, now) <= tolerance else STALE
