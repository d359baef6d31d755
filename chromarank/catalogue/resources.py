"""What some methods need besides the image: an optional package, weights, a trained model, and enough memory."""

import importlib.util
import logging
import math
from pathlib import Path
from typing import Any

import numpy as np

from chromarank.catalogue.about import About, Requirement, Training
from chromarank.catalogue.datasets import Dataset
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.errors import NotApplicableError, install_command
from chromarank.runtime.cgroups import available_memory as available_memory
from chromarank.storage.archive import load_arrays, save_arrays
from chromarank.storage.digest import digest
from chromarank.storage.locations import cache_folder


def missing_package(requires: Requirement | None) -> str | None:
    for module in requires.module if requires else ():
        if requires and not importlib.util.find_spec(module):
            return f"needs the package {module}" + f": {install_command(requires.extra)}" * bool(requires.extra)
    return None


def weights_used(about: About, calls: list[Parameters]) -> list[str]:
    """The manifest's names of the files that calls with these parameters need."""
    return [*about.files.values(), *(call[parameter] for call in calls for parameter in about.file_parameters)]


def weights_checksums(names: list[str]) -> dict[str, str]:
    return {name: _manifest().weights_checksum(name) for name in names}


def weights_file(name: str) -> Path:
    return Path(_manifest().weights_file(name))


def has_any_weights(about: About) -> bool:
    return any(map(_manifest().weights_available, about.all_files))


def supplies(about: About, library: Library) -> Parameters:
    """The arguments that are files of weights or trained models, fetched or trained if need be.

    Where a parameter names the file, it is the function that fetches one, so that only those in use are downloaded.
    """
    files: Parameters = {argument: weights_file(name) for argument, name in about.files.items()}
    files |= dict.fromkeys(about.file_parameters, weights_file)
    return files | {argument: _trained_model(recipe, library) for argument, recipe in about.trained.items()}


def require_memory(name: str, about: About, shape: tuple[int, ...]) -> None:
    """Refuse an image of this shape if the method would run out of memory on it."""
    (height, width), channels = shape[:2], math.prod(shape[2:])
    needed = about.bytes_per_pixel * height * width * max((about.bands_at_once(channels) or channels) / 3, 1)
    if needed and needed > (available := available_memory()):
        raise NotApplicableError(
            f"{name} needs about {needed / 1e9:.1f} GB of memory for {height} x {width} pixels, "
            f"and {available / 1e9:.1f} GB are available"
        )


def training_key(recipe: Training) -> str:
    return digest(Function(recipe.function).fingerprint(), recipe.dataset)


def _trained_model(recipe: Training, library: Library) -> dict[str, Any]:
    """Train on the recipe's data set at first use, and keep the arrays in the cache."""
    path = cache_folder() / "models" / f"{training_key(recipe)}.npz"
    if (model := load_arrays(path)) is None:
        images = [entry.load().clean for entry in Dataset.named(recipe.dataset, library).entries.values()]
        logging.getLogger(__name__).warning("Training a model on %s. This happens once.", recipe.dataset)
        model = {name: np.asarray(array) for name, array in Function(recipe.function).load()(images).items()}
        save_arrays(path, model)
    return model


def _manifest() -> Any:
    from chromarank.datasets import manifest  # slow to import, and few methods need it

    return manifest
