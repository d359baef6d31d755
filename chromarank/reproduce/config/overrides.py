"""Read overrides as people type them, and where that cannot be done, show what to type."""

import re
from collections.abc import Sequence

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException

from chromarank.core.errors import InputError

_LISTS = ("tables", "figures", "images", "methods", "conditions", "metrics")


def parsed(overrides: Sequence[str]) -> list[Override]:
    """Hydra's reading of each override. The plus sign of `+paper` and `+parameters` may be left out."""
    parser, result = OverridesParser.create(), []
    for typed in overrides:
        line = re.sub(r"^\+*(?=parameters\.)", "++", re.sub(r"^\+*(?=paper=)", "+", typed))
        try:
            result += parser.parse_overrides([line])
        except HydraException:
            raise InputError(_how_to_quote(typed)) from None
    return result


def lines(overrides: Sequence[Override]) -> list[str]:
    return [str(override.input_line) for override in overrides]


def refuse_sweeps(overrides: Sequence[Override]) -> None:
    """In a single run, a comma can mean a list or a sweep."""
    for override in overrides:
        key, _, value = str(override.input_line).partition("=")
        if override.is_sweep_override():
            could_be_list = key in _LISTS or "." in key
            as_list = f"for one list, type {key}=[{value}]; " if could_be_list and "(" not in value else ""
            raise InputError(f"{key}={value} has several values: {as_list}for one run with each, add -m")
        if key == "hydra/launcher" and value != "basic":
            raise InputError(f"{key}={value} launches the jobs of a sweep, so add -m")


def quoted(text: str) -> str:
    """`text` as one value of Hydra's grammar."""
    return "'" + re.sub(r"(\\*)('|$)", lambda found: found[1] * 2 + ("\\'" if found[2] else ""), text) + "'"


def _how_to_quote(typed: str) -> str:
    key, equals, value = typed.partition("=")
    if not equals or not re.fullmatch(r"[+~]*[\w./@-]+", key, re.ASCII):
        return f"cannot read {typed!r}: an override has the form key=value, as in +paper=wtnn (see --help)"
    if value.startswith("[") and key in _LISTS:
        if not value.endswith("]"):
            return f"cannot read {typed!r}: write a list with no spaces and a closing bracket, as in {key}=[a,b]"
        value = f"[{','.join(quoted(item.strip()) for item in value[1:-1].split(','))}]"
    elif value.startswith("["):
        return f"cannot read {typed!r}: write a list with no spaces and a closing bracket, as in {key}=[40,20,30]"
    else:
        value = quoted(value)
    return f'cannot read {typed!r}, as its value needs quotes; type it as "{key}={value}"'
