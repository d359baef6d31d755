"""The units of work. A case is one degraded image, a column is a method as a table runs it, and a trial is both."""

import os
import re
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.degradations import Degradation
from chromarank.catalogue.methods import DEGRADED, Method
from chromarank.catalogue.metrics import Metric
from chromarank.imaging.arrays import PEAK, Image
from chromarank.imaging.observation import Observation
from chromarank.imaging.picture import Picture
from chromarank.storage.digest import digest
from chromarank.storage.locations import without_home

_LONGEST_NAME = 244  # bytes: 255, less a checksum and a suffix


def file_name(text: str) -> str:
    """`text` as a name that every file system takes. Where characters had to go, a checksum keeps names apart."""
    return _shortened(re.sub(r'[<>:"/\\|?*\x00-\x1f]|^\.|[. ]$', "_", text)[:150], text)


def _shortened(safe: str, text: str) -> str:
    """`safe`, cut to the longest name that is allowed, and with a checksum of `text` if it then differs from that."""
    if len(encoded := os.fsencode(safe)) > (_LONGEST_NAME + 7 if safe == text else _LONGEST_NAME):
        safe = encoded[: _LONGEST_NAME - 1].decode(errors="ignore")
    return safe if safe == text else f"{safe}_{digest(text)[:6]}"


def cropped(picture: Picture, side: int | None) -> Picture:
    """The picture's centre, at most `side` pixels each way."""
    if side is None:
        return picture
    lengths, by = picture.largest.shape[:2], picture.factor
    top, left = (max(0, length - side) // 2 // by * by for length in lengths)
    return picture.part(top, left, *(max(1, min(length, side) // by) * by for length in lengths))


@dataclass(frozen=True, eq=False)
class Case:
    dataset: str
    image: str
    crop: int | None  # the side of the centre crop
    degradation: Degradation
    condition: str
    seed: int
    variant: str = ""  # of the data set
    multiple_of: int = 1  # the picture is cut so that this divides its sides

    @property
    def picture_name(self) -> str:
        return f"{self.dataset}{self.variant}/{self.image}"

    @cached_property
    def name(self) -> str:
        crop = f"/crop={self.crop}" * bool(self.crop) + f"/multiple_of={self.multiple_of}" * (self.multiple_of > 1)
        condition = without_home(self.degradation.condition + self.degradation.options)
        return f"{self.picture_name}/{condition}{crop}/seed={self.seed}"

    @property
    def stem(self) -> str:
        """The name of the exported input, and of the result that is expected for it."""
        condition = (self.degradation.condition + self.degradation.options).replace("=", "")
        condition = condition.replace(";", "_").replace("/", "-") + (f"_crop{self.crop}" if self.crop else "")
        condition += f"_multiple{self.multiple_of}" * (self.multiple_of > 1)
        stem = "_".join(map(file_name, (self.dataset + self.variant, self.image, condition, f"seed{self.seed}")))
        return _shortened(stem, stem)


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    label: str
    method: Method | None  # None where the paper only quotes the column
    printed: str  # the published column that it is compared with
    primary: bool = True  # false for a variant that stands beside the primary
    changed: bool = False  # the user changed its parameters, so it gets no verdict
    notes: tuple[str, ...] = ()
    images: tuple[str, ...] | None = None  # the only images that it runs on
    degradation: Parameters = field(default_factory=dict)  # such as another estimator; the draw stays the same
    sigma: float | None = None  # given to the method in place of the true or estimated level
    sigma_factor: float = 1
    scoring: str | None = None  # an exception to its table's rule
    trained: bool = False  # it has learnt from other images
    quoted_until_run: bool = False  # its gaps show the printed values
    basis: str = ""  # where its settings come from: input, paper, code, calibrated or fitted; empty if nothing says
    variant: str | None = None  # the `suffix` under which a folder has stored its trials

    @property
    def is_own(self) -> bool:
        return self.method is not None and self.method.is_own

    @property
    def is_users(self) -> bool:
        """Whether the user has added it, with `own=` or with a YAML file."""
        return self.method is not None and (self.is_own or not self.method.function.is_ours)

    def suffix(self, swept: Method | None = None) -> str:
        """The end of its trials' names, which tells apart the settings of one method."""
        if self.variant is not None and swept is None:
            return self.variant
        method = swept or self.method
        settings = method.changes if method else {}, self.sigma, self.sigma_factor
        return "" if settings == ({}, None, 1) else f"@{digest(settings)[:8]}"

    def runs_on(self, image: str) -> bool:
        return self.images is None or image in self.images

    def calibrated_on(self, dataset: str, image: str, condition: str) -> bool:
        """A method's YAML names whole images, or single cells as `{image, condition}`."""
        named = self.method.about.calibrated_on.get(dataset, []) if self.method else []
        return any(each.image == image and each.condition in (None, condition) for each in named)

    def observed(self, observation: Observation) -> Observation:
        """The observation with the noise level that this column's method is given."""
        sigma = observation.sigma if self.sigma is None else np.full(observation.sigma.shape, float(self.sigma))
        return replace(observation, sigma=sigma * self.sigma_factor)


@dataclass(frozen=True, eq=False)
class Trial:
    """Trials that do the same work are equal, so a table and a figure share them."""

    case: Case
    column: Column
    method: Method
    scoring: str
    metrics: tuple[Metric, ...]
    swept: Parameters = field(default_factory=dict)  # the parameters that a figure varies
    border: int = 0  # the pixels at each edge that are not scored

    @cached_property
    def name(self) -> str:
        """Names the restoration, however it is scored."""
        return f"{self.case.name}/{self.method.name}{self.column.suffix(self.method if self.swept else None)}"

    @property
    def treatment(self) -> str:
        """Names what is done to the result before it is scored."""
        return f"{self.scoring};border={self.border}" if self.border else self.scoring

    def key_of(self, metric: Metric) -> str:
        """Names one of its scores."""
        return f"{self.treatment}/{metric.definition}"

    @cached_property
    def id(self) -> str:
        return f"{self.name} {self.treatment} {','.join(f'{it.name}={it.definition}' for it in self.metrics)}"

    @property
    def is_input(self) -> bool:
        return self.method.name == DEGRADED

    @property
    def is_calibration(self) -> bool:
        """Whether its method's parameters were chosen on this very image."""
        return self.column.calibrated_on(self.case.dataset, self.case.image, self.case.condition)

    def treated(self, restored: Image, clean: Image) -> Image:
        """The result as it is scored. Where the reference has highlights beyond white, so may the result."""
        if self.scoring == "raw":
            return restored
        clipped = restored.clip(min(0, clean.min()), max(PEAK, clean.max()))
        return np.floor(clipped + 0.5) if self.scoring == "uint8" else clipped

    def __hash__(self) -> int:
        return hash(self.id)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Trial) and self.id == other.id
