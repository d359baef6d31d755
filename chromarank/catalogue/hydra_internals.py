"""All that the package uses of Hydra's private API, which is why Hydra is pinned to one minor version.

The public `compose` needs global state, which a program that calls `chromarank.run` may be using itself. Nothing public
parses the flags, lists the plug-ins' folders, or expands a sweep before its jobs start.
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import hydra
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.core_plugins.basic_sweeper import BasicSweeper
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.override_parser.types import Override
from hydra.types import RunMode
from omegaconf import DictConfig

from chromarank.errors import InputError
from chromarank.storage.locations import CONF

_VERSION_BASE = "1.3"


def parse_flags(arguments: Sequence[str]) -> argparse.Namespace:
    with _unchecked_help():
        return get_args_parser().parse_intermixed_args(arguments)


def through_hydra(task: Callable[[DictConfig], object], arguments: list[str]) -> None:
    """Let Hydra act on these arguments, as it would on those of the process."""
    original, sys.argv = sys.argv, [sys.argv[0], *arguments]
    try:
        with _unchecked_help():
            hydra.main(config_path=str(CONF), config_name="config", version_base=_VERSION_BASE)(task)()
    finally:
        sys.argv = original


def search_addresses(config_dir: str | None = None) -> list[str]:
    """Where Hydra looks for YAML files: this package, installed plug-ins and `--config-dir`."""
    return [str(place.path) for place in _search_path(config_dir).get_path()]


def load_config(overrides: list[str], config_dir: str | None) -> DictConfig:
    return ConfigLoaderImpl(_search_path(config_dir)).load_configuration("config", overrides, RunMode.RUN)


def sweep_jobs(overrides: list[Override]) -> list[list[str]]:
    return BasicSweeper.split_arguments(overrides, None)[0]


@contextmanager
def _unchecked_help() -> Iterator[None]:
    """From Python 3.14, argparse refuses a help that is no string, and one of Hydra's is a lazy object."""
    argparse.ArgumentParser._check_help = lambda *_: None  # type: ignore[attr-defined]
    try:
        yield
    finally:
        del argparse.ArgumentParser._check_help  # type: ignore[attr-defined]


def _search_path(config_dir: str | None) -> ConfigSearchPath:
    if version.getbase() is None:
        version.setbase(_VERSION_BASE)
    search_path = create_config_search_path(str(CONF))
    if config_dir is not None:
        if not Path(config_dir).is_dir():
            raise InputError(f"--config-dir names {config_dir}, which is no folder")
        last = SearchPathQuery(provider="schema")
        search_path.prepend("command-line", f"file://{Path(config_dir).absolute()}", anchor=last)
    return search_path
