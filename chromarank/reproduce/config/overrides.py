"""Read overrides as people type them, and where that cannot be done, show what to type."""

import re
from collections.abc import Sequence

from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException

from chromarank.errors import InputError

_LISTS = ("tables", "figures", "datasets", "images", "methods", "conditions", "metrics", "own", "recorded")
_SINGLES = (
    "out",
    "photos",
    "dataset.clean",
    "dataset.noisy",
    "hydra.run.dir",
    "hydra.sweep.dir",
    "style.xlabel",
    "style.ylabel",
)
_TEXT = (*_LISTS, *_SINGLES, "degradation.kernel")  # Hydra would read 2025_03_01 or 007 as a number
_PIECES = re.compile(r"""\$\{[^}]*\}|(?<![^,\[{: ])(?:'[^']*'|"[^"]*")|\[[^\]]*\]|\{[^}]*\}|.""", re.DOTALL)
_HYDRAS_OWN = re.compile(r"null|'.*'|\".*\"|(choice|range|interval|glob|sort|shuffle|tag)\(.*\)|", re.DOTALL)


def parsed(overrides: Sequence[str], *, sweeping: bool = False) -> list[Override]:
    """Hydra's reading of each override, with paths and names taken as text, whether or not they are quoted."""
    parser, result = OverridesParser.create(), []
    for typed in overrides:
        line = re.sub(r"^\+*(?=parameters\.)", "++", re.sub(r"^\+*(?=paper=)", "+", typed))
        key, equals, value = line.partition("=")
        if key.lstrip("+") in _TEXT or not value.isascii():
            several = sweeping or key.lstrip("+") not in _SINGLES
            line = key + equals + ",".join(map(_as_text, _split(value) if several else [value]))
        try:
            result += parser.parse_overrides([line])
        except HydraException:
            raise InputError(_how_to_type(typed)) from None
    return result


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


def _split(value: str) -> list[str]:
    """At the commas outside quotes and brackets."""
    if _HYDRAS_OWN.fullmatch(value) and value[:1] not in "'\"":
        return [value]
    items = [""]
    for piece in _PIECES.findall(value):
        items[-1:] = [items[-1], ""] if piece == "," else [items[-1] + piece]
    return items


def _as_text(value: str) -> str:
    value = value.strip()
    if value[:1] + value[-1:] == "[]":
        return f"[{','.join(map(_as_text, _split(value[1:-1])))}]"
    if value[:1] + value[-1:] == "{}":  # as pairs, since Hydra cannot quote a key
        pairs = (item.partition(":") for item in _split(value[1:-1]))
        return f"[{','.join(f'[{_as_text(name)},{_as_text(rest)}]' for name, _, rest in pairs)}]"
    plain = re.fullmatch(r"[1-9]\d*|(?!(true|false|inf|nan)$)[a-z_/][\w./:-]*", value, re.ASCII | re.IGNORECASE)
    if plain or _HYDRAS_OWN.fullmatch(value) or (value.startswith("[") and "]" not in value):
        return value
    return quoted(re.sub(r"\\([ ,=:()\[\]{}])", r"\1", value))  # Hydra's other way of escaping


def _how_to_type(typed: str) -> str:
    key, equals, value = typed.partition("=")
    if not equals or not re.fullmatch(r"[+~]*[\w./@-]+", key, re.ASCII):
        return f"cannot read {typed!r}: an override has the form key=value, as in +paper=wtnn (see --help)"
    if value.startswith("["):
        example = "a,b" if key in _LISTS else "40,20,30"
        return f'cannot read {typed!r}: write a list in quotes, with a closing bracket, as in "{key}=[{example}]"'
    return f'cannot read {typed!r}, as its value needs quotes; type it as "{key}={quoted(value)}"'
