"""A degradation as its YAML describes it, and its draw of noise."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

import numpy as np
from pydantic import Field

from chromarank.catalogue.declarations import Description, Parameters
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.core.digest import as_text, digest
from chromarank.core.errors import unknown
from chromarank.core.observation import Observation
from chromarank.datasets.entries import Picture


class AboutDegradation(Description):
    function: str
    name: str = ""
    needs: Literal["clean", "noisy"] = "clean"  # the part of a picture that it starts from
    condition: dict[str, str] = Field(default_factory=dict)  # a word of the condition's name, and its parameter


@dataclass(frozen=True, eq=False)
class Degradation:
    name: str
    parameters: Parameters
    changes: Parameters  # those of the parameters that differ from the YAML's
    about: AboutDegradation

    @classmethod
    def named(cls, name: str, library: Library, changes: Parameters | None = None) -> "Degradation":
        return cls(name, *library.option("degradation", name, AboutDegradation, changes))

    def changed(self, changes: Parameters) -> "Degradation":
        for key in changes.keys() - self.parameters.keys():
            raise unknown(f"parameter of the degradation {self.name}", key, self.parameters)
        return replace(self, parameters=self.parameters | changes, changes=self.changes | changes)

    @cached_property
    def condition(self) -> str:
        """As the published tables have it: `sigma=20`, `blur=motion;sigma=25`, `real`."""
        words = self.about.condition.items()
        return ";".join(f"{word}={as_text(_single(self.parameters[name]))}" for word, name in words) or self.name

    @property
    def options(self) -> str:
        """The changed parameters that the condition leaves out, such as `;clip=true`."""
        named = self.about.condition.values()
        return "".join(f";{key}={as_text(value)}" for key, value in sorted(self.changes.items()) if key not in named)

    def example(self) -> Observation:
        """Applied to a small colour picture. Bad parameters are refused here, and not in the middle of a run."""
        image = np.random.RandomState(0).uniform(0, 255, (48, 48, 3))
        return self(Picture("example", image, image), 0)

    def __call__(self, picture: Picture, seed: int) -> Observation:
        """The draw depends on the seed, the image's name and the condition, and on nothing else."""
        random = np.random.RandomState(int(digest(seed, picture.name, self.name, self.condition)[:8], 16))
        observation: Observation = Function(self.about.function).load()(picture, random, **self.parameters)
        return observation


def _single(value: object) -> object:
    """Three equal levels are one level."""
    return value[0] if isinstance(value, list) and value and value.count(value[0]) == len(value) else value
