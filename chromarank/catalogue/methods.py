"""What a method is: a function, its parameters, and what its YAML says about it. `calling.py` applies it."""

from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from chromarank.catalogue import bands, calling, resources
from chromarank.catalogue.about import ANY, About
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.catalogue.parameters import checked_change, resolved
from chromarank.errors import InputError, NotApplicableError, unknown
from chromarank.imaging.arrays import Image
from chromarank.imaging.observation import Observation, Restore, with_gaussian_noise

DEGRADED = "degraded"  # the column of the input itself
OWN = "own"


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
    def handled(self) -> list[str]:
        return self.about.handled

    @property
    def parameters(self) -> Parameters:
        return self.defaults | self.changes

    @property
    def denoisers(self) -> dict[str, "Method"]:
        """The methods that its parameters name, by parameter."""
        named = {name: self.parameters[name] for name in self.about.denoisers if name in self.parameters}
        return {name: self._denoiser(value) for name, value in named.items() if not (value is None or callable(value))}

    @property
    def functions(self) -> list[Function]:
        """Its own function, and those of its denoisers."""
        return [each.function for each in self._with_denoisers()]

    @property
    def is_trained(self) -> bool:
        return any(each.about.all_files or each.about.trained for each in self._with_denoisers())

    @property
    def is_thread_safe(self) -> bool:
        return all(each.about.thread_safe for each in self._with_denoisers())

    def arguments(self) -> dict[str, str]:
        """Its function's arguments with their annotations. There are none while a package that it needs is missing."""
        return {} if resources.missing_package(self.about.requires) else self.function.arguments()

    def takes(self, argument: str) -> bool:
        return argument in self.arguments()

    def changed(self, changes: Parameters) -> "Method":
        """The same method with other parameters, which are checked against the defaults' types and the limits."""
        merged = self.changes | {name: checked_change(self, name, value) for name, value in changes.items()}
        method = replace(self, changes={name: value for name, value in merged.items() if value != self.defaults[name]})
        method._with_denoisers()  # which refuses a denoiser that does not exist
        return method

    def mismatch(self, observation: Observation) -> str | None:
        """Why the method has no meaning on this observation, if it has none."""
        if not self.about.handles(observation.degradation, linear=observation.is_linear):
            return f"{self.name} handles {', '.join(self.handled)}, and not {observation.degradation}"
        if observation.degradation == "poisson" and self.needs_gaussian_noise() and "peak" not in observation.facts:
            return f"{self.name} handles Poisson noise only if the degradation gives its `peak`"
        if observation.sigma.size < self.about.fewest_channels:
            return f"{self.name} needs a colour image"
        reasons = (each.mismatch(with_gaussian_noise(observation.picture, 1)) for each in self.denoisers.values())
        return next(filter(None, reasons), None)

    def obstacle(self) -> str | None:
        """What the user must install before the method can run, if anything."""
        for each in self._with_denoisers():
            if reason := resources.missing_package(each.about.requires):
                return f"{each.name} {reason}"
        return None

    def check(self, observation: Observation) -> None:
        """Refuse, before any work, what has no meaning or would not fit in memory."""
        if reason := self.mismatch(observation):
            raise NotApplicableError(reason)
        for each in self._with_denoisers():
            resources.require_memory(each.name, each.about, observation.picture.shape)

    def warning(self, observation: Observation) -> str | None:
        """The method's caution about being run outside the settings where it works."""
        given = calling.as_given(self, observation)
        cautions = filter(None, [self.about.warn_unless, self.about.warn_if])
        return next((f"{self.name}: {each.message}" for each in cautions if each.applies(self.parameters, given)), None)

    def settings(self, observation: Observation) -> list[Parameters]:
        """The parameters, with no `auto` left, of each call that the observation takes."""
        given = calling.as_given(self, observation)
        parts = bands.parts(given, self.about.bands_at_once(given.sigma.size))
        return [resolved(self.parameters, self.about.presets, part) for part in parts]

    def restores_at_once(self, channels: int) -> int | None:
        """How many of an image's channels it, or its denoiser, takes in one call. None stands for all."""
        return next(filter(None, (each.about.bands_at_once(channels) for each in self._with_denoisers())), None)

    def fingerprint(self) -> object:
        """Changes with its code and with the way it is called. Its settings and weights are accounted for apart."""
        about = self.about
        models = [resources.training_key(each) for each in about.trained.values()]
        inner = [
            (it.fingerprint(), it.defaults, repr(it.about.presets), it.about.files) for it in self.denoisers.values()
        ]
        convention = about.channels, about.bands, about.sigma_per_channel, sorted(about.degradations)
        return self.function.fingerprint(), convention, models, inner

    def prepared(self, supplies: Parameters | None = None, **extras: Any) -> Restore:
        """Import the code and fetch or train what it needs, so that the call that is returned only restores.

        `supplies` replace its weights and trained models. `extras` are arguments that no YAML can hold.
        """
        if supplies is None:
            if reason := self.obstacle():
                raise NotApplicableError(reason)
            supplies = resources.supplies(self.about, self.library)
        return calling.restorer(self, supplies | extras)

    def valid(self, result: Any, given: Image) -> Image:
        """What its function returned, as an image like the given one."""
        image = np.asarray(result) if hasattr(result, "__array__") or isinstance(result, list) else None
        if image is None or image.dtype.kind not in "uif":
            kind = type(result).__name__ if image is None else f"values of the type {image.dtype}"
            raise ResultError(f"{self.title} returned {kind}, and not an array of real numbers")
        if image.shape != given.shape:
            raise ResultError(f"{self.title} returned the shape {image.shape} for an image of the shape {given.shape}")
        if not max(-float(image.min()), float(image.max())) < float(np.finfo(np.float32).max):
            raise ResultError(f"{self.title} returned NaN or infinite values")
        return image.astype(np.float64, copy=False)

    def needs_gaussian_noise(self) -> bool:
        """Whether Poisson noise must be made Gaussian for it."""
        return not {"poisson", ANY} & {*self.degradations}

    def _with_denoisers(self) -> list["Method"]:
        return [self, *(inner for each in self.denoisers.values() for inner in each._with_denoisers())]

    def _denoiser(self, name: object) -> "Method":
        library = self.library if name in self.library.names("method") else Library.having("method", str(name))
        names = [each for each in library.names("method") if each not in (OWN, DEGRADED, self.name)]
        if not isinstance(name, str) or name not in names:
            raise unknown("denoiser", name, names)
        if "gaussian" not in (method := Method.named(name, library)).degradations:
            raise InputError(f"the denoiser of {self.name} must handle gaussian noise, and {name} does not")
        return method
