"""Refuse YAML that would take minutes or gigabytes to load, before anything is built from it."""

import functools
from pathlib import Path

import yaml

from chromarank.errors import InputError
from chromarank.storage.locations import CONF

MOST_BYTES, MOST_VALUES, MOST_LEVELS = 1_000_000, 20_000, 20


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
        if deepest[-1] > MOST_LEVELS:
            raise InputError(f"{name} is nested too deeply: the limit is {MOST_LEVELS} levels, counting aliases")
        if values > MOST_VALUES:
            raise InputError(f"{name} holds too many values: the limit is {MOST_VALUES:,}, counting aliases in full")
