"""The metrics and their variants, as their YAML files describe them."""

from dataclasses import dataclass, field
from functools import cached_property

from chromarank.core.arrays import Image
from chromarank.core.errors import NotApplicableError
from chromarank.reproduce.catalogue.functions import Function
from chromarank.reproduce.catalogue.library import Library, Node, unknown
from chromarank.reproduce.digest import digest


@dataclass(frozen=True)
class Metric:
    name: str  # as in the `metric` column: ssim
    definition: str  # the variant: ssim_volume
    label: str
    unit: str
    higher_is_better: bool
    decimals: int
    tolerance: Node = field(default_factory=dict, compare=False)
    variant: Node = field(default_factory=dict, compare=False)

    def __call__(self, clean: Image, image: Image) -> float:
        if self.variant.get("colour_only") and clean.ndim == 2:
            raise NotApplicableError(f"{self.definition} needs a colour image")
        return float(self.function.load()(clean, image, **self.variant.get("arguments", {})))

    @cached_property
    def function(self) -> Function:
        return Function(self.variant["function"])

    @cached_property
    def fingerprint(self) -> str:
        return digest(self.function.fingerprint, self.variant.get("arguments", {}))

    def allowance(self, printed: float) -> float:
        """How far from a printed value another may lie and still match it."""
        return float(self.tolerance.get("absolute", 0) + self.tolerance.get("relative", 0) * abs(printed))

    @property
    def heading(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


SECONDS = Metric("seconds", "seconds", "Time", "s", higher_is_better=False, decimals=2)


def find_metric(name: str, library: Library) -> Metric:
    """The metric of this name in its default variant, or the variant of this name."""
    families = [library.read("metric", family) for family in library.names("metric")]
    for family in families:
        definition = family["default"] if name == family["name"] else name
        if definition in list(family["variants"]):
            return Metric(
                family["name"],
                definition,
                family["label"],
                family["unit"],
                family["better"] == "higher",
                family["decimals"],
                family["tolerance"],
                family["variants"][definition],
            )
    raise unknown("metric", name, [each for family in families for each in (family["name"], *family["variants"])])
