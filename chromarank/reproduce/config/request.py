"""What one run is asked to do: the composed config, checked and typed."""

import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException
from pydantic import AfterValidator, BeforeValidator, Field, field_validator

from chromarank.catalogue.declarations import Border, Count, Declaration, Names, Natural, Parameters, parse
from chromarank.catalogue.importing import is_checkpoint
from chromarank.catalogue.library import Library, as_mapping
from chromarank.catalogue.methods import OWN
from chromarank.catalogue.metrics import COUNTS
from chromarank.catalogue.own import Source
from chromarank.errors import InputError
from chromarank.runtime.devices import checked_device
from chromarank.runtime.execution import available_cores
from chromarank.storage.digest import digest

MOST_TRIALS = 500_000

Folder = Annotated[Path | None, BeforeValidator(lambda path: Path(str(path)).expanduser() if path else None)]
Folders = Annotated[
    list[Annotated[Path, AfterValidator(Path.expanduser)]], BeforeValidator(lambda paths: _texts(paths))
]
Own = Annotated[Source, BeforeValidator(lambda source: str(source) if isinstance(source, Path) else source)]

# With none of these typed, a report shows what a folder holds.
_DEFINING_A_RUN = (
    "paper",
    "method",
    "dataset",
    "degradation",
    "own",
    "parameters",
    "profile",
    "seed",
    "repeats",
    "border",
)


class Profile(Declaration):
    """How much of a paper runs. Null takes all."""

    name: str = ""
    images: Count | list[str] | None = None
    conditions: Count | None = None
    sweep: Count | None = None
    crop: Count | None = None


Inset = tuple[Natural, Natural, Count]  # the left edge, the top edge and the side, in pixels


class Style(Declaration):
    """How the figures are to look."""

    width: Literal["page", "column"] = "page"
    small_print: bool = True
    xlabel: str | None = None
    ylabel: str | None = None
    insets: list[Inset] = Field(default_factory=list)


class Options(Declaration):
    """The keys of conf/config.yaml."""

    others = "groups"

    tables: Names | None = None
    figures: Names | None = None
    datasets: Names | None = None
    images: Names | None = None
    methods: Names | None = None
    conditions: Names | None = None
    profile: Profile
    parameters: dict[str, Parameters] = Field(default_factory=dict)
    own: dict[str, Own] = Field(default_factory=dict)  # by the column's name
    recorded: Folders = Field(default_factory=list)
    metrics: Names = Field(min_length=1)
    objective: str
    border: Border | None = None
    photos: Folder = None
    strength: Annotated[float, Field(strict=True)] = 1
    style: Style
    seed: Natural
    repeats: Annotated[Count, Field(le=MOST_TRIALS)]
    threads: Count | None = None
    workers: Count | None = None
    backend: Literal["fast", "reference"]
    device: Annotated[str, BeforeValidator(checked_device)] = "auto"
    shard: tuple[int, int] | None = None  # the part, counted from 0, and the number of parts
    action: Literal["run", "plan", "list", "fetch", "export", "report", "cache", "clear_cache"]
    out: Folder = None
    groups: dict[str, Any]  # the chosen paper, method, data set and degradation

    @field_validator("parameters", mode="before")
    @classmethod
    def _by_method(cls, changes: object) -> object:
        if not isinstance(changes, dict) or not all(isinstance(each, dict) for each in changes.values()):
            raise InputError("a method's parameter is changed as in +parameters.wtnn.c=50")
        return changes

    @field_validator("own", mode="before")
    @classmethod
    def _by_column(cls, own: Any) -> object:
        """One value is the column `own`. In a list, a function or a folder gives its own name."""
        if isinstance(own, Mapping):
            return dict(own)
        pairs = [[OWN, own]] if not isinstance(own, list | tuple) else own
        pairs = [each if isinstance(each, list) else [_name_of(each), each] for each in pairs]
        names = [name for name, _ in pairs]
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(f'two own columns are named {twice[0]}; name them, as in "own={{a: x.py:f, b: y.py:f}}"')
        return dict(pairs) if own != "" else {}

    @field_validator("shard", mode="before")
    @classmethod
    def _part_and_parts(cls, shard: object) -> object:
        """Part 0 is the same as part n, so that job arrays may count from 0 or from 1."""
        if shard is None:
            return None
        found = re.fullmatch(r"(\d+)/([1-9]\d*)", str(shard))
        if not found or int(found[1]) > int(found[2]):
            raise InputError(f"shard must be a part and the number of parts, as in shard=3/8, not {shard!r}")
        return (int(found[1]) - 1) % int(found[2]), int(found[2])


