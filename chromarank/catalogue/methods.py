"""A method as its YAML describes it, and how it is applied to an observation."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

import numpy as np

from chromarank.catalogue import resources
from chromarank.catalogue.about import About, overall_level
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.catalogue.parameters import AUTO, checked, resolved, wants_whole_numbers
from chromarank.catalogue.worker import Files
from chromarank.core.arrays import Image
from chromarank.core.errors import InputError, NotApplicableError, unknown
from chromarank.core.observation import Observation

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
    def parameters(self) -> Parameters:
        return self.defaults | self.changes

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
        if example == AUTO:
            example = next((preset.values[name] for preset in self.about.presets if name in preset.values), None)
            if isinstance(example, list) and isinstance(value, list | tuple) and value:  # presets differ in length
                example = example[:1] * len(value)
        whole = wants_whole_numbers(self.arguments().get(name, ""), example)
        return checked(f"{name} of {self.name}", value, example, whole, self.about.limits.get(name))

    def mismatch(self, observation: Observation) -> str | None:
        """Why the method has no meaning on this observation, if so."""
        if observation.degradation not in self.degradations:
            return f"{self.name} handles {', '.join(self.degradations)}, and not {observation.degradation}"
        if self.about.channels == "colour" and observation.image.ndim == 2:
            return f"{self.name} needs a colour image"
        return None

    def obstacle(self) -> str | None:
        """What the user must install or supply before the method can run, if anything."""
        if reason := resources.missing_package(self.about.requires):
            return f"{self.name} {reason}"
        return resources.missing_weights(self.about)

    def check(self, observation: Observation) -> None:
        """Refuse, before any work, what has no meaning or would not fit in memory."""
        if reason := self.mismatch(observation):
            raise NotApplicableError(reason)
        height, width = observation.image.shape[:2]
        needed = self.about.bytes_per_pixel * height * width
        if needed and needed > (available := resources.available_memory()):
            raise NotApplicableError(
                f"{self.name} needs about {needed / 1e9:.1f} GB of memory for {height} x {width} pixels, "
                f"and {available / 1e9:.1f} GB are available"
            )

    def warning(self, observation: Observation) -> str | None:
        """The method's caution about being run outside the settings where it works."""
        caution = self.about.warn_unless
        return f"{self.name}: {caution.message}" if caution and caution.applies(self.parameters, observation) else None

    def settings(self, observation: Observation) -> list[Parameters]:
        """The parameters, with no `auto` left, of each call that the observation takes."""
        return [resolved(self.parameters, self.about.presets, part) for part in self._parts(observation)]

    def fingerprint(self) -> object:
        """Changes with its code and with the way it is called. Its settings and weights are accounted for apart."""
        about = self.about
        models = [resources.training_key(each) for each in about.trained.values()]
        return self.function.fingerprint(), about.channels, about.sigma_per_channel, models

    def files(self) -> Files:
        """The user's files that its calls have loaded."""
        return self.function.files()

    def prepared(self, supplies: Parameters | None = None) -> Callable[[Observation], Image]:
        """Import the code and fetch or train what it needs, so that the call that is returned only restores."""
        if supplies is None:
            if reason := self.obstacle():
                raise NotApplicableError(reason)
            supplies = resources.supplies(self.about, self.library)
        function = self.function.callable()
        given = np.ascontiguousarray if self.function.is_ours else np.copy  # others' code may write to its input

        def apply(observation: Observation) -> Image:
            results = [
                self.valid(function(given(part.image), **self._knowledge(part), **settings, **supplies), part.image)
                for part, settings in zip(self._parts(observation), self.settings(observation), strict=True)
            ]
            return results[0] if len(results) == 1 else np.stack(results, axis=2)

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

    def _parts(self, observation: Observation) -> list[Observation]:
        if self.about.channels != "each" or observation.image.ndim == 2:
            return [observation]
        image, sigma, mask = observation.image, observation.sigma, observation.mask
        return [
            replace(
                observation, image=image[..., c], sigma=sigma[c : c + 1], mask=mask if mask is None else mask[..., c]
            )
            for c in range(image.shape[2])
        ]

    def _knowledge(self, observation: Observation) -> Parameters:
        """What the function asks to know of the degradation. It gets copies, so that it cannot harm other trials."""
        per_channel = self.about.sigma_per_channel
        if per_channel == "if_they_differ":
            per_channel = bool(np.ptp(observation.sigma) > 0)
        known = {
            "sigma": observation.sigma.astype(np.float64) if per_channel else overall_level(observation.sigma),
            "kernel": None if observation.kernel is None else observation.kernel.copy(),
            "mask": None if observation.mask is None else observation.mask.copy(),
            "degradation": observation.degradation,
        }
        return {name: value for name, value in known.items() if self.takes(name)}
