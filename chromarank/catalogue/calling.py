"""How a method is applied: the observation is adapted to what its function takes, and the result is brought back."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import replace
from functools import partial, reduce
from typing import TYPE_CHECKING

import numpy as np

from chromarank.catalogue import bands, placing
from chromarank.catalogue.about import LINEAR, overall_level
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.parameters import resolved
from chromarank.imaging.arrays import Image
from chromarank.imaging.colour import is_grey
from chromarank.imaging.observation import Observation, Restore, with_gaussian_noise
from chromarank.imaging.tensors import (
    AnyArray,
    contiguous,
    copied,
    is_tensor,
    joined,
    needs_gradient,
    on_host,
    root,
    zeros,
)
from chromarank.methods.stabilising import Anscombe
from chromarank.runtime.iterates import reported_as
from chromarank.runtime.timing import untimed

if TYPE_CHECKING:
    from chromarank.catalogue.methods import Method

Adapted = tuple[Observation, Callable[[Image], Image]]  # what the function gets, and the way back for its result
Adapter = Callable[["Method", Observation], Adapted | None]  # None leaves the observation as it is


def restorer(method: "Method", extras: Parameters) -> Restore:
    """The method as a function of an observation. `extras` are further arguments of each call."""
    function = method.function.callable()
    protected = contiguous if method.function.is_ours else np.copy  # others' code may write to its input
    denoisers = {name: _as_denoiser(each.prepared()) for name, each in method.denoisers.items()}

    def call(part: Observation) -> AnyArray:
        keywords = knowledge(method, part) | resolved(method.parameters, method.about.presets, part) | denoisers
        with untimed():
            files = {name: extras[name](keywords[name]) for name in method.about.file_parameters}
        apply, image = partial(function, **keywords | extras | files), protected(part.image)
        result = apply(image) if placing.needs_arrays(method, part, extras) else placing.placed(apply, image)
        return result if is_tensor(image) else method.valid(result, part.picture)

    def restore(observation: Observation) -> Image:
        given, back = _adapted(method, observation, [_stabilised, _without_copied_channels, _periodic])
        with reported_as(back):
            return back(bands.in_parts(call, given, method.about.bands_at_once(given.sigma.size)))

    return restore


def as_given(method: "Method", observation: Observation) -> Observation:
    """The observation by which the method's presets and warnings are chosen."""
    return _adapted(method, observation, [_stabilised, _without_copied_channels])[0]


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
    if "sigma" in known and (traced := observation.traced_sigma) is not None:
        known["sigma"] = traced if per_channel else root((traced**2).mean())
    if "operator" in asked and observation.operator:
        known["operator"] = observation.operator
    elif "operator" in asked and any(getattr(observation, name) is not None for name in {"kernel", "mask"} - {*asked}):
        from chromarank.imaging.linear import blurring_and_masking  # SciPy is slow to import

        known["operator"] = blurring_and_masking(observation.image.shape, kernel, mask)
    return known


def _adapted(method: "Method", observation: Observation, adapters: list[Adapter]) -> Adapted:
    ways_back = []
    for adapter in adapters:
        if adapted := adapter(method, observation):
            observation, back = adapted
            ways_back.append(back)
    return observation, lambda result: reduce(lambda image, back: back(image), reversed(ways_back), result)


def _stabilised(method: "Method", observation: Observation) -> Adapted | None:
    """Poisson noise becomes Gaussian for a method that removes only that."""
    peak = observation.facts.get("peak")
    if not (observation.degradation == "poisson" and peak and method.needs_gaussian_noise()):
        return None
    anscombe = Anscombe(peak)
    image, sigma = anscombe.forward(observation.image), np.full(observation.sigma.shape, anscombe.sigma)
    return replace(observation, image=image, degradation="gaussian", sigma=sigma, traced_sigma=None), anscombe.inverse


def _without_copied_channels(method: "Method", observation: Observation) -> Adapted | None:
    """Grey stored as RGB has the same noise in each channel, which a method for colour would keep as detail.

    So the method gets one channel. One that needs colour gets independent noise added to the empty chroma, which makes
    the noise white in all channels. A user's own function gets the picture as it is, since nothing says what it takes.
    """
    image, mask, channels = observation.image, observation.mask, observation.sigma.size
    if channels == 1 or observation.operator or (method.is_own and not method.function.is_ours):
        return None
    if observation.is_iterate and is_tensor(image):  # to look would stall the device, and the input was looked at
        return None
    if np.ptp(observation.sigma) or not is_grey(on_host(image)) or not (mask is None or is_grey(mask)):
        return None
    level, grey = observation.sigma[0], observation.in_bands(0)
    if needs_gradient(image):  # the channels share the gradient
        grey = replace(grey, image=image.mean(axis=2))
    if not (method.mismatch(grey) or any(map(callable, method.parameters.values()))):
        return grey, lambda result: joined([result] * channels)
    if observation.is_linear:  # deblurring was measured to gain nothing from the added noise
        return None
    if observation.degradation == "gaussian" and not level and not method.takes("sigma"):  # it is blind
        from chromarank.imaging.white_noise import SMALLEST_IMAGE, white_levels  # SciPy is slow to import

        level = white_levels(grey.image[..., None])[0] if min(grey.image.shape) >= SMALLEST_IMAGE else 0
    sigma = np.full(channels, level * channels**0.5)
    noise = np.random.RandomState(0).normal(0, sigma, image.shape)
    image = image + noise - noise.mean(axis=2, keepdims=True)
    return replace(observation, image=image, sigma=sigma), lambda result: np.dstack([result.mean(axis=2)] * channels)


def _periodic(method: "Method", observation: Observation) -> Adapted | None:
    """A blur that does not wrap around gets margins with which it does, unless the function names `boundary`.

    A method that can solve for missing samples is told that the margins are missing. For any other they are filled in.
    """
    image, kernel, mask = observation.image, observation.kernel, observation.mask
    if kernel is None or observation.boundary == "periodic" or observation.operator:
        return None
    from chromarank.imaging.boundary import margins, with_margins, wraps_around  # SciPy is slow to import

    asked = method.arguments().keys()
    if "boundary" in asked or not asked & {"kernel", "operator"}:
        return None
    if observation.boundary == "auto" and wraps_around(on_host(image), kernel, mask):
        return None
    widths = margins(image.shape, kernel)
    inside = tuple(slice(before, before + length) for (before, _), length in zip(widths, image.shape, strict=True))
    if mask is not None or (LINEAR in method.degradations and asked & {"mask", "operator"}):
        mask = np.pad(np.ones(image.shape, bool) if mask is None else mask, widths)
        image = zeros(mask.shape, image)
        image[inside] = observation.image
    else:
        image = with_margins(image, kernel, observation.sigma)
    return replace(observation, image=image, mask=mask, boundary="periodic"), lambda result: copied(result[inside])


def _as_denoiser(restore: Restore) -> Callable[[Image, float], Image]:
    return lambda image, level: restore(replace(with_gaussian_noise(image, level), is_iterate=True))
