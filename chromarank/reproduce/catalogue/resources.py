"""What some methods need besides the image: an optional package, a trained model, and enough memory."""

import importlib.util
import logging
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from chromarank.core.storage import cache_folder
from chromarank.reproduce.archive import load_arrays, save_arrays
from chromarank.reproduce.catalogue.functions import Function
from chromarank.reproduce.catalogue.library import Library, Node
from chromarank.reproduce.digest import digest

_CONTAINER_LIMIT = Path("/sys/fs/cgroup/memory.max")


def missing_package(requires: Node) -> str | None:
    """`requires` names one module or several, and the extra that installs them."""
    for module in np.atleast_1d(requires.get("module", [])).tolist():
        if not importlib.util.find_spec(module):
            return f"needs the package {module}: pip install 'chromarank[{requires['extra']}]'"
    return None


def available_memory() -> int:
    """In bytes. Containers and job schedulers may allow less than the machine has."""
    limits = [psutil.virtual_memory().available]
    if _CONTAINER_LIMIT.is_file() and (text := _CONTAINER_LIMIT.read_text().strip()).isdigit():
        limits.append(int(text))
    if hasattr(psutil, "RLIMIT_AS") and (allowed := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(allowed)
    return int(min(limits))


def training_key(recipe: Node) -> str:
    return digest(Function(recipe["function"]).fingerprint, recipe["dataset"])


def trained_model(recipe: Node, library: Library) -> dict[str, Any]:
    """Train on the recipe's data set at first use, and keep the arrays in the cache."""
    from chromarank.reproduce.catalogue.inputs import Dataset

    path = cache_folder() / "models" / f"{training_key(recipe)}.npz"
    if (model := load_arrays(path)) is None:
        images = [entry.load().clean for entry in Dataset.named(recipe["dataset"], library).entries.values()]
        logging.getLogger(__name__).warning("Training a model on %s. This happens once.", recipe["dataset"])
        model = {name: np.asarray(array) for name, array in Function(recipe["function"]).load()(images).items()}
        save_arrays(path, model)
    return model
