"""A user's own method: a Python function, or a folder of results that were computed elsewhere."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np

from chromarank.catalogue.about import About
from chromarank.catalogue.declarations import Parameters, parse
from chromarank.catalogue.functions import Function, GivenFunction
from chromarank.catalogue.importing import ANY_KEYWORD
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import OWN, Method, ResultError
from chromarank.catalogue.worker import Files
from chromarank.errors import InputError, NotApplicableError, unknown
from chromarank.imaging.arrays import Image
from chromarank.imaging.observation import Observation
from chromarank.imaging.white import result_pixels

Source = str | Callable[..., Any]

_GIVEN = ("sigma", "kernel", "mask", "degradation")


def own_method(name: str, source: Source, library: Library) -> Method:
    """The column `name`, from a function or its address, a folder of results, or the name of one of the methods."""
    address = source if isinstance(source, str) else getattr(source, "__name__", type(source).__name__)
    if name != OWN and name in library.names("method"):
        raise InputError(f'there already is a method named {name}; name your column, as in "own={{mine: {address}}}"')
    described = {"function": address, "citation": f"Your method, {address}."} | ({} if name == OWN else {"label": name})
    about = parse(About, library.read("method", OWN)["about"] | described, "an own method")
    if not isinstance(source, str):
        return OwnFunction(name, {}, about, GivenFunction(address, source), library, is_own=True)
    if Path(address).expanduser().is_dir():
        return OwnFolder(name, {}, about, Function(address), library, is_own=True)
    if address != OWN and address in library.names("method"):
        method = Method.named(address, library)
        return replace(method, name=name, about=method.about.model_copy(update={"label": about.label}), is_own=True)
    if ":" not in address[2:]:  # past a drive's letter
        raise InputError(f"own={address} is no folder; a function is named as in own=mine.py:denoise")
    method = OwnFunction(name, {}, about, Function(address), library, is_own=True)
    method.arguments()
    return method


@dataclass(frozen=True, eq=False)
class OwnFunction(Method):
    def changed(self, changes: Parameters) -> Method:
        valid = [name for name in list(self.arguments())[1:] if name not in _GIVEN]
        for name in changes:
            if name in _GIVEN or not {name, ANY_KEYWORD} & {*valid}:
                raise unknown(f"parameter of {self.function.address}", name, valid)
        return replace(self, changes=self.changes | changes)

    def mismatch(self, observation: Observation) -> str | None:
        for argument in ("kernel", "mask"):
            if getattr(observation, argument) is not None and not (self.takes(argument) or self.takes("operator")):
                return f"{self.function.address} names no argument `{argument}`, which this degradation needs"
        return None

    def _is_for_gaussian_noise(self) -> bool:
        return self.takes("sigma") and not self.takes("peak")

    def valid(self, result: Any, given: Image) -> Image:
        super().valid(result, given)
        return result_pixels(np.asarray(result), given, f"the result of {self.title}")


@dataclass(frozen=True, eq=False)
class OwnFolder(Method):
    """`stem` is the name under which `action=export` wrote the input, and under which its result is expected."""

    stem: str = ""

    is_timed = False

    @cached_property
    def results(self) -> list[Path]:
        from chromarank.files.formats import SUFFIXES

        folder = Path(self.function.address).expanduser()
        return sorted(
            path
            for path in folder.iterdir()
            if normalize("NFC", path.stem) == self.stem and path.suffix.lower() in SUFFIXES
        )

    def changed(self, changes: Parameters) -> Method:
        if changes:
            raise InputError("a folder of results has no parameters")
        return self

    def mismatch(self, observation: Observation) -> str | None:
        return None if self.results else f"{self.function.address} has no {self.stem}.npy, .mat, .png or .tif"

    def fingerprint(self) -> object:
        return [hashlib.sha256(path.read_bytes()).hexdigest() for path in self.results]

    def files(self) -> Files:
        return {}

    def prepared(self, supplies: Parameters | None = None, **extras: Any) -> Callable[[Observation], Image]:
        return self._read

    def _read(self, observation: Observation) -> Image:
        if reason := self.mismatch(observation):
            raise NotApplicableError(reason)
        first, *others = (self._read_file(path, observation.picture) for path in self.results)
        if not all(np.array_equal(first, other) for other in others):
            raise ResultError(f"{' and '.join(map(str, self.results))} are different results for one input; keep one")
        return first

    def _read_file(self, path: Path, given: Image) -> Image:
        from chromarank.files.formats import decode
        from chromarank.files.reading import shown_samples

        result = result_pixels(shown_samples(decode(path, "restored")), given, str(path))
        return replace(self, function=Function(str(path))).valid(result, given)
