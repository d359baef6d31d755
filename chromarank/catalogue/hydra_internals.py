"""All that the package uses of Hydra's private API, which is why Hydra is pinned to one minor version.

The public `compose` needs global state, which a program that calls `chromarank.run` may be using itself. Nothing public
parses the flags, lists the plug-ins' folders, or sees a file before it is loaded.
"""

import argparse
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path
from typing import Any

import hydra
from hydra import version
from hydra._internal.config_loader_impl import ConfigLoaderImpl
from hydra._internal.utils import create_config_search_path, get_args_parser
from hydra.core.config_search_path import ConfigSearchPath, SearchPathQuery
from hydra.core.utils import JobReturn, JobStatus
from hydra.plugins.sweeper import Sweeper
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from chromarank.catalogue.yaml_limits import check_file
from chromarank.errors import InputError
from chromarank.storage.locations import CONF

_VERSION_BASE = "1.3"


def parse_flags(arguments: Sequence[str]) -> argparse.Namespace:
    with _unchecked_help():
        return get_args_parser().parse_intermixed_args(arguments)


def through_hydra(task: Callable[[DictConfig], object], arguments: list[str]) -> None:
    """Let Hydra act on these arguments, as it would on those of the process."""
    # A sweeper would first compose every job's config, which takes minutes for a large sweep.
    unvalidated = _replaced(Sweeper, "validate_batch_is_legal", lambda *_: None)
    with _replaced(sys, "argv", [sys.argv[0], *arguments]), _unchecked_help(), unvalidated:
        hydra.main(config_path=str(CONF), config_name="config", version_base=_VERSION_BASE)(task)()


def outliving_killed_jobs(instead: Callable[[Path], float]) -> AbstractContextManager[None]:
    """Hydra's submitit launcher gives up at the first killed job. Within this block, it returns `instead(its log)`."""
    from submitit.core import core, utils

    results = core.Job.results

    def tolerant(job: Any) -> Any:
        try:
            return results(job)
        except (utils.UncompletedJobError, utils.FailedJobError):
            return [JobReturn(status=JobStatus.COMPLETED, _return_value=instead(job.paths.stderr))]

    return _replaced(core.Job, "results", tolerant)


def search_addresses(config_dir: str | None = None) -> list[str]:
    """Where Hydra looks for YAML files: this package, installed plug-ins and `--config-dir`."""
    return [str(place.path) for place in _search_path(config_dir).get_path()]


def load_config(overrides: list[str], config_dir: str | None) -> DictConfig:
    load = OmegaConf.load

    def within_limits(file: Any) -> Any:
        if isinstance(name := getattr(file, "name", None), str):
            check_file(Path(name))
        return load(file)

    with _replaced(OmegaConf, "load", staticmethod(within_limits)):
        return ConfigLoaderImpl(_search_path(config_dir)).load_configuration("config", overrides, RunMode.RUN)


def _unchecked_help() -> AbstractContextManager[None]:
    """From Python 3.14, argparse refuses a help that is no string, and one of Hydra's is a lazy object."""
    return _replaced(argparse.ArgumentParser, "_check_help", lambda *_: None)


@contextmanager
def _replaced(owner: object, name: str, value: object) -> Iterator[None]:
    original = vars(owner).get(name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        if original is None:
            delattr(owner, name)
        else:
            setattr(owner, name, original)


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
