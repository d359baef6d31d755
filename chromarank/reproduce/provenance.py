"""Where a run's numbers come from: the config, the software, the machine and the data."""

import datetime
import json
import platform
import subprocess
from collections import Counter
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from chromarank.reproduce.running.runner import Runner
from chromarank.storage.locations import FORMAT_VERSION

_PACKAGES = (
    "chromarank",
    "numpy",
    "scipy",
    "numba",
    "scikit-image",
    "pandas",
    "hydra-core",
    "matplotlib",
    "torch",
    "bm3d",
)
_CHECKOUT = Path(__file__).parents[2]


def provenance(runner: Runner, notices: list[str]) -> dict[str, Any]:
    plan, request, inputs = runner.plan, runner.request, runner.inputs
    methods = {trial.method.name: trial.column.method or trial.method for trial in plan.trials}
    unused = ("method", "dataset", "degradation") if plan.has_paper else ()
    return {
        **environment(),
        "overrides": list(request.overrides),
        "config": {key: value for key, value in request.config.items() if key not in unused},
        "threads": request.threads,
        "load": runner.load._asdict(),
        "backend": request.backend,
        "stand_ins": plan.stand_ins,
        "notices": notices,
        "trials": dict(
            Counter(each.origin if each.state == "finished" else each.state for each in runner.outcomes.values())
        ),
        "methods": {
            name: {"function": method.function.address, "parameters": method.parameters}
            for name, method in methods.items()
        },
        "data_checksums": inputs.checksums,
        "altered": sorted("/".join(each) for each in inputs.altered),
        "input_checksums": inputs.degraded_checksums,
    }


def environment() -> dict[str, Any]:
    versions = {"python": platform.python_version()}
    for package in _PACKAGES:
        with suppress(metadata.PackageNotFoundError):
            versions[package] = metadata.version(package)
    return {
        "format_version": FORMAT_VERSION,
        "date": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "versions": versions,
        "commit": _commit(),
        "processor": _processor(),
        "system": f"{platform.system()} {platform.machine()}",
    }


def _commit() -> str | None:
    """Of the checkout, or of the repository that pip installed from."""
    with suppress(OSError, subprocess.SubprocessError):
        if (_CHECKOUT / ".git").exists():
            command = ["git", "-C", str(_CHECKOUT), "describe", "--always", "--abbrev=40", "--dirty", "--exclude=*"]
            return subprocess.run(command, capture_output=True, text=True, check=True, timeout=10).stdout.strip()
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = json.loads(metadata.distribution("chromarank").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"])
    return None


def _processor() -> str:
    with suppress(OSError):  # Linux has a name only here
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
