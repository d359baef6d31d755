"""What some methods need besides the image: an optional package, weights, a trained model, and enough memory."""

import importlib.util
import logging
import math
from typing import Any

import numpy as np
import psutil

from chromarank.catalogue.about import About, Requirement, Training
from chromarank.catalogue.datasets import Dataset
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.functions import Function
from chromarank.catalogue.library import Library
from chromarank.errors import NotApplicableError, install_command
from chromarank.runtime.cgroups import memory_left
from chromarank.storage.archive import load_arrays, save_arrays
from chromarank.storage.digest import digest
from chromarank.storage.locations import cache_folder


def missing_package(requires: Requirement | None) -> str | None:
    for module in requires.module if requires else ():
        if requires and not importlib.util.find_spec(module):
            return f"needs the package {module}" + f": {install_command(requires.extra)}" * bool(requires.extra)
    return None


def weights_checksums(about: About) -> dict[str, str]:
    return {name: _manifest().weights_checksum(name) for name in about.files.values()}


def supplies(about: About, library: Library) -> Parameters:
    """The arguments that are files of weights or trained models, fetched or trained if need be."""
    files = {argument: _manifest().weights_file(name) for argument, name in about.files.items()}
    return files | {argument: _trained_model(recipe, library) for argument, recipe in about.trained.items()}


def available_memory() -> int:
    """In bytes. Containers and job schedulers may allow less than the machine has."""
    limits = [psutil.virtual_memory().available, memory_left()]
    if hasattr(psutil, "RLIMIT_AS") and (allowed := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(allowed)
    return int(min(limits))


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
