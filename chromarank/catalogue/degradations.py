"""A degradation as its YAML describes it, and its draw of noise."""

import math
import sys
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from functools import cached_property
from typing import Any, Literal

import cloudpickle
import numpy as np
from pydantic import Field

from chromarank.catalogue.declarations import Description, Parameters
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.errors import InputError, NotApplicableError, explained, unknown
from chromarank.imaging.arrays import finite_numbers, require_size
from chromarank.imaging.observation import BOUNDARIES, Observation
from chromarank.imaging.picture import Picture
from chromarank.storage.digest import as_text, digest


class StandIn(Description):
    """What a probe takes in place of a value that needs a download, or a picture of one size."""

    parameter: str
    matching: str = "*"
    value: Any = None
    file: str = ""  # the download, by its name in the manifest


class AboutDegradation(Description):
    function: str
    name: str = ""
    needs: Literal["clean", "noisy"] = "clean"  # the part of a picture that it starts from
    condition: dict[str, str] = Field(default_factory=dict)  # a word of the condition's name, and its parameter
    multiple_of: int | str = 1  # a number or a parameter: a picture is first cut so that this divides its sides
    cancels: dict[str, str] = Field(default_factory=dict)  # a parameter that is null by default, and what it replaces
    stand_ins: list[StandIn] = Field(default_factory=list)


@dataclass(frozen=True, eq=False)
class Degradation:
    name: str
    parameters: Parameters
    changes: Parameters  # those of the parameters that differ from the YAML's
    about: AboutDegradation

    def __post_init__(self) -> None:
        for name, other in self.about.cancels.items():
            if self.parameters.get(name) is not None and other in self.changes:
                raise InputError(f"degradation.{name} takes the place of degradation.{other}; give one of them")

    @classmethod
    def named(cls, name: str, library: Library, changes: Parameters | None = None) -> "Degradation":
        return cls(name, *library.option("degradation", name, AboutDegradation, changes))

    def changed(self, changes: Parameters) -> "Degradation":
        if strange := changes.keys() - self.parameters.keys():
            raise unknown(f"parameter of the degradation {self.name}", min(strange), self.parameters)
        return replace(self, parameters=self.parameters | changes, changes=self.changes | changes)

    @cached_property
    def condition(self) -> str:
        """As the published tables have it: `sigma=20`, `blur=motion;sigma=25`, `real`."""
        words = self._words.items()
        return ";".join(f"{word}={as_text(_single(self.parameters[name]))}" for word, name in words) or self.name

    @property
    def options(self) -> str:
        """The changed parameters that the condition leaves out, such as `;clip=true`."""
        named = self._words.values()
        return "".join(f";{key}={as_text(value)}" for key, value in sorted(self.changes.items()) if key not in named)

    @property
    def _words(self) -> dict[str, str]:
        given = {other: name for name, other in self.about.cancels.items() if self.parameters.get(name) is not None}
        return {given.get(name, word): given.get(name, name) for word, name in self.about.condition.items()}

    @property
    def files(self) -> list[str]:
        """What it has to download, by the names in the manifest."""
        return [each.file for each in self._stand_ins if each.file]

    @property
    def for_probes(self) -> "Degradation":
        """One like it that needs no download, and takes a picture of any size."""
        return self.changed({each.parameter: each.value for each in self._stand_ins})

    @property
    def _stand_ins(self) -> list[StandIn]:
        values = ((each, self.parameters.get(each.parameter)) for each in self.about.stand_ins)
        return [each for each, value in values if value is not None and fnmatchcase(str(value).lower(), each.matching)]

    def whole_number(self, stated: int | str, key: str, least: int) -> int:
        """The value of a `key` that is a number, or that follows one of the parameters."""
        if isinstance(stated, str) and stated not in self.parameters:
            raise InputError(
                f"{key} must be a whole number or a parameter of the degradation {self.name}, not {stated!r}"
            )
        value = self.parameters.get(str(stated), stated)
        if not isinstance(value, int | float) or value < least or value % 1:
            raise InputError(f"the degradation {self.name} needs a whole number for {stated}, as {key} follows it")
        return int(value)

    def reference(self, picture: Picture, multiple_of: int = 1) -> Picture:
        """The picture that is degraded and scored against. It is cut at the bottom and right to fit both multiples."""
        step = math.lcm(multiple_of, self.whole_number(self.about.multiple_of, "the cut of the reference", 1))
        if step == 1:
            return picture
        step = math.lcm(step, picture.factor)
        require_size(picture.largest, step, f"a cut to a multiple of {step}")
        return picture.part(0, 0, *(length - length % step for length in picture.largest.shape[:2]))

    def example(self) -> Observation:
        """Applied to a small colour picture. Bad parameters are refused here, and not in the middle of a run."""
        bands = max(np.size(self.parameters.get("sigma", 0)), 3)
        image = np.random.RandomState(0).uniform(0, 255, (48, 48, bands))
        return self.for_probes(Picture("example", image, image), 0)

    def __call__(self, picture: Picture, seed: int) -> Observation:
        """The draw depends on the seed, the image's name and the condition, and on nothing else."""
        random = np.random.RandomState(int(digest(seed, picture.name, self.name, self.condition)[:8], 16))
        function = Function(self.about.function)
        if function.is_ours:
            observation: Observation = function.load()(picture, random, **self.parameters)
            return observation
        degrade, title = function.load(), f"the degradation {self.name} ({function.address})"
        if module := sys.modules.get(degrade.__module__):  # its operator may go to an own method's process
            cloudpickle.register_pickle_by_value(module)
        try:
            returned = degrade(deepcopy(picture), random, **self.parameters)  # which may work in place
            return _as_observation(returned, self.name, np.shape(getattr(picture, self.about.needs)))
        except NotApplicableError:
            raise
        except InputError as error:
            raise InputError(f"{title}: {error}") from error
        except Exception as error:
            raise InputError(explained(error, title)) from error


