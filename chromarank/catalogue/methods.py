"""A method as its YAML describes it, and how it is applied to an observation."""

from collections.abc import Callable
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from chromarank.catalogue import bands, resources
from chromarank.catalogue.about import About, overall_level
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.catalogue.parameters import AUTO, checked, resolved, wants_whole_numbers
from chromarank.catalogue.worker import Files
from chromarank.errors import InputError, NotApplicableError, unknown
from chromarank.imaging.arrays import Image
from chromarank.imaging.observation import Observation, Operator
from chromarank.methods.stabilising import Anscombe
from chromarank.runtime.iterates import reported_as

DEGRADED = "degraded"  # the column of the input itself
OWN = "own"
ANY, LINEAR = "any", "linear"  # among a method's degradations: all, and all that come with a kernel, mask or operator

Restore = Callable[[Observation], Image]


class ResultError(InputError):
    """A method returned something that is no restoration of its input."""


@dataclass(frozen=True, eq=False)
class Method:
    name: str
    defaults: Parameters
    about: About
    function: Function
    library: Library
    changes: Parameters = field(default_factory=dict)  # only the parameters that differ from the defaults
    is_own: bool = False  # the user added it with `own=`

    is_timed: ClassVar[bool] = True

    @classmethod
    def named(cls, name: str, library: Library) -> "Method":
        defaults, _, about = library.option("method", name, About)
        return cls(name, defaults, about, Function(about.function), library)

    @property
    def label(self) -> str:
        return self.about.label or self.name

    @property
    def title(self) -> str:
        """How a message names it."""
        return f"{self.name} ({self.function.address})" if self.is_own else self.name

    @property
    def degradations(self) -> list[str]:
        return self.about.degradations

    @property
    def parameters(self) -> Parameters:
        return self.defaults | self.changes

    @property
    def handled(self) -> list[str]:
        """Its own degradations, and Poisson noise if it can remove Gaussian noise."""
        return list(dict.fromkeys([*self.degradations, *["poisson"] * ("gaussian" in self.degradations)]))

    @property
    def heeds_sigma(self) -> bool:
        return self.takes("sigma") or any(preset.when.sigma_up_to < np.inf for preset in self.about.presets)

    @property
    def is_trained(self) -> bool:
        return bool(self.about.files or self.about.trained) or any(it.is_trained for it in self._denoisers().values())

    @property
    def is_thread_safe(self) -> bool:
        """A user's code is not assumed to be."""
        itself = self.function.is_ours and self.about.thread_safe
        return itself and all(each.is_thread_safe for each in self._denoisers().values())

    def arguments(self) -> dict[str, str]:
        """None if the function cannot be imported for want of a package, which `obstacle` will say."""
        return {} if resources.missing_package(self.about.requires) else self.function.arguments()

    def takes(self, argument: str) -> bool:
        return argument in self.arguments()

    def changed(self, changes: Parameters) -> "Method":
        """The same method with other parameters, which are checked against the defaults' types and the limits."""
        merged = dict(self.changes)
        for name, value in changes.items():
            if name not in self.defaults:
                raise unknown(f"parameter of {self.name}", name, self.defaults)
            is_default = type(value) is type(self.defaults[name]) and value == self.defaults[name]
            merged[name] = value if is_default else self._checked(name, value)
        return replace(self, changes={name: value for name, value in merged.items() if value != self.defaults[name]})

    def _checked(self, name: str, value: Any) -> Any:
        example = self.defaults[name]
        if name in self.about.denoisers:
            if not callable(value):
                self._denoiser(value)
            return value
        if example == AUTO:
            example = next((preset.values[name] for preset in self.about.presets if name in preset.values), None)
            if isinstance(example, list) and isinstance(value, list | tuple) and value:  # presets differ in length
                example = example[:1] * len(value)
        whole = wants_whole_numbers(self.arguments().get(name, ""), example)
        return checked(f"{name} of {self.name}", value, example, whole, self.about.limits.get(name))

    def _denoiser(self, name: object) -> "Method":
        library = self.library if name in self.library.names("method") else Library.having("method", str(name))
        names = [each for each in library.names("method") if each not in (OWN, DEGRADED, self.name)]
        if not isinstance(name, str) or name not in names:
            raise unknown("denoiser", name, names)
        if "gaussian" not in (method := Method.named(name, library)).degradations:
            raise InputError(f"the denoiser of {self.name} must handle gaussian noise, and {name} does not")
        return method

    def _denoisers(self) -> dict[str, "Method"]:
        """The methods that its parameters name."""
        named = {name: self.parameters[name] for name in self.about.denoisers if name in self.parameters}
        return {name: self._denoiser(value) for name, value in named.items() if not callable(value)}

    def handles(self, degradation: str, *, linear: bool) -> bool:
        return bool({degradation, ANY, *[LINEAR] * linear} & {*self.handled})

    def mismatch(self, observation: Observation) -> str | None:
        """Why the method has no meaning on this observation, if so."""
        if not self.handles(observation.degradation, linear=observation.is_linear):
            return f"{self.name} handles {', '.join(self.handled)}, and not {observation.degradation}"
        if observation.degradation == "poisson" and self._is_for_gaussian_noise() and "peak" not in observation.facts:
            return f"{self.name} handles Poisson noise only if the degradation gives its `peak`"
        channels = observation.sigma.size
        if self.about.channels == "colour" and channels < (2 if self.about.bands == "joint" else 3):
            return f"{self.name} needs a colour image"
        reasons = (each.mismatch(_with_noise(observation.picture, 1)) for each in self._denoisers().values())
        return next(filter(None, reasons), None)

    def bands_at_once(self, channels: int) -> int | None:
        """How many of an image's channels one call gets, or None for all."""
        usual = {"each": "each", "colour": "threes", "any": "joint"}[self.about.channels]
        size = {"each": 1, "threes": 3}.get(usual if channels == 3 else self.about.bands or usual)
        return size if size and size < channels else None

    def restores_at_once(self, channels: int) -> int | None:
        """As `bands_at_once`, but also where it is its denoiser that takes the bands apart."""
        sizes = (each.bands_at_once(channels) for each in (self, *self._denoisers().values()))
        return next(filter(None, sizes), None)

    def obstacle(self) -> str | None:
        """What the user must install before the method can run, if anything."""
        if reason := resources.missing_package(self.about.requires):
            return f"{self.name} {reason}"
        return next(filter(None, (each.obstacle() for each in self._denoisers().values())), None)

    def check(self, observation: Observation) -> None:
        """Refuse, before any work, what has no meaning or would not fit in memory."""
        if reason := self.mismatch(observation):
            raise NotApplicableError(reason)
        for denoiser in self._denoisers().values():
            denoiser.check(_with_noise(observation.picture, 1))
        (height, width), channels = observation.picture.shape[:2], observation.sigma.size
        needed = self.about.bytes_per_pixel * height * width * max((self.bands_at_once(channels) or channels) / 3, 1)
        if needed and needed > (available := resources.available_memory()):
            raise NotApplicableError(
                f"{self.name} needs about {needed / 1e9:.1f} GB of memory for {height} x {width} pixels, "
                f"and {available / 1e9:.1f} GB are available"
            )

    def warning(self, observation: Observation) -> str | None:
        """The method's caution about being run outside the settings where it works."""
        observation = self._as_told(observation)
        cautions = [each for each in (self.about.warn_unless, self.about.warn_if) if each is not None]
        return next((f"{self.name}: {it.message}" for it in cautions if it.applies(self.parameters, observation)), None)

    def settings(self, observation: Observation) -> list[Parameters]:
        """The parameters, with no `auto` left, of each call that the observation takes."""
        parts = bands.parts(self._as_told(observation), self.bands_at_once(observation.sigma.size))
        return [resolved(self.parameters, self.about.presets, part) for part in parts]

    def fingerprint(self) -> object:
        """Changes with its code and with the way it is called. Its settings and weights are accounted for apart."""
        about = self.about
        models = [resources.training_key(each) for each in about.trained.values()]
        inner = [
            (it.fingerprint(), it.defaults, repr(it.about.presets), it.about.files) for it in self._denoisers().values()
        ]
        calling = about.channels, about.bands, about.sigma_per_channel, sorted(about.degradations)
        return self.function.fingerprint(), calling, models, inner

    def files(self) -> Files:
        """The user's files that its calls have loaded."""
        functions = [self.function, *(each.function for each in self._denoisers().values())]
        return {path: fingerprint for function in functions for path, fingerprint in function.files().items()}

    def prepared(self, supplies: Parameters | None = None, **extras: Any) -> Restore:
        """Import the code and fetch or train what it needs, so that the call that is returned only restores.

        `extras` are arguments that no YAML can hold, such as a function.
        """
        if supplies is None:
            if reason := self.obstacle():
                raise NotApplicableError(reason)
            supplies = resources.supplies(self.about, self.library)
        function = self.function.callable()
        given = np.ascontiguousarray if self.function.is_ours else np.copy  # others' code may write to its input
        denoisers = {name: _as_denoiser(each.prepared()) for name, each in self._denoisers().items()}

        def call(part: Observation) -> Image:
            settings = resolved(self.parameters, self.about.presets, part)
            keywords = self._knowledge(part) | settings | supplies | denoisers | extras
            return self.valid(function(given(part.image), **keywords), part.picture)

        def apply(observation: Observation) -> Image:
            size, anscombe = self.bands_at_once(observation.sigma.size), self._anscombe(observation)
            if anscombe is None:
                return bands.in_parts(call, observation, size)
            stabilised = replace(self._as_told(observation), image=anscombe.forward(observation.image))
            with reported_as(anscombe.inverse):
                return anscombe.inverse(bands.in_parts(call, stabilised, size))

        return apply

    def valid(self, result: Any, given: Image) -> Image:
        image = np.asarray(result) if hasattr(result, "__array__") or isinstance(result, list) else None
        if image is None or image.dtype.kind not in "uif":
            kind = type(result).__name__ if image is None else f"values of the type {image.dtype}"
            raise ResultError(f"{self.title} returned {kind}, and not an array of real numbers")
        if image.shape != given.shape:
            raise ResultError(f"{self.title} returned the shape {image.shape} for an image of the shape {given.shape}")
        if not max(-float(image.min()), float(image.max())) < float(np.finfo(np.float32).max):
            raise ResultError(f"{self.title} returned NaN or infinite values")
        return image.astype(np.float64, copy=False)

    def _is_for_gaussian_noise(self) -> bool:
        """As against one that sees Poisson noise as it is."""
        return not {"poisson", ANY} & {*self.degradations}

    def _anscombe(self, observation: Observation) -> Anscombe | None:
        peak = observation.facts.get("peak") if observation.degradation == "poisson" else None
        return Anscombe(peak) if peak and self._is_for_gaussian_noise() else None

    def _as_told(self, observation: Observation) -> Observation:
        """The noise that the function is told of, which for stabilised Poisson noise is Gaussian."""
        if (anscombe := self._anscombe(observation)) is None:
            return observation
        return replace(observation, degradation="gaussian", sigma=np.full(observation.sigma.shape, anscombe.sigma))

    def _knowledge(self, observation: Observation) -> Parameters:
        """What the function asks to know of the degradation. It gets copies, so that it cannot harm other trials."""
        per_channel = self.about.sigma_per_channel
        if per_channel == "if_they_differ":
            per_channel = bool(np.ptp(observation.sigma) > 0)
        known: Parameters = {
            "sigma": observation.sigma.astype(np.float64) if per_channel else overall_level(observation.sigma),
            "kernel": None if observation.kernel is None else observation.kernel.copy(),
            "mask": None if observation.mask is None else observation.mask.copy(),
            "degradation": observation.degradation,
        }
        if self.takes("operator") and (operator := self._operator(observation)):
            known["operator"] = operator
        return {name: value for name, value in (deepcopy(dict(observation.facts)) | known).items() if self.takes(name)}

    def _operator(self, observation: Observation) -> Operator | None:
        """A function that names `operator` gets one, unless it names the kernel or the mask of which that consists."""
        unnamed = (getattr(observation, name) is not None and not self.takes(name) for name in ("kernel", "mask"))
        if observation.operator or not any(unnamed):
            return observation.operator
        from chromarank.imaging.linear import blurring_and_masking  # it brings SciPy along

        return blurring_and_masking(observation.image.shape, observation.kernel, observation.mask)


def _with_noise(image: Image, level: float) -> Observation:
    return Observation(image, "gaussian", np.full(np.atleast_3d(image).shape[2], level))


def _as_denoiser(restore: Restore) -> Callable[[Image, float], Image]:
    return lambda image, level: restore(_with_noise(image, level))
