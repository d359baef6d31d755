"""How the code behaves, as a few numbers that do not depend on its text.

A probe is a real trial in small: the same degradation, column, method and settings, on a cut of a bundled picture. Its
result is reduced to random projections of its error, so two probes differ as much as their results do.
"""

import functools
import math
import platform
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from chromarank.catalogue import resources
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.functions import Function
from chromarank.catalogue.methods import Method
from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import PEAK, Image
from chromarank.imaging.observation import Observation
from chromarank.imaging.picture import Picture
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.inputs import input_checksum
from chromarank.reproduce.running.measures import Measure
from chromarank.reproduce.store.cache import Cache
from chromarank.reproduce.store.entries import Behaviour
from chromarank.runtime.execution import current
from chromarank.storage.digest import digest
from chromarank.storage.fingerprint import source_fingerprint

MEASURE_TOLERANCE = 1e-6
# Another processor's rounding can tip a near tie between two patches. So a probe that has moved is tried again with its
# input scaled by so many steps of float32. One of them tips the tie back, while a real change shows in all of them.
NUDGES = (0, 1, -1, 3, -3, 9, -9, 27, -27)

_SMALL, _LARGE = (40, 36), (392, 400)  # some metrics reduce an image whose sides are 384 or more
_PROJECTIONS = 8
_NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "scikit_image")


class Probes:
    def __init__(self, cache: Cache) -> None:
        self._cache = cache
        self._known: dict[object, Behaviour] = {}
        self._likenesses: dict[str, Observation] = {}
        self._supplies: dict[str, Parameters] = {}
        self._scratch: tempfile.TemporaryDirectory[str] | None = None

    def likeness(self, trial: Trial, sigma: list[float] | None) -> Observation:
        """A small observation that takes the same presets as the trial's own, whose image need not be at hand."""
        degradation, channels = trial.case.degradation, len(sigma or "RGB")
        if (key := digest(degradation.name, degradation.parameters, channels)) not in self._likenesses:
            self._likenesses[key] = degradation.for_probes(probe_picture(channels, (32, 32), 4.0), 0)
        return replace(self._likenesses[key], sigma=np.array(sigma)) if sigma else self._likenesses[key]

    def of_method(self, trial: Trial, level: list[float] | None, nudge: int = 0) -> Behaviour:
        """One probe for each distinct setting of the trial's calls, on an input with this noise in its channels."""
        method, degradation, column = trial.method, trial.case.degradation, trial.column
        likeness = self.likeness(trial, level)
        sigma, settings = likeness.sigma, method.settings(column.observed(likeness))
        # An estimate differs for each photograph, so the probe takes the nearest power of two.
        levels = np.exp2(np.rint(np.log2(sigma + 1e-3))) if degradation.about.needs == "noisy" else None
        given = degradation.parameters, sigma.size, levels is None or levels.tolist(), column.sigma, column.sigma_factor
        distinct = list({digest(each): each | method.about.probe_parameters for each in settings}.values())

        def behaviour() -> list[list[float]]:
            picture = probe_picture(sigma.size, _SMALL, 4.0 if levels is None else float(levels.mean()))
            observation = degradation.for_probes(picture, 0)
            observation = column.observed(observation if levels is None else replace(observation, sigma=levels))
            return [self._restored(replace(method, changes=each), picture, observation, nudge) for each in distinct]

        return self._once(digest(method.name, degradation.name, given, distinct, nudge), behaviour)

    def of_measure(self, measure: Measure, channels: int) -> Behaviour:
        """On a small and a large picture, with a result that runs out of range."""

        def values(shape: tuple[int, int]) -> list[float]:
            picture = probe_picture(channels, shape, 12.0)
            assert picture.noisy is not None
            value = measure(
                picture.clean, Observation(picture.noisy, "gaussian", np.full(channels, 12.0)), 1.2 * picture.noisy - 20
            )
            flat = [each for series in value.values() for each in series] if isinstance(value, dict) else [value]
            return [float(f"{each:.10g}") for each in flat if not isinstance(each, str)]

        def behaviour() -> list[list[float]]:
            if not measure.function.is_ours:  # no fingerprint tells that a user's code is the same, so it is not cached
                return [values(_SMALL)]
            key = fingerprint_here(measure.fingerprint, channels)
            shapes = (_SMALL, _LARGE) if channels <= 3 else (_SMALL,)
            return [self._cached(digest(key, shape), functools.partial(values, shape)) for shape in shapes]

        return self._once(f"{measure.fingerprint} {channels}", behaviour)

    def _once(self, key: str, behaviour: Callable[[], list[list[float]]]) -> Behaviour:
        if key not in self._known:
            try:
                self._known[key] = behaviour()
            except NotApplicableError:  # a package is missing, or the settings need a larger picture
                self._known[key] = None
            except Exception as error:  # which is unlike any behaviour that gave a result
                self._known[key] = type(error).__name__
        return self._known[key]

    def _cached(self, key: str, probe: Callable[[], list[float]]) -> list[float]:
        if (values := self._cache.probe(key)) is None:
            self._cache.save_probe(key, values := probe())
        return values

    def _restored(self, method: Method, picture: Picture, observation: Observation, nudge: int) -> list[float]:
        stand_in = method.about.probe_supplies
        inputs = input_checksum(observation), observation.sigma.tolist(), method.parameters, current().backend, nudge
        key = digest(inputs, fingerprint_of(method), stand_in and Function(stand_in).fingerprint())

        def probe() -> list[float]:
            if reason := resources.missing_package(method.about.requires):
                raise NotApplicableError(reason)
            nudged = replace(observation, image=observation.image * (1 + nudge * 2.0**-23))
            restored = method.prepared(self._stand_ins(stand_in) if stand_in else None)(nudged)
            assert picture.clean is not None
            error = (restored - picture.clean if picture.clean.shape == restored.shape else restored).ravel()
            signs = np.random.RandomState(0).choice([-1, 1], (_PROJECTIONS, error.size))
            return [float(f"{each:.7g}") for each in signs @ error / np.sqrt(error.size)]

        return self._cached(key, probe)

    def _stand_ins(self, address: str) -> Parameters:
        """Weights and models that are made up on the spot, so that a probe downloads and trains nothing."""
        if address not in self._supplies:
            self._scratch = self._scratch or tempfile.TemporaryDirectory(prefix="chromarank-")
            self._supplies[address] = Function(address).load()(Path(self._scratch.name))
        return self._supplies[address]


