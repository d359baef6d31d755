"""All that the package uses of Hydra's private API, which is why Hydra is pinned to one minor version.

The public `compose` needs global state, which a program that calls `chromarank.run` may be using itself. Nothing public
parses the flags, lists the plug-ins' folders, or expands a sweep before its jobs start.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig

from chromarank.core.errors import InputError
from chromarank.core.storage import CONF

VERSION_BASE = "1.3"


def parse_flags(arguments: Sequence[str]) -> argparse.Namespace:
    return get_args_parser().parse_intermixed_args(arguments)


def search_addresses(config_dir: str | None = None) -> list[str]:
    """Where Hydra looks for YAML files: this package, installed plug-ins and `--config-dir`."""
    return [str(place.path) for place in _search_path(config_dir).get_path()]


def load_config(overrides: list[str], config_dir: str | None) -> DictConfig:
    return ConfigLoaderImpl(_search_path(config_dir)).load_configuration("config", overrides, RunMode.RUN)


def sweep_jobs(overrides: list[Override]) -> list[list[str]]:
    return BasicSweeper.split_arguments(overrides, None)[0]


def _search_path(config_dir: str | None) -> ConfigSearchPath:
    if version.getbase() is None:
        version.setbase(VERSION_BASE)
    search_path = create_config_search_path(str(CONF))
    if config_dir is not None:
        if not Path(config_dir).is_dir():
            raise InputError(f"--config-dir names {config_dir}, which is no folder")
        last = SearchPathQuery(provider="schema")
        search_path.prepend("command-line", f"file://{Path(config_dir).absolute()}", anchor=last)
    return search_path
