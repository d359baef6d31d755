"""Read overrides as people type them, and where that cannot be done, show what to type."""

import functools
import itertools
import re
from collections.abc import Sequence

import yaml
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override, QuotedString
from hydra.errors import HydraException

from chromarank.catalogue.yaml_limits import MOST_LEVELS, check_text
from chromarank.errors import InputError

# The keys whose values are names or paths. Hydra would read 2025_03_01 or 007 as a number, and refuse Año.
_LISTS = ("tables", "figures", "datasets", "images", "methods", "conditions", "metrics", "own", "recorded")
_INPUTS = ("photos", "dataset.clean", "dataset.noisy", "degradation.kernel", "degradation.mask")
_PATHS = (*_INPUTS, "out", "hydra.run.dir", "hydra.sweep.dir")
_SINGLES = (*_PATHS, "style.xlabel", "style.ylabel")
_MOST_CHARACTERS, _MOST_VALUES = 50_000, 1000


def parsed(overrides: Sequence[str], *, sweeping: bool = False) -> list[Override]:
    """Hydra's reading of each override, with paths and names taken as text, whether or not they are quoted."""
    return [_parsed(typed, sweeping) for typed in overrides]


def lines(overrides: Sequence[Override]) -> list[str]:
    return [str(override.input_line) for override in overrides]


def refuse_sweeps(overrides: Sequence[Override]) -> None:
    """In a single run, a comma can mean a list or a sweep."""
    for override in overrides:
        key, _, value = str(override.input_line).partition("=")
        if override.is_sweep_override():
            could_be_list = key in _LISTS or "." in key
            as_list = f'for one list, type "{key}=[{value}]"; ' if could_be_list and "(" not in value else ""
            raise InputError(f"{key}={value} has several values: {as_list}for one run with each, add -m")
        if key == "hydra/launcher" and value != "basic":
            raise InputError(f"{key}={value} launches the jobs of a sweep, so add -m")


def quoted(text: str) -> str:
    """`text` as one value of Hydra's grammar."""
    return "'" + re.sub(r"(\\*)('|$)", lambda found: found[1] * 2 + ("\\'" if found[2] else ""), text) + "'"


@functools.lru_cache(maxsize=1024)  # the jobs of a sweep repeat most of their overrides
def _parsed(typed: str, sweeping: bool) -> Override:
    # A paper and a method's parameter are added to the config, whether or not the plus signs were typed.
    line = re.sub(r"^\+*(?=paper=)", "+", typed)
    key, equals, value = re.sub(r"^\+*(?=parameters\.)", "++", line).partition("=")
    levels = itertools.accumulate((each in "([{") - (each in ")]}") for each in typed)
    if len(typed) > _MOST_CHARACTERS or typed.count(",") >= _MOST_VALUES or max(levels, default=0) > MOST_LEVELS:
        limits = f"{_MOST_CHARACTERS:,} characters, {_MOST_VALUES:,} values and {MOST_LEVELS} levels of brackets"
        raise InputError(f"the override {key[:40]} is too large: the limits are {limits}")
    override, name = _by_hydra(key + equals + value), key.lstrip("+")
    if equals and (name in _LISTS or name in _SINGLES or not value.isascii()):
        is_single = name in _SINGLES and not (sweeping and "," in value)
        if override is None or not _is_read_as_text(override, value, is_single):
            override = _by_hydra(f"{key}={quoted(value) if is_single else _as_texts(value, key)}")
    if override is None:
        raise InputError(_how_to_type(typed))
    return override


def _by_hydra(line: str) -> Override | None:
    try:
        return OverridesParser.create().parse_overrides([line])[0]
    except HydraException:
        return None


def _is_read_as_text(override: Override, typed: str, is_single: bool) -> bool:
    def is_text(value: object) -> bool:
        if isinstance(value, list) and not is_single:
            return all(map(is_text, value))
        return value is None or isinstance(value, str | QuotedString)

    if override.is_sweep_override():  # a function such as range(1,4) means what it does to Hydra
        return typed.endswith(")") or (not is_single and is_text(list(override.sweep_iterator())))
    return is_text(override.value()) and not typed.startswith("\\\\")  # Hydra would halve a network path's backslashes


def _as_texts(value: str, key: str) -> str:
    """Several values, a list or a mapping, with each name quoted. YAML has the same brackets, and can keep text."""
    if "," not in value and not value.startswith(("[", "{")):
        return _written(value)
    try:
        check_text(f"[{value}]", f"the override {key}")
        return ",".join(map(_written, yaml.load(f"[{value}]", yaml.BaseLoader)))
    except yaml.YAMLError:
        return value if value.count("[") > value.count("]") else quoted(value)


def _written(value: object) -> str:
    if isinstance(value, dict):  # as pairs, since Hydra cannot quote a key; YAML parts a pair only at ": "
        value = [[name, rest] if rest else name.partition(":")[::2] for name, rest in value.items()]
    if isinstance(value, list | tuple):
        return f"[{','.join(map(_written, value))}]"
    return str(value) if re.fullmatch("[1-9][0-9]*", str(value)) else quoted(str(value))


def _how_to_type(typed: str) -> str:
    key, equals, value = typed.partition("=")
    if not equals or not re.fullmatch(r"[+~]*[\w./@-]+", key, re.ASCII):
        return f"cannot read {typed!r}: an override has the form key=value, as in +paper=wtnn (see --help)"
    if value.startswith("["):
        example = "a,b" if key in _LISTS else "40,20,30"
        return f'cannot read {typed!r}: write a list in quotes, with a closing bracket, as in "{key}=[{example}]"'
    return f'cannot read {typed!r}, as its value needs quotes; type it as "{key}={quoted(value)}"'
