"""A data set as its YAML describes it."""

from dataclasses import dataclass
from functools import cached_property

from chromarank.catalogue.declarations import Description, Parameters
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.datasets.entries import Entry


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
    def entries(self) -> dict[str, Entry]:
        return {entry.name: entry for entry in Function(self.about.function).load()(**self.parameters)}
