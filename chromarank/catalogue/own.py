"""A user's own method: a Python function, a network, or a folder of results that were computed elsewhere."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from chromarank.catalogue.about import About, Requirement
from chromarank.catalogue.datasets import Dataset
from chromarank.catalogue.declarations import Parameters, parse
from chromarank.catalogue.functions import Function, GivenFunction
from chromarank.catalogue.importing import ANY_KEYWORD, as_function, is_checkpoint
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import OWN, Method, ResultError
from chromarank.catalogue.resources import missing_package
from chromarank.errors import InputError, NotApplicableError, unknown
from chromarank.files.folders import SUFFIXES, Stored, files_in, pictures_in
from chromarank.files.pairing import pair
from chromarank.imaging.arrays import Image
from chromarank.imaging.observation import Observation
from chromarank.imaging.white import result_pixels
from chromarank.storage.fingerprint import file_checksum

Source = str | Callable[..., Any]

_GIVEN = ("sigma", "kernel", "mask", "degradation")
_SYNONYMS = {"noise": "sigma", "x": "factor"}  # as other programs name a degradation's parameters


def own_method(name: str, source: Source, library: Library) -> Method:
    """The column `name`, from a function, a network, the address of either, a folder of results, or a method's name."""
    address = source if isinstance(source, str) else getattr(source, "__name__", type(source).__name__)
    if name != OWN and name in library.names("method"):
        raise InputError(f'there already is a method named {name}; name your column, as in "own={{mine: {address}}}"')
    described = {"function": address, "citation": f"Your method, {address}."} | ({} if name == OWN else {"label": name})
    about = parse(About, library.read("method", OWN)["about"] | described, "an own method")
    if not isinstance(source, str):
        return _called(name, about, GivenFunction(address, as_function(source)), library)
    if Path(address).expanduser().is_dir():
        return OwnFolder(name, {}, about, Function(address), library, is_own=True)
    if address != OWN and address in library.names("method"):
        method = Method.named(address, library)
        return replace(method, name=name, about=method.about.model_copy(update={"label": about.label}), is_own=True)
    if is_checkpoint(address):
        if not Path(address).expanduser().is_file():
            raise InputError(f"cannot find {address}")
        if reason := missing_package(Requirement(module=["torch", "spandrel"], extra="cnn")):
            raise InputError(f"own={address} {reason}")
    elif ":" not in address[2:]:  # past a drive's letter
        raise InputError(
            f"own={address} is no folder; a function is named as in own=mine.py:denoise, and a checkpoint as in "
            "own=net.pth"
        )
    return _called(name, about, Function(address), library)


def _called(name: str, about: About, function: Function, library: Library) -> Method:
    if function.is_network():
        return OwnNetwork(name, {}, about.model_copy(update={"sigma_per_channel": False}), function, library, {}, True)
    return OwnFunction(name, {}, about, function, library, is_own=True)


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

    def needs_gaussian_noise(self) -> bool:
        return self.takes("sigma") and not self.takes("peak")

    def valid(self, result: Any, given: Image) -> Image:
        super().valid(result, given)
        return result_pixels(np.asarray(result), given, f"the result of {self.title}")


@dataclass(frozen=True, eq=False)
class OwnNetwork(OwnFunction):
    is_trained = True

    def valid(self, result: Any, given: Image) -> Image:
        """The scale is not the user's choice here, so it is not doubted."""
        return Method.valid(self, result, given)