def deviation(then: list[list[float]], now: list[list[float]]) -> float:
    """The largest change of a probe's values, as a share of their size."""
    if [*map(len, then)] != [*map(len, now)]:
        return math.inf
    pairs = zip(then, now, strict=True)
    return float(
        np.max(
            [0.0 if old == new else math.dist(old, new) / (math.hypot(*old) + 1e-6) for old, new in pairs], initial=0
        )
    )


def fingerprint_here(*parts: object, needs: Sequence[str] = ()) -> str:
    """A checksum of these, of the harness that calls and scores a method, and of the numerical libraries' versions."""
    return digest(
        parts, source_fingerprint("chromarank.reproduce.running.job"), _versions((*_NUMERICAL_LIBRARIES, *needs))
    )


def fingerprint_of(method: Method) -> str:
    """Of one of this package's methods. An optional package counts only for the methods that need it."""
    requirements = (each.about.requires for each in (method, *method.denoisers.values()))
    return fingerprint_here(method.fingerprint(), needs=[name for it in requirements if it for name in it.module])


@functools.cache
def _versions(packages: tuple[str, ...]) -> list[str]:
    """They are read from the names of the packages' folders, which is much quicker than asking for them."""
    found = {path.name for folder in sys.path for path in Path(folder).glob("*.dist-info")}
    return [
        platform.python_version().rpartition(".")[0],
        *sorted(each for each in found if each.lower().partition("-")[0] in packages),
    ]


def probe_picture(channels: int, shape: tuple[int, int], level: float) -> Picture:
    """Around an astronaut's eye, with a noisy version whose noise is correlated like a camera's."""
    colours = _astronaut()[84 : 84 + shape[0], 180 - shape[1] // 4 :][:, : shape[1]]
    weights = [np.interp(np.linspace(0, 2, channels), range(3), unit) for unit in np.eye(3)]
    clean = colours[..., 1].copy() if channels == 1 else colours @ np.array(weights)
    noise = np.random.RandomState(0).normal(0, level, clean.shape)
    noise = noise + 0.5 * (np.roll(noise, 1, 0) + np.roll(noise, 1, 1))
    return Picture("probe", clean, np.rint(clean + noise).clip(0, PEAK))


@functools.cache
def _astronaut() -> Image:
    import skimage.data

    return np.asarray(skimage.data.astronaut(), dtype=np.float64)
