"""The YAML files of each config group, from this package and from whatever extends Hydra's search path."""

import copy
import functools
import importlib.util
import pickle
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from omegaconf import DictConfig, OmegaConf

from chromarank.catalogue.declarations import Model, Parameters, parse
from chromarank.catalogue.yaml_limits import check_file, check_interpolations
from chromarank.errors import InputError, unknown
from chromarank.storage.locations import CONF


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
        from chromarank.catalogue.hydra_internals import search_addresses

        return cls.on_search_path(search_addresses())

    def names(self, group: str) -> list[str]:
        return sorted({path.stem for folder in self.folders for path in (folder / group).glob("[!.]*.yaml")})

    def read(self, group: str, name: str, children: tuple[str, ...] = ()) -> Parameters:
        """The file, merged over those that its `defaults` name. `children` are those that inherit from it."""
        if name in children:
            raise InputError(f"the {group} {name} inherits from itself through `defaults`: {', '.join(children)}")
        if name not in self.names(group):
            raise unknown(group, name, self.names(group))
        path, *hidden = (each for folder in self.folders if (each := folder / group / f"{name}.yaml").is_file())
        for other in hidden:
            if not other.samefile(path):
                raise InputError(f"there already is a {group} named {name}, so {other} would be ignored; rename it")
        node = copy.deepcopy(_parse(path, path.stat().st_mtime_ns))
        parents = [self.read(group, each, (*children, name)) for each in node.pop("defaults", []) if each != "_self_"]
        return copy.deepcopy(_merged(pickle.dumps([*parents, node]))) if parents else node

    def option(
        self, group: str, name: str, about: type[Model], changes: Parameters | None = None
    ) -> tuple[Parameters, Parameters, Model]:
        """A file's parameters with the changes, those of the changes that make a difference, and its `about`."""
        defaults, changes = self.read(group, name), changes or {}
        described = parse(about, defaults.pop("about", None) or {}, f"`about` of the {group} {name}")
        if strange := changes.keys() - defaults.keys():
            raise unknown(f"parameter of the {group} {name}", min(strange), defaults)
        return defaults | changes, {key: value for key, value in changes.items() if value != defaults[key]}, described


def as_mapping(config: Any, *, resolve: bool = False) -> Parameters:
    if resolve:
        check_interpolations(OmegaConf.to_container(config))
    container: Any = OmegaConf.to_container(config, resolve=resolve)
    return {str(key): value for key, value in container.items()}


def _package_folders(package: str) -> list[Path]:
    try:
        spec = importlib.util.find_spec(package)
    except ModuleNotFoundError:
        return []
    return [Path(folder) for folder in (spec and spec.submodule_search_locations) or []]


@functools.cache
def _merged(nodes: bytes) -> Parameters:
    """Merging takes longer than restoring a small image. The nodes are pickled only to make them a key."""
    return as_mapping(OmegaConf.merge(*pickle.loads(nodes)))


@functools.cache
def _parse(path: Path, _modified: int) -> Parameters:
    try:
        check_file(path)
        if not isinstance(loaded := OmegaConf.load(path), DictConfig):
            raise InputError(f"{path} cannot be read: expected lines of the form `key: value`")
        return as_mapping(loaded)
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text; save it as UTF-8") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line} is not valid YAML: {error.problem}{_advice(path, line)}") from None
    except (yaml.YAMLError, OSError) as error:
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
