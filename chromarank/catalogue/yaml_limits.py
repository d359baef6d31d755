"""Refuse YAML that would take minutes or gigabytes to load, before anything is built from it."""

import functools
import re
from collections import defaultdict
from pathlib import Path

import yaml

from chromarank.errors import InputError
from chromarank.storage.locations import CONF

MOST_BYTES, MOST_VALUES, MOST_LEVELS = 1_000_000, 10_000, 20
_REFERENCE = re.compile(r"([\w-]+)\]?\s*[},]")  # the last key of an interpolation's path
_VALUES_PER_INTERPOLATION = 5  # resolving one takes about as long as loading so many values


def check_file(path: Path) -> None:
    if not path.is_relative_to(CONF):
        _check_file(path, path.stat().st_mtime_ns)


@functools.cache
def _check_file(path: Path, _modified: int) -> None:
    if path.stat().st_size > MOST_BYTES:
        raise InputError(f"{path} is too large: a YAML file can have at most {MOST_BYTES:,} bytes")
    check_text(path.read_text(encoding="utf-8"), str(path))


def check_text(text: str, name: str) -> None:
    """Count the values and the levels of nesting, with each alias expanded."""
    values, anchors = 0, dict[str | None, tuple[int, int]]()  # for each anchor, its values and its levels
    unclosed: list[tuple[str | None, int]] = []  # each list or mapping around this place: its anchor and its start
    deepest = [0]  # the level that is reached within the document, and within each of those
    for event in yaml.parse(text, yaml.SafeLoader):
        if isinstance(event, yaml.CollectionStartEvent):
            unclosed.append((event.anchor, values))
            anchors[event.anchor] = 0, MOST_LEVELS + 1  # an alias within itself would nest for ever
            deepest.append(len(unclosed))
            values += 1
        elif isinstance(event, yaml.CollectionEndEvent):
            (anchor, start), level = unclosed.pop(), deepest.pop()
            anchors[anchor], deepest[-1] = (values - start, level - len(unclosed)), max(deepest[-1], level)
        elif isinstance(event, yaml.NodeEvent):
            size, levels = anchors.get(event.anchor, (1, 0)) if isinstance(event, yaml.AliasEvent) else (1, 0)
            values, deepest[-1] = values + size, max(deepest[-1], len(unclosed) + levels)
        interpolations = event.value.count("${") if isinstance(event, yaml.ScalarEvent) else 0  # which may be nested
        if max(deepest[-1], interpolations) > MOST_LEVELS:
            raise InputError(f"{name} is nested too deeply: the limit is {MOST_LEVELS} levels, counting aliases")
        if values > MOST_VALUES:
            raise InputError(f"{name} holds too many values: the limit is {MOST_VALUES:,}, counting aliases in full")


def check_interpolations(config: object) -> None:
    """OmegaConf's `${key}` multiplies as an alias does. Each counts as the largest value under any key of its name."""
    by_key: defaultdict[str, list[list[str]]] = defaultdict(list)

    def index(node: object) -> list[str]:
        """Note the node's values by key, and return the keys that it refers to, with "" for each plain value."""
        if not isinstance(node, dict | list):
            return _REFERENCE.findall(node) if isinstance(node, str) and "${" in node else [""]
        found = []
        for key, value in node.items() if isinstance(node, dict) else enumerate(node):
            by_key[str(key)].append(references := index(value))
            found += references
        return found

    sizes = {"": 1}

    def size(key: str, level: int) -> int:
        if level > MOST_LEVELS:
            raise InputError(f"interpolations are chained too deeply: the limit is {MOST_LEVELS} levels")
        if key not in sizes:
            sizes[key] = 0  # while it is counted; OmegaConf itself refuses a true cycle
            largest = max((sum(size(it, level + 1) for it in each) for each in by_key[key]), default=0)
            sizes[key] = largest + _VALUES_PER_INTERPOLATION
        return sizes[key]

    if sum(size(key, 0) for key in index(config)) > MOST_VALUES:
        raise InputError(f"the config holds too many values: the limit is {MOST_VALUES:,}, counting interpolations")