def _as_observation(returned: Any, name: str, shape: tuple[int, ...]) -> Observation:
    """From a user's function: the degraded image alone, or a mapping of it and of what methods may know."""
    if isinstance(returned, Observation):
        return replace(returned, sigma=np.resize(np.asarray(returned.sigma, float), math.prod(shape[2:])))
    known = dict(returned) if isinstance(returned, Mapping) else {"image": returned}
    image = finite_numbers(known.pop("image", None), "the degraded image")
    kernel, mask, operator = (known.pop(key, None) for key in ("kernel", "mask", "operator"))
    if operator is not None:
        from chromarank.imaging.linear import checked

        operator = checked(operator, image)
    if (restored := (operator.adjoint(image) if operator else image).shape) != shape:
        raise InputError(f"it turns the shape {shape} into {restored}; return an operator whose adjoint goes back")
    sigma, channels = finite_numbers(known.pop("sigma", 0), "sigma").ravel(), math.prod(shape[2:])
    if sigma.size not in (1, channels) or sigma.min() < 0:
        raise InputError(f"sigma must be one level of 0 or more, or one for each channel, not {sigma.tolist()}")
    if mask is not None and ((mask := np.asarray(mask)).dtype != bool or mask.shape != image.shape):
        raise InputError(f"mask must be boolean with the shape {image.shape}, not {mask.dtype} of {mask.shape}")
    if kernel is not None and (kernel := finite_numbers(kernel, "kernel")).ndim != 2:
        raise InputError(f"kernel must have two dimensions, not the shape {kernel.shape}")
    kind = str(known.pop("degradation", name))
    boundary = next((name for name in BOUNDARIES if name == str(known.get("boundary"))), "auto")
    observation = Observation(image, kind, np.resize(sigma, channels), kernel, mask, operator, known, boundary)
    if lacking := observation.lacking:
        raise InputError(f"it says that it is {kind}, and so must return `{lacking}`")
    return observation


def _single(value: object) -> object:
    """Three equal levels are one level."""
    return value[0] if isinstance(value, list) and value and value.count(value[0]) == len(value) else value
