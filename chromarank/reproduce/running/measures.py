"""What is measured on a trial's result: a metric's score, or the series that a figure plots."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from chromarank.catalogue.functions import Function
from chromarank.catalogue.metrics import Metric, find_metric
from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Image, shaved
from chromarank.imaging.observation import Observation
from chromarank.reproduce.planning.paper import Convergence, ErrorCounts
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.store.entries import NO_REFERENCE, Value
from chromarank.runtime.iterates import Callback
from chromarank.runtime.timing import discount
from chromarank.storage.digest import digest


@dataclass(frozen=True)
class Measure:
    name: str  # within this run: the metric's, or that of the figure's grid
    key: str  # in the cache and the record
    function: Function
    recipe: object  # what decides its value besides the function and the images
    compute: Callable[[Image | None, Observation, Image], Value]  # from the reference, the input and the result
    per_iterate: bool = False  # its series is joined over the iterates, if the method reports any

    def fingerprint(self) -> str:
        return self._fingerprint

    @cached_property
    def _fingerprint(self) -> str:
        return digest(self.function.fingerprint(), self.key, self.recipe)

    def __call__(self, clean: Image | None, observation: Observation, restored: Image) -> Value:
        try:
            return self.compute(clean, observation, restored)
        except NotApplicableError as error:
            return str(error)


def measures_of(plan: Plan) -> dict[Trial, list[Measure]]:
    alike = {(trial.treatment, trial.metrics): trial for trial in plan.trials}
    scores = {key: [score(trial, metric) for metric in trial.metrics] for key, trial in alike.items()}
    found = {trial: list(scores[trial.treatment, trial.metrics]) for trial in plan.trials}
    for grid in (grid for figure in plan.figures for grid in figure.grids if type(grid.spec) in _SERIES):
        for trial in filter(found.__contains__, grid.trials):
            found[trial].append(_SERIES[type(grid.spec)](grid.name, grid.spec, trial))
    return found


def score(trial: Trial, metric: Metric) -> Measure:
    def value(clean: Image, restored: Image) -> Value:
        result = metric(clean, restored)
        return f"{metric.definition} is undefined on this image" if np.isnan(result) else result

    key, recipe = f"{trial.treatment}/{metric.definition}", (metric.variant.arguments, metric.variant.colour_only)
    return Measure(metric.name, key, metric.function, recipe, partial(_against_reference, trial, value))


def _error_counts(name: str, spec: ErrorCounts, trial: Trial) -> Measure:
    function = Function(spec.function)

    def counts(clean: Image, restored: Image) -> Value:
        return {"counts": np.histogram(function.callable()(clean, restored), range(spec.up_to + 1))[0].tolist()}

    key = f"{trial.treatment}/{spec.function}/{spec.up_to}"
    return Measure(name, key, function, None, partial(_against_reference, trial, counts))


def _convergence(name: str, spec: Convergence, trial: Trial) -> Measure:
    if spec.function is None:
        return _curve(name, find_metric(spec.metric, trial.method.library), trial)
    function = Function(spec.function)

    def series(_clean: Image | None, given: Observation, _restored: Image) -> Value:
        found = function.callable()(given.image, sigma=given.sigma, **trial.method.settings(given)[0])
        return {label: np.asarray(values, dtype=float).tolist() for label, values in found.items()}

    return Measure(name, f"{trial.treatment}/{spec.function}", function, trial.method.parameters, series)


def _curve(name: str, metric: Metric, trial: Trial) -> Measure:
    once = score(trial, metric)

    def point(clean: Image | None, given: Observation, estimate: Image) -> Value:
        value = once.compute(clean, given, estimate)
        return {metric.heading: [value]} if isinstance(value, float) else value

    return replace(once, name=name, key=f"{once.key}/iterates", compute=point, per_iterate=True)


def following(measures: list[Measure], clean: Image | None, given: Observation, found: dict[str, Value]) -> Callback:
    """A callback that adds each iterate's point to the series in `found`, off the method's clock."""

    def follow(_iteration: int, estimate: Image) -> None:
        start = time.perf_counter()
        for measure in measures:
            point, earlier = measure(clean, given, estimate), found.get(measure.fingerprint())
            if isinstance(point, dict) and isinstance(earlier, dict):
                point = {label: earlier[label] + values for label, values in point.items()}
            found[measure.fingerprint()] = earlier if isinstance(earlier, str) else point
        discount(time.perf_counter() - start)

    return follow


def _against_reference(
    trial: Trial, compare: Callable[[Image, Image], Value], clean: Image | None, _given: Observation, restored: Image
) -> Value:
    return (
        NO_REFERENCE
        if clean is None
        else compare(shaved(clean, trial.border), shaved(trial.treated(restored), trial.border))
    )


_SERIES: dict[type, Callable[..., Measure]] = {Convergence: _convergence, ErrorCounts: _error_counts}