@dataclass(frozen=True, eq=False)
class OwnFolder(Method):
    """A folder of results. `for_input` gives the method that reads the result of one input."""

    stem: str = ""  # the name under which `action=export` writes the input
    stored: tuple[Stored, ...] = ()  # the pictures that are its result, which must agree if there are several

    is_timed = False

    def for_input(self, stem: str, image: str, dataset: Dataset) -> "OwnFolder":
        """A result has the exported input's name, or else a name that contains the image's."""
        if stem in self._files:
            names = [stem]
        else:
            names = [name for name in self._files if stem in name and not name.partition(stem)[2][:1].isdigit()]
            named_freely = _names_by_image(tuple(self._files), tuple(dataset.entries))[image]
            names = names or [name for name in named_freely if _settings_agree(name, stem, image)]
        found = [each for name in names for each in self._files[name]]
        originals = {path.resolve() for path in dataset.entries[image].paths}  # never scored against themselves
        return replace(self, stem=stem, stored=tuple(each for each in found if each.path.resolve() not in originals))

    @property
    def results(self) -> list[Path]:
        return [each.path for each in self.stored]

    @cached_property
    def _files(self) -> dict[str, list[Stored]]:
        paths = (it for it in files_in(Path(self.function.address).expanduser()) if it.suffix.lower() in SUFFIXES)
        by_name = defaultdict(list)
        for picture in pictures_in(paths, "restored"):
            by_name[picture.name].append(picture)
        return dict(by_name)

    def changed(self, changes: Parameters) -> Method:
        if changes:
            raise InputError("a folder of results has no parameters")
        return self

    def mismatch(self, observation: Observation) -> str | None:
        return None if self.results else f"{self.function.address} has no {self.stem}.npy, .mat, .png or .tif"

    def fingerprint(self) -> object:
        return [_checksum(path, path.stat().st_ctime_ns) for path in self.results]

    @property
    def functions(self) -> list[Function]:
        return []

    def prepared(self, supplies: Parameters | None = None, **extras: Any) -> Callable[[Observation], Image]:
        return self._read

    def _read(self, observation: Observation) -> Image:
        if reason := self.mismatch(observation):
            raise NotApplicableError(reason)
        first, *others = (self._read_file(file, observation.picture) for file in self.stored)
        if not all(np.array_equal(first, other) for other in others):
            raise ResultError(f"{' and '.join(map(str, self.stored))} are different results for one input; keep one")
        return first

    def _read_file(self, file: Stored, given: Image) -> Image:
        from chromarank.files.reading import read_result

        return replace(self, function=Function(str(file))).valid(read_result(file, given), given)


def check_results(methods: Iterable[Method], complete: bool) -> None:
    """Refuse a file that fits several of a run's inputs, and, in a `complete` run, a folder that fits none."""
    folders = [each for each in methods if isinstance(each, OwnFolder)]
    stems: dict[Stored, str] = {}
    for folder in folders:
        for path in folder.stored:
            if stems.setdefault(path, folder.stem) != folder.stem:
                raise InputError(
                    f"{path} may be the result of {stems[path]} or of {folder.stem}; "
                    "give it one of these names, or run only the condition that it is for"
                )
    if complete and folders and not stems:
        raise InputError(
            f"{folders[0].function.address} has no result named after an image, "
            f"or as action=export names the inputs: {folders[0].stem}.npy"
        )


@lru_cache(maxsize=1)  # one large stack holds the results of many trials
def _checksum(path: Path, _changed: int) -> str:
    return file_checksum(path, digits=64)


@lru_cache(maxsize=8)
def _names_by_image(names: tuple[str, ...], images: tuple[str, ...]) -> dict[str, list[str]]:
    """A name that `action=export` gave is left out, since it belongs to that one input."""
    by_image: dict[str, list[str]] = {image: [] for image in images}
    for name, image in pair([name for name in names if not re.search(r"_seed\d", name)], images).items():
        by_image[image].append(name)
    return by_image


def _settings_agree(name: str, stem: str, image: str) -> bool:
    """`0801_sigma50` is no result at sigma 25, nor is `0801x4` one at the factor 2."""

    def settings(text: str) -> dict[str, float]:
        found = re.findall(r"([a-z]+)[-_=]?(\d+(?:\.\d+)?)", text.lower().replace(image.lower(), " ", 1))
        return {_SYNONYMS.get(word, word): float(number) for word, number in found}

    ours = settings(stem)
    return all(ours.get(word, number) == number for word, number in settings(name).items())
