"""Compose the config with Hydra, and turn its errors into one line that names the valid choices."""

import functools
import re
from collections.abc import Sequence

import yaml
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.hydra_internals import load_config, search_addresses
from chromarank.catalogue.library import Library
from chromarank.errors import InputError, install_command, unknown
from chromarank.reproduce.config.overrides import lines, parsed, refuse_sweeps
from chromarank.reproduce.config.request import Request
from chromarank.storage.locations import CONF

GROUPS = ("paper", "profile", "method", "dataset", "degradation")
_CHOSEN_BY_PAPER = {
    "method": "methods=wtnn to choose columns, and +parameters.wtnn.c=50 to change one",
    "dataset": 'datasets=sidba or "images=[Airplane,Girl]" to choose images',
    "degradation": "\"conditions=['sigma=20']\" to choose conditions",
}
_FOR_PHOTOS = "prism"
_EXTRAS = {"joblib": "joblib", "submitit_slurm": "slurm", "submitit_local": "slurm", "optuna": "optuna"}


def request_of(words: Sequence[str], config_dir: str | None = None, own: object = None) -> Request:
    overrides = parsed(words)
    refuse_sweeps(overrides)
    config = compose(overrides, config_dir)
    refuse_idle_keys(overrides, config)
    return Request.of(config, config.hydra, own=own)


def compose(overrides: Sequence[Override], config_dir: str | None = None) -> DictConfig:
    """The whole config, with Hydra's own node."""
    _refuse_conflicts(overrides)
    overrides = with_implied_choices(overrides)
    added = [str(place) for each in overrides if each.key_or_group == "hydra.searchpath" for place in _values(each)]
    library = Library.on_search_path([*search_addresses(config_dir), *added])
    chosen = _read_choices(overrides, library)
    try:
        config = load_config(lines(overrides), config_dir)
    except InputError:
        raise
    except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
        raise _explained(error, overrides, chosen) from None
    if strange := {*map(str, config)} - {*_top_level_keys(), "hydra"}:
        raise unknown("key", min(strange), _top_level_keys())
    return config


def with_implied_choices(overrides: Sequence[Override]) -> list[Override]:
    """Photographs and a user's own method replace the default method, and noisy pictures the default degradation."""
    keys = {each.key_or_group for each in overrides if each.value() not in (None, "", [])}
    changes_default = any(each.key_or_group.startswith("method.") and not each.is_add() for each in overrides)
    implied = []
    if "photos" in keys and "method" not in keys:
        implied.append(f"method={_FOR_PHOTOS}")
    elif "own" in keys and not (keys & {"paper", "method", "methods"} or changes_default):
        implied.append("method=own")
    # The default degradation has no kernel, so one that is given is that of the user's pictures.
    groups = keys if "degradation.kernel" in keys else {key.partition(".")[0] for key in keys}
    if "dataset.noisy" in keys and not groups & {"paper", "degradation", "conditions"}:
        implied.append("degradation=real")
    return [*parsed(implied), *overrides]


def refuse_idle_keys(overrides: Sequence[Override], config: DictConfig) -> None:
    """A single run starts no job of Hydra's, so most of Hydra's own keys would change nothing."""
    for override in overrides:
        key = override.key_or_group
        asks_for_sweep = key == "hydra.mode" and override.value() == "MULTIRUN"
        if asks_for_sweep or key.startswith(("hydra.launcher", "hydra.sweep", "hydra/sweeper")):
            raise InputError(f"{key} acts only in a sweep, so add -m")
        if (key == "hydra.job.chdir" and config.hydra.job.chdir) or (key == "hydra.output_subdir" and override.value()):
            raise InputError(
                f"{key} acts only on the jobs of a sweep; a run writes to out=, with its config in provenance.json"
            )


def _values(override: Override) -> list[object]:
    value = override.value()
    return list(value) if isinstance(value, list) else [value]


@functools.cache
def _top_level_keys() -> list[str]:
    return [*GROUPS, *(str(key) for key in OmegaConf.load(CONF / "config.yaml") if key not in ("defaults", "hydra"))]


def _refuse_conflicts(overrides: Sequence[Override]) -> None:
    keys = [override.key_or_group for override in overrides]
    if keys.count("own") > 1:
        raise InputError('own is given twice; list all columns in one, as in "own=[a.py:f,b.py:g]"')
    for key, override in zip(keys, overrides, strict=True):
        group = key.split(".")[0]
        if override.is_delete() and key in _top_level_keys():
            raise InputError(f"{key} cannot be removed; leave it out to get its default")
        if "paper" in keys and group in _CHOSEN_BY_PAPER:
            raise InputError(f"a paper sets its own {group}, so {key} cannot be given; use {_CHOSEN_BY_PAPER[group]}")
        if group in _CHOSEN_BY_PAPER and key.split(".")[1:2] == ["about"]:
            raise InputError(f"{key} describes the {group} and is no parameter; change a renamed copy of its YAML")


def _read_choices(overrides: Sequence[Override], library: Library) -> dict[str, tuple[str, Parameters]]:
    """Reading each chosen YAML ourselves gives a better message than Hydra's if it is absent or malformed."""
    defaults = yaml.safe_load((CONF / "config.yaml").read_bytes())["defaults"]
    names = {group: name for entry in defaults if isinstance(entry, dict) for group, name in entry.items()}
    names |= {each.key_or_group: str(each.value()) for each in overrides if not each.is_delete()}
    if names.get("paper", "").endswith((".yaml", ".yml")):
        raise InputError("put your paper in conf/paper/NAME.yaml, and type: --config-dir conf +paper=NAME")
    return {group: (names[group], library.read(group, names[group])) for group in GROUPS if group in names}


def _explained(
    error: Exception, overrides: Sequence[Override], chosen: dict[str, tuple[str, Parameters]]
) -> InputError:
    for override in overrides:
        group, _, parameter = override.key_or_group.partition(".")
        if group in ("hydra/launcher", "hydra/sweeper") and (extra := _EXTRAS.get(str(override.value()))):
            if f"Could not find '{group}" in str(error):
                return InputError(f"this {group.partition('/')[2]} is not installed: {install_command(extra)}")
        elif not group.startswith("hydra") and group not in _top_level_keys():
            return unknown("key", group, _top_level_keys())
        elif group in chosen and parameter and not override.is_add():
            name, node = chosen[group]
            if parameter.split(".")[0] not in node:
                if name == "own":
                    return InputError(f"type +{override.input_line} to pass {parameter} to your own method")
                return unknown(f"parameter of the {group} {name}", parameter, [key for key in node if key != "about"])
    return InputError(re.sub(r"\s+", " ", str(error).split("Config search path")[0]).strip())
