"""Where a run's numbers come from: the config, the software, the machine and the data."""

import datetime
import functools
import json
import platform
import subprocess
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any

from chromarank.reproduce.store.folder import Record
from chromarank.storage.digest import digest
from chromarank.storage.locations import FORMAT_VERSION, without_home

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
    "spandrel",
    "bm3d",
)
_BRIEF = ("date", "commit", "versions", "processor", "overrides", "trials")
_CHECKOUT = Path(__file__).parents[2]


def provenance(record: Record, sources: Sequence[Record], *, is_new: bool) -> dict[str, Any]:
    """A record that is only shown again keeps the provenance of its run. `sources` are the folders that were read."""
    assert record.plan
    plan, request = record.plan, record.plan.request
    outcomes = [record.outcomes[name] for name in {trial.name for trial in plan.trials} & record.outcomes.keys()]
    facts = record.provenance | {
        "format_version": FORMAT_VERSION,
        "trials": dict(Counter(it.status for it in outcomes)),
    }
    if is_new:
        unused = ("method", "dataset", "degradation") if plan.has_paper else ()
        methods = {column.name: column.method for column in plan.columns if column.method}
        inputs = {it.case.name: record.inputs[it.case.name] for it in plan.trials if it.case.name in record.inputs}
        facts = environment() | facts
        facts |= {
            "overrides": list(request.overrides),
            "config": {key: value for key, value in request.config.items() if key not in unused},
            "threads": request.threads,
            "backend": request.backend,
            "device": request.device,
            "timed_on": sorted({it.trial.run.machine for it in outcomes if it.status == "computed" and it.trial}),
            "stand_ins": plan.stand_ins,
            "methods": {
                name: {"function": it.function.address, "parameters": it.parameters} for name, it in methods.items()
            },
            "altered": sorted({"/".join(name.split("/")[:2]) for name, it in inputs.items() if it.altered}),
            "input_checksums": {name: it.degraded for name, it in inputs.items()},
        }
    # The runs that computed what this one has only reused are not forgotten.
    runs = [it for source in sources for it in (*source.provenance.get("earlier_runs", ()), source.provenance)]
    briefs = {
        digest(brief): brief
        for it in runs
        if it.get("trials", {}).get("computed")
        for brief in [{key: it.get(key) for key in _BRIEF}]
    }
    return dict(without_home(facts | {"earlier_runs": list(briefs.values())}))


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
        "processor": processor(),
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


@functools.cache
def processor() -> str:
    with suppress(OSError):  # Linux has a name only here
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
