"""Compose the config with Hydra, and turn its errors into one line that names the valid choices."""

import re
from collections.abc import Sequence
from pathlib import Path

import yaml
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from chromarank.core.errors import InputError
from chromarank.reproduce.catalogue.library import CONF, Library, Node, unknown
from chromarank.reproduce.config.overrides import lines

HYDRA_VERSION = "1.3"
GROUPS = ("paper", "profile", "method", "dataset", "degradation")
_CHOSEN_BY_PAPER = {
    "method": "methods=[wtnn] to choose columns, and +parameters.wtnn.c=50 to change one",
    "dataset": "images=[Airplane,Girl] to choose images",
    "degradation": "\"conditions=['sigma=20']\" to choose conditions",
}
_LAUNCHER_EXTRAS = {"joblib": "joblib", "submitit_slurm": "slurm", "submitit_local": "slurm"}


def installed_library() -> Library:
    """This package's YAML files and those of installed plug-ins."""
    return Library.on_search_path(str(place.path) for place in _search_path(None).get_path())


def compose(overrides: Sequence[Override], config_dir: str | None = None) -> DictConfig:
    """The whole config, with Hydra's own node.

    Hydra's public `compose` needs global state, which a program that calls `chromarank.run` may be using itself.
    """
    _refuse_conflicts(overrides)
    search_path = _search_path(config_dir)
    added = [str(place) for each in overrides if each.key_or_group == "hydra.searchpath" for place in _list(each)]
    library = Library.on_search_path([*(str(place.path) for place in search_path.get_path()), *added])
    chosen = _read_choices(overrides, library)
    try:
        config = ConfigLoaderImpl(search_path).load_configuration("config", lines(overrides), RunMode.RUN)
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        raise _explained(error, overrides, chosen) from None
    for key in set(config) - {*_top_level_keys(), "hydra"}:
        raise unknown("key", key, _top_level_keys())
    return config


def _search_path(config_dir: str | None) -> ConfigSearchPath:
    if version.getbase() is None:
        version.setbase(HYDRA_VERSION)
    search_path = create_config_search_path(str(CONF))
    if config_dir is not None:
        if not Path(config_dir).is_dir():
            raise InputError(f"--config-dir names {config_dir}, which is no folder")
        last = SearchPathQuery(provider="schema")
        search_path.prepend("command-line", f"file://{Path(config_dir).absolute()}", anchor=last)
    return search_path


def _list(override: Override) -> list[object]:
    value = override.value()
    return list(value) if isinstance(value, list) else [value]


def _top_level_keys() -> list[str]:
    return [*GROUPS, *(str(key) for key in OmegaConf.load(CONF / "config.yaml") if key not in ("defaults", "hydra"))]


def _refuse_conflicts(overrides: Sequence[Override]) -> None:
    keys = [override.key_or_group for override in overrides]
    for key in (each.key_or_group for each in overrides if each.is_delete() and each.key_or_group in _top_level_keys()):
        raise InputError(f"{key} cannot be removed; leave it out to get its default")
    for key in keys:
        group = key.split(".")[0]
        if "paper" in keys and group in _CHOSEN_BY_PAPER:
            raise InputError(f"a paper sets its own {group}, so {key} cannot be given; use {_CHOSEN_BY_PAPER[group]}")
        if group in _CHOSEN_BY_PAPER and key.split(".")[1:2] == ["about"]:
            raise InputError(f"{key} describes the {group} and is no parameter; change a renamed copy of its YAML")


def _read_choices(overrides: Sequence[Override], library: Library) -> dict[str, tuple[str, Node]]:
    """Reading each chosen YAML ourselves gives a better message than Hydra's if it is absent or malformed."""
    defaults = yaml.safe_load((CONF / "config.yaml").read_bytes())["defaults"]
    names = {group: name for entry in defaults if isinstance(entry, dict) for group, name in entry.items()}
    names |= {each.key_or_group: str(each.value()) for each in overrides if not each.is_delete()}
    if names.get("paper", "").endswith((".yaml", ".yml")):
        raise InputError("put your paper in conf/paper/NAME.yaml, and type: --config-dir conf +paper=NAME")
    return {group: (names[group], library.read(group, names[group])) for group in GROUPS if group in names}


def _explained(error: Exception, overrides: Sequence[Override], chosen: dict[str, tuple[str, Node]]) -> InputError:
    for override in overrides:
        group, _, parameter = override.key_or_group.partition(".")
        if group == "hydra/launcher" and (extra := _LAUNCHER_EXTRAS.get(str(override.value()))):
            if "Could not find 'hydra/launcher" in str(error):
                return InputError(f"this launcher is not installed: pip install 'chromarank[{extra}]'")
        elif not group.startswith("hydra") and group not in _top_level_keys():
            return unknown("key", group, _top_level_keys())
        elif group in chosen and parameter and not override.is_add():
            name, node = chosen[group]
            if parameter.split(".")[0] not in node:
                if name == "own":
                    return InputError(f"type +{override.input_line} to pass {parameter} to your own method")
                return unknown(f"parameter of the {group} {name}", parameter, [key for key in node if key != "about"])
    return InputError(re.sub(r"\s+", " ", str(error).split("Config search path")[0]).strip())
