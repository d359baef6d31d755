"""A method as its YAML describes it, and how it is applied to an observation."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from chromarank.core.arrays import Image
from chromarank.core.errors import InputError, NotApplicableError
from chromarank.core.observation import Observation
from chromarank.reproduce.catalogue import resources
from chromarank.reproduce.catalogue.functions import Function
from chromarank.reproduce.catalogue.library import Library, Node, unknown
from chromarank.reproduce.catalogue.parameters import (
    AUTO,
    checked,
    fits_any,
    overall_level,
    resolved,
    wants_whole_numbers,
)

DEGRADED = "degraded"  # the column of the input itself
OWN = "own"


class ResultError(InputError):
    """A method returned something that is no restoration of its input."""


@dataclass(frozen=True, eq=False)
class Method:
    name: str
    defaults: Node
    about: Node  # the YAML's description: label, citation, presets, sources and so on
    library: Library
    changes: Node = field(default_factory=dict)  # only the parameters that differ from the defaults

    @classmethod
    def named(cls, name: str, library: Library) -> "Method":
        defaults = library.read("method", name)
        about = defaults.pop("about", {})
        if not {"function", "degradations"} <= set(about):
            raise InputError(f"the YAML of the method {name} needs `about.function` and `about.degradations`")
        return cls(name, defaults, about, library)

    @property
    def label(self) -> str:
        return str(self.about.get("label", self.name))

    @property
    def degradations(self) -> list[str]:
        return list(self.about["degradations"])

    @property
    def parameters(self) -> Node:
        return self.defaults | self.changes

    @cached_property
    def function(self) -> Function:
        return Function(self.about["function"])

    @cached_property
    def _signature(self) -> dict[str, inspect.Parameter]:
        if resources.missing_package(self.about.get("requires", {})):
            return {}  # it cannot be imported, and `obstacle` will say so
        function = self.function.load()
        try:
            return dict(inspect.signature(function).parameters)
        except ValueError:  # some compiled functions have none
            return {}

    def takes(self, argument: str) -> bool:
        return argument in self._signature

    def changed(self, changes: Node) -> "Method":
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
            example = next((preset[name] for preset in self.about.get("presets", []) if name in preset), None)
            if isinstance(example, list) and isinstance(value, list | tuple) and value:  # presets differ in length
                example = example[:1] * len(value)
        whole = wants_whole_numbers(self._signature, name, example)
        return checked(f"{name} of {self.name}", value, example, whole, self.about.get("limits", {}).get(name))

    def mismatch(self, observation: Observation) -> str | None:
        """Why the method has no meaning on this observation, if so."""
        if observation.degradation not in self.degradations:
            return f"{self.name} handles {', '.join(self.degradations)}, and not {observation.degradation}"
        if self.about.get("channels") == "colour" and observation.image.ndim == 2:
            return f"{self.name} needs a colour image"
        return None

    def obstacle(self) -> str | None:
        """What the user must install or supply before the method can run, if anything."""
        from chromarank.datasets.manifest import weights_checksum, weights_file

        if reason := resources.missing_package(self.about.get("requires", {})):
            return f"{self.name} {reason}"
        try:
            for name in self.about.get("files", {}).values():
                if not weights_checksum(name):  # without one it is never downloaded, and the error says what to do
                    weights_file(name)
        except NotApplicableError as error:
            return str(error)
        return None

    def check(self, observation: Observation) -> None:
        """Refuse, before any work, what has no meaning or would not fit in memory."""
        if reason := self.mismatch(observation):
            raise NotApplicableError(reason)
        height, width = observation.image.shape[:2]
        needed = self.about.get("bytes_per_pixel", 0) * height * width
        if needed and needed > (available := resources.available_memory()):
            raise NotApplicableError(
                f"{self.name} needs about {needed / 1e9:.1f} GB of memory for {height} x {width} pixels, "
                f"and {available / 1e9:.1f} GB are available"
            )

    def warning(self, observation: Observation) -> str | None:
        """The method's caution about being run outside the settings where it works."""
        unless = self.about.get("warn_unless")
        if not unless:
            return None
        changed = any(self.parameters[name] != value for name, value in unless.get("parameters", {}).items())
        return f"{self.name}: {unless['message']}" if changed or not fits_any(unless, observation) else None

    def settings(self, observation: Observation) -> list[Node]:
        """The parameters, with no `auto` left, of each call that the observation takes."""
        return [resolved(self.parameters, self.about.get("presets", []), part) for part in self._parts(observation)]

    def recipe(self, observation: Observation) -> Node:
        """All that decides the result, apart from the observation itself. Labels and unused presets do not."""
        from chromarank.datasets.manifest import weights_checksum

        return {
            "code": self.function.fingerprint,
            "settings": self.settings(observation),
            "sigma_per_channel": self.about.get("sigma_per_channel", False),
            "files": {argument: weights_checksum(name) for argument, name in self.about.get("files", {}).items()},
            "trained": {name: resources.training_key(each) for name, each in self.about.get("trained", {}).items()},
        }

    def prepared(self) -> Callable[[Observation], Image]:
        """Import the code and fetch or train what it needs, so that the call that is returned only restores."""
        from chromarank.datasets.manifest import weights_file

        if reason := self.obstacle():
            raise NotApplicableError(reason)
        supplies: Node = {argument: weights_file(name) for argument, name in self.about.get("files", {}).items()}
        for argument, recipe in self.about.get("trained", {}).items():
            supplies[argument] = resources.trained_model(recipe, self.library)
        function = self.function.load()
        given = np.ascontiguousarray if self.function.is_ours else np.copy  # others' code may write to its input

        def apply(observation: Observation) -> Image:
            results = [
                self.valid(function(given(part.image), **self._knowledge(part), **settings, **supplies), part.image)
                for part, settings in zip(self._parts(observation), self.settings(observation), strict=True)
            ]
            return results[0] if len(results) == 1 else np.stack(results, axis=2)

        return apply

    def valid(self, result: Any, given: Image) -> Image:
        who = f"{self.name} ({self.about['function']})" if self.name == OWN else self.name
        image = np.asarray(result) if hasattr(result, "__array__") or isinstance(result, list) else None
        if image is None or image.dtype.kind not in "uif":
            kind = type(result).__name__ if image is None else f"values of the type {image.dtype}"
            raise ResultError(f"{who} returned {kind}, and not an array of real numbers")
        if image.shape != given.shape:
            raise ResultError(f"{who} returned the shape {image.shape} for an image of the shape {given.shape}")
        if not max(-float(image.min()), float(image.max())) < float(np.finfo(np.float32).max):
            raise ResultError(f"{who} returned NaN or infinite values")
        return image.astype(np.float64, copy=False)

    def _parts(self, observation: Observation) -> list[Observation]:
        if self.about.get("channels") != "each" or observation.image.ndim == 2:
            return [observation]
        image, sigma, mask = observation.image, observation.sigma, observation.mask
        return [
            replace(
                observation, image=image[..., c], sigma=sigma[c : c + 1], mask=mask if mask is None else mask[..., c]
            )
            for c in range(image.shape[2])
        ]

    def _knowledge(self, observation: Observation) -> Node:
        """What the function asks to know of the degradation. It gets copies, so that it cannot harm other trials."""
        per_channel = self.about.get("sigma_per_channel", False)
        if per_channel == "if_they_differ":
            per_channel = np.ptp(observation.sigma) > 0
        known = {
            "sigma": observation.sigma.astype(np.float64) if per_channel else overall_level(observation.sigma),
            "kernel": None if observation.kernel is None else observation.kernel.copy(),
            "mask": None if observation.mask is None else observation.mask.copy(),
            "degradation": observation.degradation,
        }
        return {name: value for name, value in known.items() if self.takes(name)}
