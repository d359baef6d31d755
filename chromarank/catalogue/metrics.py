"""The metrics and their variants, as their YAML files describe them."""

from dataclasses import dataclass, field
from typing import Literal

from pydantic import Field

from chromarank.catalogue import resources
from chromarank.catalogue.about import Requirement
from chromarank.catalogue.declarations import Description, Parameters, parse
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.errors import NotApplicableError, UnavailableError, unknown
from chromarank.imaging.arrays import Image


class Tolerance(Description):
    absolute: float = 0
    relative: float = 0


class Variant(Description):
    function: str
    label: str = ""
    arguments: Parameters = Field(default_factory=dict)
    colour_only: bool = False
    requires: Requirement | None = None
    files: dict[str, str] = Field(default_factory=dict)  # arguments that are weights, by their names in the manifest


class Family(Description):
    name: str
    label: str
    unit: str = ""
    better: Literal["higher", "lower"]
    decimals: int
    tolerance: Tolerance = Field(default_factory=Tolerance)
    spread: float = 0
    default: str
    variants: dict[str, Variant]


@dataclass(frozen=True)
class Metric:
    name: str  # as in the `metric` column: ssim
    definition: str  # the variant: ssim_volume
    label: str
    unit: str
    higher_is_better: bool
    decimals: int
    tolerance: Tolerance = field(compare=False)
    variant: Variant = field(compare=False)
    spread: float = 0  # how far another draw of noise may move the difference between two methods on one image

    def __call__(self, clean: Image, image: Image) -> float:
        if self.variant.colour_only and clean.ndim == 2:
            raise NotApplicableError(f"{self.definition} needs a colour image")
        files = self.supplies()
        return float(self.function.callable()(clean, image, **self.variant.arguments | files))

    def supplies(self) -> Parameters:
        """Its files of weights, fetched if need be."""
        if reason := resources.missing_package(self.variant.requires):
            raise UnavailableError(f"{self.name} {reason}")
        try:
            return {argument: resources.weights_file(name) for argument, name in self.variant.files.items()}
        except NotApplicableError as error:
            raise UnavailableError(str(error)) from error

    @property
    def function(self) -> Function:
        return Function(self.variant.function)

    def allowance(self, printed: float) -> float:
        """How far from a printed value another may lie and still match it."""
        return self.tolerance.absolute + self.tolerance.relative * abs(printed)

    def merit(self, value: float) -> float:
        """The value as a table shows it, signed so that higher is better."""
        return round(value, self.decimals) * (1 if self.higher_is_better else -1)

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


SECONDS = Metric("seconds", "seconds", "Time", "s", False, 2, Tolerance(), Variant(function=""))
COUNTS = ("parameters", "flops")  # a network has these rows of scores besides its time


def families(library: Library) -> list[Family]:
    return [parse(Family, library.read("metric", name), f"the metric {name}") for name in library.names("metric")]


def find_metric(name: str, library: Library) -> Metric:
    """The metric of this name in its default variant, or the variant of this name."""
    found = families(library)
    for each in found:
        definition = each.default if name == each.name else name
        if variant := each.variants.get(definition) if isinstance(definition, str) else None:
            shown = each.label, each.unit, each.better == "higher", each.decimals
            return Metric(each.name, definition, *shown, each.tolerance, variant, each.spread)
    raise unknown("metric", name, [word for each in found for word in (each.name, *each.variants)])
