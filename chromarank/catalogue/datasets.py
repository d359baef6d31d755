"""A data set as its YAML describes it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from chromarank.catalogue.declarations import Description, Parameters
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.datasets.entries import Entry
from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import PEAK
from chromarank.storage.digest import digest


class AboutDataset(Description):
    function: str
    name: str = ""
    label: str = ""
    credit: str = ""
    terms: str = ""


@dataclass(frozen=True, eq=False)
class Dataset:
    name: str
    parameters: Parameters
    changes: Parameters  # those of the parameters that differ from the YAML's
    about: AboutDataset

    @classmethod
    def named(cls, name: str, library: Library, changes: Parameters | None = None) -> "Dataset":
        return cls(name, *library.option("dataset", name, AboutDataset, changes))

    @property
    def label(self) -> str:
        return self.about.label or self.name

    @cached_property
    def variant(self) -> str:
        """Tells apart two forms of one data set within a run, such as grey and colour."""
        return f"-{digest(self.changes)[:6]}" if self.changes else ""

    @cached_property
    def entries(self) -> dict[str, Entry]:
        return {entry.name: entry for entry in Function(self.about.function).load()(**self.parameters)}


class CleanImages(Mapping[str, NDArray[Any]]):
    """What `chromarank.load` returns: a data set's references at their files' depth, each read when it is asked for."""

    def __init__(self, dataset: Dataset) -> None:
        self._entries = dataset.entries

    def __getitem__(self, name: str) -> NDArray[Any]:
        picture = self._entries[name].load()
        if picture.clean is None:
            raise NotApplicableError(f"{name} is a noisy photograph with no clean version")
        stored = picture.clean * (picture.style.white / PEAK)
        is_whole = np.issubdtype(picture.style.dtype, np.integer) and np.allclose(stored, np.rint(stored), rtol=0)
        return np.rint(stored).astype(picture.style.dtype) if is_whole else stored

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)

    def __repr__(self) -> str:
        return f"<images {', '.join(self)}>"
