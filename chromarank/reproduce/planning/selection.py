"""Narrow what a paper declares by the user's filters and by the profile."""

import re
import unicodedata
from collections.abc import Iterable
from typing import Any, TypeVar

import numpy as np

from chromarank.core.errors import InputError
from chromarank.reproduce.catalogue.library import unknown
from chromarank.reproduce.digest import spelt

Item = TypeVar("Item")


def matching(typed: list[str] | None, names: Iterable[str], kind: str) -> set[str] | None:
    """The names that a filter means. Case and spaces do not count, and 20.0 is 20."""
    if typed is None:
        return None
    valid, meant = list(dict.fromkeys(names)), set()
    for word in typed:
        found = [word] if word in valid else [name for name in valid if _loose(name) == _loose(word)]
        if not found:
            raise unknown(kind, word, valid)
        meant.update(found)
    return meant


def _loose(name: str) -> str:
    plain = unicodedata.normalize("NFC", name).casefold().replace(" ", "")
    return re.sub(r"(?<=[=/])\d+\.\d*(?![\w.])", lambda number: spelt(float(number[0])), plain)


def count_of(value: Any, what: str) -> int | None:
    if value is not None and (type(value) is not int or value < 1):
        raise InputError(f"{what} must be a whole number of 1 or more, or null, not {value!r}")
    return value


def spread(items: list[Item], count: int | None) -> list[Item]:
    """`count` of the items, evenly from the first to the last."""
    if count is None or count >= len(items):
        return items
    return [items[index] for index in np.linspace(0, len(items) - 1, count).round().astype(int)]
