"""What one run is asked to do: the composed config, checked and typed."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from chromarank.core.errors import InputError
from chromarank.core.execution import BACKENDS, available_cores
from chromarank.reproduce.catalogue.library import Library, Node, as_node, one_of
from chromarank.reproduce.digest import spelt

ACTIONS = ("run", "plan", "list", "fetch", "export", "report", "cache", "clear_cache")
FILTERS = ("tables", "figures", "images", "methods", "conditions")


@dataclass(frozen=True)
class Request:
    config: Node  # resolved, without Hydra's node
    overrides: tuple[str, ...]
    choices: dict[str, str]  # the chosen option of each group
    library: Library
    action: str
    filters: dict[str, list[str] | None]
    metrics: list[str]
    objective: str
    seeds: range
    threads: int
    backend: str
    shard: tuple[int, int] | None  # the part, counted from 0, and the number of parts
    own: str | None
    recorded: Path | None
    out: Path
    in_sweep: bool

    @classmethod
    def of(cls, composed: DictConfig, hydra: Any, sweep_folder: Path | None = None) -> "Request":
        """From a config and Hydra's own node, which tells the overrides, the choices and the search path."""
        try:
            ours = OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])
            config = as_node(ours, resolve=True)
        except OmegaConfBaseException as error:
            raise InputError(str(error).splitlines()[0]) from None
        choices = {group: str(name) for group, name in hydra.runtime.choices.items() if "/" not in group}
        overrides = tuple(hydra.overrides.task)
        metrics, objective = _names(config, "metrics"), str(config.get("objective")).lower()
        if not metrics:
            raise InputError("metrics must name at least one metric, as in metrics=[psnr,ssim]")
        metrics = list(dict.fromkeys(name.lower() for name in metrics))
        if objective not in (*metrics, "seconds"):  # a wanted objective is collected; the default one gives way
            wanted = any(line.startswith("objective=") for line in overrides)
            metrics, objective = ([*metrics, objective], objective) if wanted else (metrics, metrics[0])
        seed = _whole(config, "seed", 0)
        methods = _names(config, "methods") or [choices["method"]]  # without a paper, they name the columns
        name = choices.get("paper") or f"{'_'.join(methods[:3])}_{choices['dataset']}"
        return cls(
            config=config,
            overrides=overrides,
            choices=choices,
            library=Library.on_search_path(f"{each.schema}://{each.path}" for each in hydra.runtime.config_sources),
            action=one_of(config.get("action"), ACTIONS, "action"),
            filters={key: _names(config, key) for key in FILTERS},
            metrics=[name for name in metrics if name != "seconds"],
            objective=objective,
            seeds=range(seed, seed + _whole(config, "repeats", 1)),
            threads=_threads(hydra.launcher) if config.get("threads") is None else _whole(config, "threads", 1),
            backend=one_of(config.get("backend"), BACKENDS, "backend"),
            shard=_shard(config.get("shard")),
            own=None if config.get("own") is None else str(config["own"]),
            recorded=path_of(config.get("recorded")),
            out=sweep_folder or path_of(config.get("out")) or Path("outputs", name),
            in_sweep=sweep_folder is not None,
        )

    @property
    def paper(self) -> Node | None:
        return self.config.get("paper")

    def parameters_of(self, group: str) -> Node:
        """The parameters of the chosen method, data set or degradation."""
        return {key: value for key, value in self.config[group].items() if key != "about"}

    def overrode(self, key: str) -> bool:
        return any(line.lstrip("+").startswith(f"{key}=") for line in self.overrides)


def path_of(value: object) -> Path | None:
    return None if value in (None, "") else Path(str(value)).expanduser()


def _names(config: Node, key: str) -> list[str] | None:
    value = config.get(key)
    return None if value is None else [spelt(each) for each in (value if isinstance(value, list) else [value])]


def _whole(config: Node, key: str, least: int) -> int:
    value = config.get(key)
    if isinstance(value, bool) or not isinstance(value, int | float) or value % 1 != 0 or value < least:
        raise InputError(f"{key} must be a whole number of {least} or more, not {value!r}")
    return int(value)


def _shard(value: object) -> tuple[int, int] | None:
    """Part 0 is the same as part n, so that job arrays may count from 0 or from 1."""
    if value is None:
        return None
    found = re.fullmatch(r"(\d+)/([1-9]\d*)", str(value))
    if not found or int(found[1]) > int(found[2]):
        raise InputError(f"shard must be a part and the number of parts, as in shard=3/8, not {value!r}")
    return (int(found[1]) - 1) % int(found[2]), int(found[2])


def _threads(launcher: Any) -> int:
    """This job's share of the cores, so that parallel jobs do not oversubscribe them."""
    cores = available_cores()
    if "cpus_per_task" in launcher:  # submitit
        return min(cores, launcher.cpus_per_task or 1)
    if "n_jobs" in launcher:  # joblib, where -1 is one job for each core
        return max(1, cores // launcher.n_jobs) if launcher.n_jobs > 0 else 1
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    return min(cores, int(granted)) if granted.isdigit() else cores
