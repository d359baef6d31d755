"""How a method is applied: the observation is adapted to what its function takes, and the result is brought back."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from chromarank.catalogue import bands
from chromarank.catalogue.about import overall_level
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.parameters import resolved
from chromarank.imaging.arrays import Image
from chromarank.imaging.observation import Observation, Restore, with_gaussian_noise
from chromarank.methods.stabilising import Anscombe
from chromarank.runtime.iterates import reported_as

if TYPE_CHECKING:
    from chromarank.catalogue.methods import Method

Adapted = tuple[Observation, Callable[[Image], Image]]  # what the function gets, and the way back for its result


def restorer(method: "Method", extras: Parameters) -> Restore:
    """The method as a function of an observation. `extras` are further arguments of each call."""
    function = method.function.callable()
    protected = np.ascontiguousarray if method.function.is_ours else np.copy  # others' code may write to its input
    denoisers = {name: _as_denoiser(each.prepared()) for name, each in method.denoisers.items()}

    def call(part: Observation) -> Image:
        keywords = knowledge(method, part) | resolved(method.parameters, method.about.presets, part) | denoisers
        return method.valid(function(protected(part.image), **keywords | extras), part.picture)

    def restore(observation: Observation) -> Image:
        given, back = _stabilised(method, observation)
        with reported_as(back):
            return back(bands.in_parts(call, given, method.about.bands_at_once(given.sigma.size)))

    return restore


def as_given(method: "Method", observation: Observation) -> Observation:
    """The observation by which the method's presets and warnings are chosen."""
    return _stabilised(method, observation)[0]


def knowledge(method: "Method", observation: Observation) -> Parameters:
    """What the function asks to know of the degradation. It gets copies, so that it cannot harm other trials."""
    asked, sigma, kernel, mask = method.arguments(), observation.sigma, observation.kernel, observation.mask
    per_channel = method.about.sigma_per_channel
    if per_channel == "if_they_differ":
        per_channel = bool(np.ptp(sigma) > 0)
    known = dict(observation.facts) | {
        "sigma": sigma.astype(np.float64) if per_channel else overall_level(sigma),
        "kernel": kernel,
        "mask": mask,
        "degradation": observation.degradation,
    }
    known = deepcopy({name: value for name, value in known.items() if name in asked})
    if "operator" in asked and observation.operator:
        known["operator"] = observation.operator
    elif "operator" in asked and any(getattr(observation, name) is not None for name in {"kernel", "mask"} - {*asked}):
        from chromarank.imaging.linear import blurring_and_masking  # SciPy is slow to import

        known["operator"] = blurring_and_masking(observation.image.shape, kernel, mask)
    return known


def _stabilised(method: "Method", observation: Observation) -> Adapted:
    """Poisson noise becomes Gaussian for a method that removes only that."""
    peak = observation.facts.get("peak")
    if not (observation.degradation == "poisson" and peak and method.needs_gaussian_noise()):
        return observation, lambda result: result
    anscombe = Anscombe(peak)
    image, sigma = anscombe.forward(observation.image), np.full(observation.sigma.shape, anscombe.sigma)
    return replace(observation, image=image, degradation="gaussian", sigma=sigma), anscombe.inverse


def _as_denoiser(restore: Restore) -> Callable[[Image, float], Image]:
    return lambda image, level: restore(with_gaussian_noise(image, level))
