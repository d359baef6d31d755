"""Judge recorded scores against the present, and record the present's."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from chromarank.catalogue import resources
from chromarank.catalogue.declarations import Parameters
from chromarank.imaging.observation import Observation
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.cache import Cache
from chromarank.reproduce.running.measures import Measure
from chromarank.reproduce.running.outcomes import Outcome, Score
from chromarank.reproduce.running.probes import MEASURE_TOLERANCE, NUDGES, Probes, probe_picture
from chromarank.reproduce.store.entries import (
    CURRENT,
    STALE,
    Behaviour,
    RecordedScore,
    RecordedTrial,
    Setup,
    compare_behaviour,
    compare_inputs,
    worst,
)
from chromarank.runtime.execution import current
from chromarank.storage.digest import canonical


def settings_of(trial: Trial, observation: Observation) -> Parameters:
    """The parameters after presets, as lists where the channels' calls differ. What else is chosen is in brackets."""
    method, calls = trial.method, trial.method.settings(trial.column.observed(observation))
    values = {name: [call[name] for call in calls] for name in calls[0]}
    settings = {name: each[0] if each.count(each[0]) == len(each) else each for name, each in values.items()}
    weights = {
        f"({name})": checksum for name, checksum in resources.weights_checksums(method.about).items() if checksum
    }
    training = {f"({name})": recipe.dataset for name, recipe in method.about.trained.items()}
    return dict(canonical(settings | weights | training | {"(backend)": current().backend}))


class Checker:
    def __init__(self, cache: Cache) -> None:
        self._cache, self._probes = cache, Probes(cache)
        self._likenesses: dict[tuple[object, ...], Observation] = {}

    def scores(
        self, trial: Trial, now: Setup | None, then: RecordedTrial, measures: list[Measure]
    ) -> tuple[Score, dict[str, Score]]:
        """The recorded time and scores, each with its state. `now` is None if the image is absent."""
        sigma = (now and now.sigma) or then.setup.sigma
        now = now or Setup(None, None, None, settings_of(trial, self._likeness(trial, sigma)))
        state = worst(compare_inputs(then.setup, now), CURRENT if self._cache.unchanged(then.setup.files) else STALE)
        if state != STALE:
            state = worst(state, self._method_state(trial, sigma, then.setup.behaviour))
        scores = {}
        for measure in measures:
            if found := then.scores.get(measure.key):
                behaviour = found.behaviour and self._probes.of_measure(measure, len(sigma or "RGB"))
                own_state = compare_behaviour(found.behaviour, behaviour, MEASURE_TOLERANCE)
                scores[measure.name] = Score(found.value, worst(state, own_state), found)
        return Score(then.seconds, state), scores

    def record(
        self, outcomes: Mapping[Trial, Outcome], measures: Mapping[Trial, list[Measure]]
    ) -> dict[str, RecordedTrial]:
        """What was taken from a record keeps the behaviour that it had there, so that small changes cannot add up."""
        trials: dict[str, RecordedTrial] = {}
        for trial, outcome in outcomes.items():
            if not (outcome.setup and outcome.seconds and outcome.scores):
                continue
            setup, seconds = outcome.setup, float(outcome.seconds.value)  # type: ignore[arg-type]
            if outcome.origin != "recorded":
                setup = replace(setup, behaviour=self.behaviour(trial, setup.sigma))
            entry = trials.setdefault(trial.name, RecordedTrial(setup, seconds, {}, outcome.threads))
            entry.setup = setup if outcome.origin == "recorded" else entry.setup  # the weaker claim of two
            for measure in measures[trial]:
                if score := outcome.scores.get(measure.name):
                    channels = len(setup.sigma or "RGB")
                    entry.scores[measure.key] = score.source or RecordedScore(
                        self._probes.of_measure(measure, channels), score.value
                    )
        return trials

    def behaviour(self, trial: Trial, sigma: list[float] | None, nudge: int = 0) -> Behaviour:
        """Of the trial's method now, on an input with these levels in its channels."""
        observation = self._likeness(trial, sigma)
        return self._probes.of_method(
            trial, observation.sigma, trial.method.settings(trial.column.observed(observation)), nudge
        )

    def _method_state(self, trial: Trial, sigma: list[float] | None, then: Behaviour) -> str:
        tolerance = trial.method.about.probe_tolerance
        states = (compare_behaviour(then, then and self.behaviour(trial, sigma, nudge), tolerance) for nudge in NUDGES)
        return next((state for state in states if state != STALE), STALE)

    def _likeness(self, trial: Trial, sigma: list[float] | None) -> Observation:
        """An observation that takes the same presets as the trial's own, which need not be at hand."""
        degradation, channels = trial.case.degradation, len(sigma or "RGB")
        if (key := (degradation, channels)) not in self._likenesses:
            self._likenesses[key] = degradation(probe_picture(channels, (32, 32), 4.0), 0)
        return replace(self._likenesses[key], sigma=np.array(sigma)) if sigma else self._likenesses[key]
