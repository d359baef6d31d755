"""What is measured on a trial's result: a metric's score, or the series that a figure plots."""

import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from chromarank.catalogue.functions import Function
from chromarank.catalogue.metrics import Metric
from chromarank.errors import NotApplicableError, UnavailableError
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
    key: str  # under which its value is stored
    function: Function
    recipe: object  # what decides its value besides the function and the images
    compute: Callable[[Image | None, Observation, Image], Value]  # from the reference, the input and the result
    per_iterate: bool = False  # its series is joined over the iterates, if the method reports any

    @cached_property
    def fingerprint(self) -> str:
        return digest(self.function.fingerprint(), self.key, self.recipe)

    def __call__(self, clean: Image | None, observation: Observation, restored: Image) -> Value:
        try:
            return self.compute(clean, observation, restored)
        except UnavailableError:
            raise
        except NotApplicableError as error:
            return str(error)


def measures_of(plan: Plan) -> dict[str, dict[str, Measure]]:
    """All that the plan measures of each restoration, by the trial's name and the measure's key."""
    alike = {(trial.treatment, trial.metrics): trial for trial in plan.trials}
    scores = {key: [score(trial, metric) for metric in trial.metrics] for key, trial in alike.items()}
    found: dict[str, dict[str, Measure]] = {}
    for trial in plan.trials:
        found.setdefault(trial.name, {}).update({it.key: it for it in scores[trial.treatment, trial.metrics]})
    for grid in (grid for figure in plan.figures for grid in figure.grids):
        for trial in grid.trials:
            if trial.name in found and (key := plan.series_key(grid, trial)):
                found[trial.name][key] = _series(key, grid.spec, trial, plan)
    return found


def score(trial: Trial, metric: Metric) -> Measure:
    def value(clean: Image, restored: Image) -> Value:
        result = metric(clean, restored)
        return f"{metric.definition} is undefined on this image" if np.isnan(result) else result

    recipe = metric.variant.arguments, metric.variant.colour_only
    return Measure(trial.key_of(metric), metric.function, recipe, partial(_against_reference, trial, value))


def _series(key: str, spec: Convergence | ErrorCounts, trial: Trial, plan: Plan) -> Measure:
    if isinstance(spec, Convergence) and spec.function is None:
        metric = plan.metric(spec.metric)
        once = score(trial, metric)

        def point(clean: Image | None, given: Observation, estimate: Image) -> Value:
            value = once.compute(clean, given, estimate)
            return {metric.heading: [value]} if isinstance(value, float) else value

        return replace(once, key=key, compute=point, per_iterate=True)
    function = Function(str(spec.function))
    if isinstance(spec, ErrorCounts):
        edges = range(spec.up_to + 1)

        def counts(clean: Image, restored: Image) -> Value:
            return {"counts": np.histogram(function.callable()(clean, restored), edges)[0].tolist()}

        return Measure(key, function, None, partial(_against_reference, trial, counts))

    def residuals(_clean: Image | None, given: Observation, _restored: Image) -> Value:
        found = function.callable()(given.image, sigma=given.sigma, **trial.method.settings(given)[0])
        return {label: np.asarray(values, dtype=float).tolist() for label, values in found.items()}

    return Measure(key, function, trial.method.parameters, residuals)


def following(measures: list[Measure], clean: Image | None, given: Observation, found: dict[str, Value]) -> Callback:
    """A callback that adds each iterate's point to the series in `found`. Its time is not the method's."""

    def follow(_iteration: int, estimate: Image) -> None:
        start = time.perf_counter()
        for measure in measures:
            point, earlier = measure(clean, given, estimate), found.get(measure.key)
            if isinstance(point, dict) and isinstance(earlier, dict):
                point = {label: earlier[label] + values for label, values in point.items()}
            found[measure.key] = earlier if isinstance(earlier, str) else point
        discount(time.perf_counter() - start)

    return follow


def _against_reference(
    trial: Trial, compare: Callable[[Image, Image], Value], clean: Image | None, _given: Observation, restored: Image
) -> Value:
    return (
        NO_REFERENCE
        if clean is None
        else compare(shaved(clean, trial.border), shaved(trial.treated(restored, clean), trial.border))
    )
