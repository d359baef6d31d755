"""A paper's YAML as typed objects. docs/yaml.md describes each key."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, SerializeAsAny, ValidationInfo, field_validator, model_validator

from chromarank.catalogue.declarations import Border, Count, Declaration, Names, Parameters, parse
from chromarank.errors import unknown
from chromarank.reproduce.config.request import Inset, Profile
from chromarank.reproduce.published.values import KEY, Key

Axis = Literal["image", "condition", "method", "metric"]
Scoring = Literal["clip", "raw", "uint8"]
Source = Literal["paper", "code", "calibrated", "fitted"]  # of a setting, from the least to the most chosen by us
_Share = Annotated[float, Field(ge=0, le=1)]


class Choice(Declaration):
    """A data set or a degradation: `name`, or `{name: ..., parameter: value}`."""

    shorthand, others = "name", "parameters"

    name: str
    parameters: Parameters = Field(default_factory=dict)


class ColumnSpec(Declaration):
    shorthand = "name"

    name: str
    label: str = ""
    note: str = ""
    printed: str = ""
    primary: bool | None = None
    quoted: bool = False
    quoted_until_run: bool = False
    trained: bool = False
    parameters: Parameters = Field(default_factory=dict)
    images: list[str] | None = None
    degradation: Parameters = Field(default_factory=dict)
    sigma: Annotated[float, Field(ge=0)] | None = None
    sigma_factor: float = Field(default=1, ge=0)
    scoring: Scoring | None = None
    source: Source | None = None  # of the settings that this column adds to its method's


class GridSpec(Declaration):
    """One part of a table or a figure, with the keys that it inherits from the whole."""

    caption: str = ""
    label: str = ""
    notes: list[str] = Field(default_factory=list)
    dataset: Choice
    degradation: Choice = Field(default_factory=lambda: Choice(name="gaussian"))
    images: list[str] | None = None
    conditions: list[Parameters] = Field(default_factory=lambda: [dict[str, Any]()])
    methods: list[ColumnSpec] = Field(min_length=1)
    metrics: list[str] = Field(default_factory=lambda: ["psnr"])
    collects: Names = Field(default_factory=list)  # metrics besides the paper's, unless the user names others
    variants: dict[str, str] = Field(default_factory=dict)
    sweep: dict[str, Annotated[list[Any], Field(min_length=1)]] = Field(default_factory=dict)
    quick: Profile = Field(default_factory=Profile)
    crop: Count | None = None
    multiple_of: Count = 1
    scoring: Scoring = "clip"
    border: Border = 0
    own: bool | None = None

    @field_validator("methods")
    @classmethod
    def _each_once(cls, columns: list[ColumnSpec]) -> list[ColumnSpec]:
        if len({column.name for column in columns}) < len(columns):
            raise ValueError("names a method twice")
        return columns


class CellNote(Declaration):
    where: dict[str, Names]
    note: str

    def applies(self, key: Key) -> bool:
        facts = dict(zip(KEY, key, strict=True))
        return all(facts.get(name) in allowed for name, allowed in self.where.items())


class ParameterRow(Declaration):
    name: str
    symbol: str = ""
    printed: list[Any] = Field(default_factory=list)  # one value for each condition


class TableSpec(GridSpec):
    average: Literal["mean", "pooled", "none"] = "mean"
    timed: bool = False
    ranked: bool = False
    headings: list[str] = Field(default_factory=list)  # of the conditions, in the summary
    rows: list[Axis] = Field(default_factory=lambda: list[Axis](["image"]), min_length=1)
    columns: list[Axis] = Field(default_factory=list)
    joined: Axis | None = None
    conditions_per_band: Count | None = None
    errata: list[CellNote] = Field(default_factory=list)
    reasons: list[CellNote] = Field(default_factory=list)
    parameters: list[ParameterRow] | None = None

    @model_validator(mode="after")
    def _axes_differ(self) -> Self:
        named = [*self.rows, *self.columns, *filter(None, [self.joined])]
        if len(set(named)) < len(named) or (not self.columns and len(named) == 4):
            raise ValueError(f"must name different axes in `rows`, `columns` and `joined`, and not {named}")
        return self

    @model_validator(mode="after")
    def _headings_fit(self) -> Self:
        if self.headings and len(self.headings) != len(self.conditions):
            raise ValueError(f"has {len(self.conditions)} `conditions`, so it needs as many `headings`")
        return self


class AxisSpec(Declaration):
    label: str = ""
    unit: float = Field(default=1, gt=0)  # values are divided by it


class FigureSpec(GridSpec):
    """Each kind of figure is a subclass with its own keys, and a drawing function in `reporting/figures`."""

    kind: str

    shows_images: ClassVar[bool] = False  # so a run restores its trials even if their scores are recorded
    sweeps: ClassVar[bool] = True

    @model_validator(mode="after")
    def _sweep_fits(self) -> Self:
        if self.sweep and not self.sweeps:
            raise ValueError("has one line for each method, so it cannot have a `sweep`")
        return self


class Gallery(FigureSpec):
    shows_images = True


class Pictures(FigureSpec):
    shows_images = True

    inset: tuple[_Share, _Share] | None = None  # its centre, as shares of the width and the height
    insets: list[Inset] = Field(default_factory=list)


class PerImage(FigureSpec):
    sweeps = False


class AgainstTime(FigureSpec):
    pass


class Curves(FigureSpec):
    axis: AxisSpec = Field(default_factory=AxisSpec)

    @model_validator(mode="after")
    def _one_parameter(self) -> Self:
        if len(self.sweep) != 1:
            raise ValueError("draws curves, so its `sweep` must list the values of one parameter")
        return self


class Convergence(FigureSpec):
    function: str | None = None  # of a solver's residuals; without one, each iterate is scored by `metric`
    metric: str = "psnr"
    axis: AxisSpec = Field(default_factory=AxisSpec)


class ErrorCounts(FigureSpec):
    sweeps = False

    function: str
    up_to: Count
    axis: AxisSpec = Field(default_factory=AxisSpec)


FIGURE_KINDS: dict[str, type[FigureSpec]] = {
    "gallery": Gallery,
    "pictures": Pictures,
    "per_image": PerImage,
    "against_time": AgainstTime,
    "curves": Curves,
    "convergence": Convergence,
    "error_counts": ErrorCounts,
}


class Claim(Declaration):
    others = "options"

    says: str
    section: str = ""
    note: str = ""  # how the paper's words are read, and what else a reader must know of the verdict
    doubt: str = ""  # why a failure here would not count against the paper
    rule: str
    method: str = ""
    tables: list[str] = Field(default_factory=list)
    figures: list[str] = Field(default_factory=list)
    against: list[str] | None = None
    conditions: list[str] | None = None
    metrics: list[str] = Field(default_factory=lambda: ["psnr"])
    options: Parameters  # the keyword arguments of its rule


class Paper(Declaration):
    name: str = ""
    label: str = ""
    title: str = ""
    citation: str = ""
    bibtex: str = ""
    method: str = ""
    proposed: list[str] = Field(default_factory=list)  # the printed columns that are its own, besides that of `method`
    readings: dict[str, str] = Field(default_factory=dict)  # the variants that a claim is judged on, and what each is
    published: str = ""
    variants: dict[str, str] = Field(default_factory=dict)
    collects: list[str] | None = None  # the default of `metrics`, which config.yaml reads
    tables: dict[str, list[TableSpec]] = Field(default_factory=dict)  # the parts of each, by its number
    figures: dict[str, list[SerializeAsAny[FigureSpec]]] = Field(default_factory=dict)
    claims: list[Claim] = Field(default_factory=list)
    departures: list[str] = Field(default_factory=list)

    def proposes(self, printed: str) -> bool:
        """Whether a printed column is the paper's own method, as against a rival."""
        columns = (column for parts in self.tables.values() for part in parts for column in part.methods)
        return printed in (self.method, *self.proposed, *(it.printed for it in columns if it.name == self.method))

    @field_validator("tables", "figures", mode="before")
    @classmethod
    def _in_parts(cls, declared: Any, info: ValidationInfo) -> Any:
        if not isinstance(declared, dict):
            return declared
        word = str(info.field_name).removesuffix("s")
        return {str(number): _parts(word, f"{word} {number}", whole) for number, whole in declared.items()}


class _Whole(Declaration):
    others = "shared"

    parts: list[Parameters] = Field(default_factory=lambda: [dict[str, Any]()], min_length=1)
    shared: Parameters


def _parts(word: str, where: str, declared: object) -> list[GridSpec]:
    """`declared` has the keys that its `parts` share, or is the list of its parts, as in a stored paper."""
    whole = parse(_Whole, {"parts": declared} if isinstance(declared, list) else declared, where)
    found: list[GridSpec] = []
    for part in whole.parts:
        keys = whole.shared | {key: value for key, value in part.items() if value is not None}
        kind = keys.get("kind")
        if word == "figure" and kind not in list(FIGURE_KINDS):
            raise unknown(f"`kind` of {where}", kind, FIGURE_KINDS)
        found.append(parse(TableSpec if word == "table" else FIGURE_KINDS[str(kind)], keys, where))
    return found
