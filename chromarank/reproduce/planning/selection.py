"""Narrow what a paper declares by the user's filters and by the profile."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from chromarank.errors import unknown
from chromarank.storage.digest import as_text

Item = TypeVar("Item")


@dataclass(frozen=True)
class Filters:
    """The names that the user has chosen. None chooses all."""

    datasets: set[str] | None = None
    images: set[str] | None = None
    conditions: set[str] | None = None
    methods: set[str] | None = None


def matching(typed: list[str], names: Iterable[str], kind: str) -> list[str]:
    """The names that these words mean. Case and spaces do not count, and 20.0 and 020 are 20."""
    valid, meant = list(dict.fromkeys(names)), []
    for word in typed:
        found = [word] if word in valid else [name for name in valid if _normalised(name) == _normalised(word)]
        if not found:
            raise unknown(kind, word, valid)
        meant += found
    return meant


def _normalised(name: str) -> str:
    plain = unicodedata.normalize("NFC", name).casefold().replace(" ", "")
    return re.sub(r"(?<![^=/])\d+\.?\d*(?![\w.])", lambda number: as_text(float(number[0])), plain)


def spread(items: list[Item], count: int | None) -> list[Item]:
    """`count` of the items, evenly from the first to the last."""
    if count is None or count >= len(items):
        return items
    return [items[index] for index in np.linspace(0, len(items) - 1, count).round().astype(int)]
