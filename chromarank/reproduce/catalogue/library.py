"""The YAML files of each config group, from this package and from whatever extends Hydra's search path."""

import copy
import difflib
import functools
import importlib.util
import pickle
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from omegaconf import OmegaConf

from chromarank.core.errors import InputError

CONF = Path(__file__).parents[2] / "conf"

Node = dict[str, Any]


def unknown(kind: str, name: object, valid: Iterable[object]) -> InputError:
    """The one-line error for a name that does not exist."""
    names = list(dict.fromkeys(map(str, valid)))
    close = difflib.get_close_matches(str(name), names, n=1, cutoff=0.75)
    guess = f" (did you mean {close[0]}?)" if close else ""
    return InputError(f"unknown {kind} {name!r}{guess}; choose from: {', '.join(names) or 'there are none'}")


def one_of(value: object, valid: tuple[str, ...], what: str) -> str:
    if value not in valid:
        raise unknown(what, value, valid)
    return str(value)


@dataclass(frozen=True)
class Library:
    folders: tuple[Path, ...] = (CONF,)

    @classmethod
    def on_search_path(cls, addresses: Iterable[str]) -> "Library":
        """From Hydra's addresses, such as pkg://name.conf or file:///folder."""
        folders = [CONF]
        for address in addresses:
            scheme, _, place = address.rpartition("://")
            if scheme in ("", "file"):
                folders.append(Path(place).absolute())
            elif scheme == "pkg" and not place.startswith("hydra."):
                folders += _package_folders(place.replace("/", "."))
        return cls(tuple(dict.fromkeys(folders)))

    @classmethod
    def having(cls, group: str, name: str) -> "Library":
        """Hydra is slow to import, so its plug-ins are asked only for a name that this package lacks."""
        if name in cls().names(group):
            return cls()
        from chromarank.reproduce.config.composing import installed_library

        return installed_library()

    def names(self, group: str) -> list[str]:
        return sorted({path.stem for folder in self.folders for path in (folder / group).glob("[!.]*.yaml")})

    def read(self, group: str, name: str) -> Node:
        if name not in self.names(group):
            raise unknown(group, name, self.names(group))
        path, *hidden = (each for folder in self.folders if (each := folder / group / f"{name}.yaml").is_file())
        for other in hidden:
            if not other.samefile(path):
                raise InputError(f"there already is a {group} named {name}, so {other} would be ignored; rename it")
        node = copy.deepcopy(_parse(path, path.stat().st_mtime_ns))
        parents = [self.read(group, parent) for parent in node.pop("defaults", []) if parent != "_self_"]
        return copy.deepcopy(_merged(pickle.dumps([*parents, node]))) if parents else node


def as_node(config: Any, *, resolve: bool = False) -> Node:
    container = OmegaConf.to_container(config, resolve=resolve)
    if not isinstance(container, dict):
        raise InputError("expected lines of the form `key: value`")
    return {str(key): value for key, value in container.items()}


def _package_folders(package: str) -> list[Path]:
    try:
        spec = importlib.util.find_spec(package)
    except ModuleNotFoundError:
        return []
    return [Path(folder) for folder in (spec and spec.submodule_search_locations) or []]


@functools.cache
def _merged(nodes: bytes) -> Node:
    """Merging takes longer than restoring a small image. The nodes are pickled only to make them a key."""
    return as_node(OmegaConf.merge(*pickle.loads(nodes)))


@functools.cache
def _parse(path: Path, _modified: int) -> Node:
    try:
        return as_node(OmegaConf.load(path))
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save it as UTF-8") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line} is not valid YAML: {error.problem}{_advice(path, line)}") from None
    except (yaml.YAMLError, InputError, OSError) as error:
        raise InputError(f"{path} cannot be read: {error}") from None


def _advice(path: Path, line: int) -> str:
    """The usual causes, which the parser's own words hide."""
    lines = path.read_text(encoding="utf-8-sig").splitlines()[:line]
    first = next((each for each in lines if each.strip() and not each.lstrip().startswith("#")), ":")
    if any("\N{NO-BREAK SPACE}" in each for each in lines):
        return "; replace the no-break spaces up to there with plain ones"
    if "\t" in "".join(lines[-1:]):
        return "; indent with spaces, not tabs"
    return "" if ":" in first else f"; remove {first.strip()!r}, or put a # before it"
