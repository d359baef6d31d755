"""Read a record of format 1. It has hashes of source in place of behaviour, so its scores are at best unchecked.

Its `provenance.json` still tells the inputs and the parameters.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

from chromarank.catalogue.functions import Function
from chromarank.catalogue.parameters import AUTO
from chromarank.reproduce.store.entries import RecordedScore, RecordedTrial, Setup
from chromarank.storage.digest import digest

# Series were stored under a hash that includes their function's, which for the package's own functions was this.
_SERIES_FUNCTIONS = {
    "chromarank.methods.mcwsnm.residuals": "ab906a9b85b800f6de62af6eb271171f",
    "chromarank.metrics.scielab.error_map": "553bd6d15839b10c64032dc17a6aefa7",
}


def migrated(stored: dict[str, Any], folder: Path) -> dict[str, RecordedTrial]:
    provenance = _json(folder / "provenance.json")
    series = _json(folder / "figures/measurements.json").get("series", {})
    declarations = list(_mappings(provenance.get("config", {}).get("paper")))
    # One set of parameters was kept for each method, so those that differ between columns are not known.
    varied = {
        name
        for each in declarations
        for key in ("parameters", "sweep")
        if isinstance(each.get(key), dict)
        for name in each[key]
    }
    recipes = dict(_series_recipe(each) for each in declarations if "function" in each)
    trials = {}
    for name, trial in stored["trials"].items():
        case, _, variant = name.rpartition("/")
        parameters = provenance.get("methods", {}).get(variant.partition("@")[0], {}).get("parameters", {})
        settings = {key: value for key, value in parameters.items() if value != AUTO and key not in varied}
        settings |= {"(backend)": provenance["backend"]} if "backend" in provenance else {}
        pixels = None if "/crop=" in case else provenance.get("data_checksums", {}).get("/".join(case.split("/")[:2]))
        setup = Setup(pixels and pixels[:32], provenance.get("input_checksums", {}).get(case), None, settings)
        scores = {key: RecordedScore(None, value) for key, (_, value) in trial["scores"].items()}
        for scoring in {key.partition("/")[0] for key in scores} if series else ():
            for suffix, recipe in recipes.items():
                if values := series.get(digest(trial["key"], scoring, recipe)):
                    scores[f"{scoring}/{suffix}"] = RecordedScore(None, values)
        trials[name] = RecordedTrial(setup, trial["seconds"], scores)
    return trials


def _series_recipe(figure: dict[str, Any]) -> tuple[str, list[object]]:
    """The end of the series' key now, and what its hash was made of then."""
    function, up_to = Function(str(figure["function"])), [figure["up_to"]] if "up_to" in figure else []
    fingerprint = _SERIES_FUNCTIONS.get(function.address)
    with suppress(OSError):
        file = Path(function.place if function.place.endswith(".py") else f"{function.place.replace('.', '/')}.py")
        fingerprint = fingerprint or digest(function.name, [hashlib.sha256(file.read_bytes()).hexdigest()])
    return "/".join(map(str, [function.address, *up_to])), [fingerprint, function.name, *up_to]


def _mappings(value: object) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        yield value
    for item in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from _mappings(item)


def _json(path: Path) -> dict[str, Any]:
    return dict(json.loads(path.read_bytes())) if path.is_file() else {}
