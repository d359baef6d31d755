"""A user's own method: a Python function, or a folder of results that were computed elsewhere."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any
from unicodedata import normalize

import numpy as np

from chromarank.arguments import looks_like_unit_scale
from chromarank.core.arrays import PEAK, Image
from chromarank.core.errors import InputError, NotApplicableError
from chromarank.core.observation import Observation
from chromarank.reproduce.catalogue.library import Library, Node, unknown
from chromarank.reproduce.catalogue.methods import OWN, Method, ResultError

_GIVEN = ("sigma", "kernel", "mask", "degradation")


def own_method(address: str, library: Library) -> Method:
    about = library.read("method", OWN)["about"] | {"function": address, "citation": f"Your method, {address}."}
    if Path(address).expanduser().is_dir():
        return OwnFolder(OWN, {}, about, library)
    if ":" not in address[2:]:  # past a drive's letter
        raise InputError(f"own={address} is no folder; a function is named as in own=mine.py:denoise")
    method = OwnFunction(OWN, {}, about, library)
    method.function.load()
    return method


@dataclass(frozen=True, eq=False)
class OwnFunction(Method):
    def changed(self, changes: Node) -> Method:
        valid = [name for name in list(self._signature)[1:] if name not in _GIVEN]
        for name in changes.keys() - valid:
            raise unknown(f"parameter of {self.about['function']}", name, valid)
        return replace(self, changes=self.changes | changes)

    def mismatch(self, observation: Observation) -> str | None:
        for argument in ("kernel", "mask"):
            if getattr(observation, argument) is not None and not self.takes(argument):
                return f"{self.about['function']} names no argument `{argument}`, which this degradation needs"
        return None

    def valid(self, result: Any, given: Image) -> Image:
        return _on_our_scale(super().valid(result, given), given, self.about["function"])


@dataclass(frozen=True, eq=False)
class OwnFolder(Method):
    """`stem` is the name under which `action=export` wrote the input, and under which its result is expected."""

    stem: str = ""

    @cached_property
    def files(self) -> list[Path]:
        from chromarank.datasets.formats import SUFFIXES

        folder = Path(self.about["function"]).expanduser()
        return sorted(
            path
            for path in folder.iterdir()
            if normalize("NFC", path.stem) == self.stem and path.suffix.lower() in (*SUFFIXES, ".mat")
        )

    def changed(self, changes: Node) -> Method:
        if changes:
            raise InputError("a folder of results has no parameters")
        return self

    def mismatch(self, observation: Observation) -> str | None:
        return None if self.files else f"{self.about['function']} has no {self.stem}.npy, .mat, .png or .tif"

    def recipe(self, observation: Observation) -> Node:
        return {"results": [hashlib.sha256(path.read_bytes()).hexdigest() for path in self.files]}

    def prepared(self) -> Callable[[Observation], Image]:
        return self._read

    def _read(self, observation: Observation) -> Image:
        if reason := self.mismatch(observation):
            raise NotApplicableError(reason)
        first, *others = (self._read_file(path, observation.image) for path in self.files)
        if not all(np.array_equal(first, other) for other in others):
            raise ResultError(f"{' and '.join(map(str, self.files))} are different results for one input; keep one")
        return first

    def _read_file(self, path: Path, given: Image) -> Image:
        from chromarank.datasets.reading import read_image

        result = _read_mat(path) if path.suffix.lower() == ".mat" else read_image(path, data_range=PEAK)[0]
        checked = replace(self, about=self.about | {"function": str(path)}).valid(result, given)
        return _on_our_scale(checked, given, str(path))


def _on_our_scale(result: Image, given: Image, who: str) -> Image:
    if looks_like_unit_scale(result, given):
        raise ResultError(f"own ({who}) seems to be on the scale 0-1; results must be on 0-255, like the input")
    return result


def _read_mat(path: Path) -> Any:
    """The variable `restored`, or else the one image in the file."""
    import scipy.io

    try:
        variables = scipy.io.loadmat(path)
    except Exception as error:  # a damaged file surfaces as any of several errors
        raise ResultError(f"cannot read {path} ({error}); in MATLAB, save it with '-v7'") from error
    names = [name for name, value in variables.items() if np.size(value) > 3 and name not in _GIVEN]
    if "restored" not in names and len(names) != 1:
        raise ResultError(f"{path} holds {', '.join(names) or 'no image'}; name the result `restored`")
    return variables["restored" if "restored" in names else names[0]]
