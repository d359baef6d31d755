"""Check the shape of a paper's YAML, so that a slip of the pen is an error and not a different experiment."""

from collections.abc import Mapping
from typing import Any

from chromarank.core.errors import InputError
from chromarank.reproduce.catalogue.library import Node, unknown

Kinds = Mapping[str, type | tuple[type, ...]]

PAPER: Kinds = {
    **dict.fromkeys(("name", "label", "title", "citation", "bibtex", "method"), str),
    **dict.fromkeys(("variants", "tables", "figures"), dict),
    "claims": (list, dict),
    "published": str,
    "departures": list,
}
GRID: Kinds = {
    **dict.fromkeys(("dataset", "degradation"), (str, dict)),
    **dict.fromkeys(("images", "conditions", "methods", "parts"), list),
    **dict.fromkeys(("variants", "sweep", "quick"), dict),
    "crop": int,
    "scoring": str,
    "own": bool,
}
TABLE: Kinds = {
    **GRID,
    **dict.fromkeys(("caption", "label", "average", "joined"), str),
    **dict.fromkeys(("metrics", "rows", "columns", "notes", "errata", "parameters"), list),
    "conditions_per_band": int,
    "timed": bool,
}
COLUMN: Kinds = {
    **dict.fromkeys(("name", "label", "printed", "note", "scoring"), str),
    **dict.fromkeys(("parameters", "degradation"), dict),
    **dict.fromkeys(("sigma", "sigma_factor"), (int, float)),
    "images": list,
    "quoted": bool,
}
_WORDS = {str: "text", dict: "a mapping", list: "a list", int: "a whole number", float: "a number", bool: "a boolean"}


def checked(node: Any, kinds: Kinds, where: str, *, required: tuple[str, ...] = (), others: bool = False) -> Node:
    """`node` without its null values, if it has only the keys of `kinds` (unless `others`), each of its kind."""
    if not isinstance(node, dict):
        raise InputError(f"{where} must be a mapping of the form `key: value`, not {node!r}")
    for key, value in node.items():
        if key not in kinds and not others:
            raise unknown(f"key of {where}", key, kinds)
        if key in kinds and value is not None and not isinstance(value, kind := kinds[key]):
            words = " or ".join(_WORDS[each] for each in (kind if isinstance(kind, tuple) else (kind,)))
            raise InputError(f"`{key}` of {where} must be {words}, not {value!r}")
    for key in required:
        if node.get(key) in (None, [], {}):
            raise InputError(f"{where} needs `{key}`")
    return {key: value for key, value in node.items() if value is not None}


def name_and_rest(value: Any, where: str) -> tuple[str, Node]:
    """Something that is declared as `name`, or as `{name: ..., other keys}`."""
    node = checked({"name": value} if isinstance(value, str) else value, {}, where, required=("name",), others=True)
    return str(node.pop("name")), node
