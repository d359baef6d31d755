"""Data sets and degradations, as their YAML files describe them."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from chromarank.core.errors import InputError
from chromarank.core.observation import Observation
from chromarank.datasets.entries import Entry, Picture
from chromarank.reproduce.catalogue.functions import Function
from chromarank.reproduce.catalogue.library import Library, Node, unknown
from chromarank.reproduce.digest import digest, spelt


def _described(group: str, name: str, library: Library, changes: Node) -> tuple[Node, Node, Node]:
    """An option's parameters, those of them that differ from its defaults, and its `about`."""
    defaults = library.read(group, name)
    about = defaults.pop("about", {})
    if "function" not in about:
        raise InputError(f"the YAML of the {group} {name} needs `about.function`")
    for key in changes.keys() - defaults.keys():
        raise unknown(f"parameter of the {group} {name}", key, defaults)
    return defaults | changes, {key: value for key, value in changes.items() if value != defaults[key]}, about


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    parameters: Node
    changes: Node
    about: Node

    @classmethod
    def named(cls, name: str, library: Library, changes: Node | None = None) -> "Dataset":
        return cls(name, *_described("dataset", name, library, changes or {}))

    @property
    def label(self) -> str:
        return str(self.about.get("label", self.name))

    @cached_property
    def entries(self) -> dict[str, Entry]:
        return {entry.name: entry for entry in Function(self.about["function"]).load()(**self.parameters)}


@dataclass(frozen=True, eq=False)
class Degradation:
    name: str
    parameters: Node
    changes: Node
    about: Node

    @classmethod
    def named(cls, name: str, library: Library, changes: Node | None = None) -> "Degradation":
        return cls(name, *_described("degradation", name, library, changes or {}))

    def changed(self, changes: Node) -> "Degradation":
        for key in changes.keys() - self.parameters.keys():
            raise unknown(f"parameter of the degradation {self.name}", key, self.parameters)
        return replace(self, parameters=self.parameters | changes, changes=self.changes | changes)

    @cached_property
    def condition(self) -> str:
        """As the published tables spell it: `sigma=20`, `blur=motion;sigma=25`, `real`."""
        keys = self.about.get("condition", {}).items()
        return ";".join(f"{key}={spelt(_single(self.parameters[parameter]))}" for key, parameter in keys) or self.name

    @property
    def options(self) -> str:
        """The changed parameters that the condition leaves out, such as `;clip=true`."""
        named = self.about.get("condition", {}).values()
        return "".join(f";{key}={spelt(value)}" for key, value in sorted(self.changes.items()) if key not in named)

    @property
    def needs(self) -> str:
        """The part of a picture that it starts from: `clean` or `noisy`."""
        return str(self.about.get("needs", "clean"))

    def example(self) -> Observation:
        """Applied to a small colour picture. Bad parameters are refused here, and not in the middle of a run."""
        image = np.random.RandomState(0).uniform(0, 255, (48, 48, 3))
        return self(Picture("example", image, image), 0)

    def __call__(self, picture: Picture, seed: int) -> Observation:
        """The draw depends on the seed, the image's name and the condition, and on nothing else."""
        random = np.random.RandomState(int(digest(seed, picture.name, self.name, self.condition)[:8], 16))
        observation: Observation = Function(self.about["function"]).load()(picture, random, **self.parameters)
        return observation


def _single(value: object) -> object:
    """Three equal levels are one level."""
    return value[0] if isinstance(value, list) and value and value.count(value[0]) == len(value) else value
