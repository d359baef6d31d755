"""What a method's YAML says under `about`. docs/yaml.md describes each key."""

import math
from typing import Any, Literal

import numpy as np
from pydantic import Field

from chromarank.catalogue.declarations import Declaration, Description, Names, Parameters
from chromarank.imaging.arrays import Array
from chromarank.imaging.observation import Observation

ANY, LINEAR = "any", "linear"  # among a method's degradations: all, and all that come with a kernel, mask or operator


def overall_level(sigma: Array) -> float:
    """The root mean square of the channels' noise levels."""
    return float(sigma[0] if np.ptp(sigma) == 0 else np.sqrt(np.mean(sigma**2)))


class When(Description):
    """Conditions on an observation, all of which must hold."""

    colour: bool | None = None
    bands_above: int = 0
    sigma_above: float = -math.inf
    sigma_up_to: float = math.inf
    ratio_above: float | None = None  # of the highest channel's noise level to the lowest
    impulses_up_to: float | None = None  # the share of the samples that stand out from their neighbours
    degradation: Names | None = None
    kernel: Names | None = None

    def holds(self, observation: Observation) -> bool:
        sigma = observation.sigma
        return (
            self.sigma_above + 1e-6 < overall_level(sigma) <= self.sigma_up_to + 1e-6
            and (self.ratio_above is None or bool(sigma.max() > self.ratio_above * sigma.min()))
            and self.colour in (None, observation.image.ndim == 3)
            and sigma.size > self.bands_above
            and (self.degradation is None or observation.degradation in self.degradation)
            and (self.kernel is None or _kernel_name(observation) in self.kernel)
            and (self.impulses_up_to is None or _share_of_impulses(observation) <= self.impulses_up_to)
        )


class Preset(Declaration):
    others = "values"

    when: When = Field(default_factory=When)
    values: Parameters


class WarnIf(Description):
    """A warning, given if any of the conditions holds."""

    message: str
    when: list[When]

    def applies(self, parameters: Parameters, observation: Observation) -> bool:
        return any(condition.holds(observation) for condition in self.when)


class WarnUnless(Description):
    """A warning, given unless one of `sigma`, `degradation` and `kernel` is as stated, and all `parameters` are."""

    message: str
    sigma: list[float] | list[list[float]] = Field(default_factory=list)
    degradation: Names = Field(default_factory=list)
    kernel: Names = Field(default_factory=list)
    parameters: Parameters = Field(default_factory=dict)

    def applies(self, parameters: Parameters, observation: Observation) -> bool:
        if any(parameters[name] != value for name, value in self.parameters.items()):
            return True
        if not (self.sigma or self.degradation or self.kernel):
            return not self.parameters
        levels: list[Any] = self.sigma if all(isinstance(each, list) for each in self.sigma) else [self.sigma]
        return not (
            observation.degradation in self.degradation
            or (self.kernel and _kernel_name(observation) in self.kernel)
            or any(len(each) in (1, observation.sigma.size) and np.allclose(each, observation.sigma) for each in levels)
        )


class Requirement(Description):
    module: Names
    extra: str = ""


class Training(Description):
    function: str
    dataset: str


class CalibrationImage(Description):
    """A whole image, or one condition of it."""

    shorthand = "image"

    image: str
    condition: str | None = None


class About(Description):
    function: str
    degradations: Names
    name: str = ""
    label: str = ""
    citation: str = ""
    note: str = ""
    departures: Names = Field(default_factory=list)
    primary_for: str = ""
    channels: Literal["any", "colour", "each"] = "any"
    bands: Literal["joint", "each", "threes"] | None = None  # on an image that is neither grey nor colour
    denoisers: Names = Field(default_factory=list)  # parameters that name another method, which comes as a function
    sigma_per_channel: bool | Literal["if_they_differ"] = False
    presets: list[Preset] = Field(default_factory=list)
    limits: dict[str, tuple[float | None, float | None]] = Field(default_factory=dict)
    sources: dict[str, Names] = Field(default_factory=dict)
    calibrated_on: dict[str, list[CalibrationImage]] = Field(default_factory=dict)
    warn_if: WarnIf | None = None
    warn_unless: WarnUnless | None = None
    requires: Requirement | None = None
    files: dict[str, str] = Field(default_factory=dict)
    file_parameters: Names = Field(default_factory=list)  # those that name weights, which come as a path
    trained: dict[str, Training] = Field(default_factory=dict)
    probe_supplies: str = ""
    probe_parameters: Parameters = Field(default_factory=dict)
    probe_tolerance: float = 0.001
    thread_safe: bool = True
    cost: float = 30.0
    bytes_per_pixel: float = 0

    @property
    def handled(self) -> list[str]:
        """The method's own degradations, and Poisson noise if it can remove Gaussian noise."""
        return list(dict.fromkeys([*self.degradations, *["poisson"] * ("gaussian" in self.degradations)]))

    @property
    def all_files(self) -> list[str]:
        """The weights that it may need, as the manifest names them."""
        chosen = (it.values[name] for it in self.presets for name in self.file_parameters if name in it.values)
        return list(dict.fromkeys([*self.files.values(), *chosen]))

    def handles(self, degradation: str, *, linear: bool) -> bool:
        return bool({degradation, ANY, *[LINEAR] * linear} & {*self.handled})

    @property
    def fewest_channels(self) -> int:
        return 1 if self.channels != "colour" else 2 if self.bands == "joint" else 3

    def bands_at_once(self, channels: int) -> int | None:
        """How many of an image's channels one call gets, or None for all."""
        usual = {"each": "each", "colour": "threes", "any": "joint"}[self.channels]
        size = {"each": 1, "threes": 3}.get(usual if channels == 3 else self.bands or usual)
        return size if size and size < channels else None


def _share_of_impulses(observation: Observation) -> float:
    from chromarank.methods.proximal.impulses import conspicuous  # it brings SciPy's filters along

    return float(conspicuous(observation.image).mean())


def _kernel_name(observation: Observation) -> str | None:
    from chromarank.datasets.kernels import kernel_name  # it brings the image decoders along

    return None if observation.kernel is None else kernel_name(observation.kernel)
