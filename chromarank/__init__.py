"""Reproductions of five papers on low-rank colour image restoration."""

import importlib
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chromarank.interface import load, restore, run, score

__all__ = ["load", "restore", "run", "score"]


def __getattr__(name: str) -> object:
    """Import on first use, so that the command line answers at once."""
    if name == "nn":  # it is not in __all__, as it needs PyTorch
        return importlib.import_module("chromarank.nn")
    if name not in __all__:
        raise AttributeError(f"module 'chromarank' has no attribute {name!r}")
    return getattr(importlib.import_module("chromarank.interface"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