class Request(Options):
    """The options with their defaults worked out, and where they came from."""

    threads: Count
    out: Path
    config: dict[str, Any]  # as composed, for the provenance
    overrides: tuple[str, ...]
    choices: dict[str, str]  # the chosen option of each group
    library: Library
    in_sweep: bool
    defines_run: bool  # false for a report that only shows what a folder holds

    @classmethod
    def of(cls, composed: DictConfig, hydra: Any, sweep_folder: Path | None = None, own: object = None) -> "Request":
        """From a config and Hydra's own node, which tells the overrides, the choices and the search path."""
        overrides = tuple(hydra.overrides.task)
        try:
            ours = OmegaConf.masked_copy(composed, [str(key) for key in composed if key != "hydra"])
            config = as_mapping(ours, resolve=True)
            run_folder = (
                Path(hydra.run.dir).expanduser() if _typed("hydra.run.dir", tuple(hydra.overrides.hydra)) else None
            )
        except OmegaConfBaseException as error:
            raise InputError(str(error).splitlines()[0]) from None
        if own is not None and config["own"] is not None:
            raise InputError("own is given twice, as an override and as an argument; put all columns in one")
        options = parse(Options, config if own is None else config | {"own": own}, "")
        if run_folder and options.out and run_folder != options.out:
            raise InputError("out and hydra.run.dir both name the output folder; give one of them")
        if config["photos"] == "":
            raise InputError("photos= is empty; give it a file or a folder")
        if options.photos and sweep_folder is not None:
            raise InputError("photos= gives no score to sweep over; run it without -m, once for each out=")
        if _typed("strength", overrides) and not options.photos:
            raise InputError("strength acts only with photos=; a method's own parameter is set as method.strength")
        choices = {group: str(name) for group, name in hydra.runtime.choices.items() if "/" not in group}
        metrics, objective = list(dict.fromkeys(map(str.lower, options.metrics))), options.objective.lower()
        metrics = [name for name in metrics if name not in COUNTS] or ["psnr"]  # a network's are always collected
        if objective not in (*metrics, "seconds"):  # a wanted objective is collected; the default one gives way
            metrics, objective = (
                ([*metrics, objective], objective) if _typed("objective", overrides) else (metrics, metrics[0])
            )
        methods, datasets = options.methods or [choices["method"]], options.datasets or [choices["dataset"]]
        name = choices.get("paper") or "_".join([*methods[:3], *datasets[:3]])
        keys = {line.lstrip("+").partition("=")[0].partition(".")[0] for line in overrides}
        defines_run = options.action != "report" or bool(options.own or keys & {*_DEFINING_A_RUN})
        if options.recorded and not defines_run:
            # The checksum keeps a co-author's `wtnn` from joining one's own.
            folders = [folder.resolve() for folder in options.recorded]
            name = "_".join([*(folder.name for folder in folders[:3]), digest([*map(str, folders)])[:4]])
        worked_out: dict[str, Any] = {
            "metrics": [name for name in metrics if name != "seconds"],
            "objective": objective,
            "threads": options.threads or _threads(hydra.launcher),
            "out": sweep_folder
            or options.out
            or run_folder
            or Path("outputs", "photographs" if options.photos else name),
            "config": config,
            "overrides": overrides,
            "choices": choices,
            "library": Library.on_search_path(f"{it.schema}://{it.path}" for it in hydra.runtime.config_sources),
            "in_sweep": sweep_folder is not None,
            "defines_run": defines_run,
        }
        return cls.model_construct(**dict(options) | worked_out)

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.repeats)

    @property
    def has_paper(self) -> bool:
        return "paper" in self.groups

    def parameters_of(self, group: str) -> Parameters:
        """The parameters of the chosen method, data set or degradation."""
        return {key: value for key, value in self.groups[group].items() if key != "about"}

    def overrode(self, key: str) -> bool:
        return _typed(key, self.overrides)


def _texts(value: object) -> list[str]:
    return [str(each) for each in (value if isinstance(value, list) else [value]) if each != ""]


def _typed(key: str, overrides: tuple[str, ...]) -> bool:
    return any(line.lstrip("+").startswith(f"{key}=") for line in overrides)


def _name_of(source: object) -> str:
    if callable(source):
        return getattr(source, "__name__", type(source).__name__)
    return Path(str(source)).stem if is_checkpoint(str(source)) else Path(str(source).rpartition(":")[2]).name


def _threads(launcher: Any) -> int:
    """This job's share of the cores, so that parallel jobs do not oversubscribe them."""
    cores = available_cores()
    if "cpus_per_task" in launcher:  # submitit
        return min(cores, launcher.cpus_per_task or 1)
    if "n_jobs" in launcher:  # joblib, where -1 is one job for each core
        return max(1, cores // launcher.n_jobs) if launcher.n_jobs > 0 else 1
    granted = os.environ.get("SLURM_CPUS_PER_TASK", "")
    return min(cores, int(granted)) if granted.isdigit() else cores
