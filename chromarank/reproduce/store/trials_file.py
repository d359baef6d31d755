"""`trials.json`: a run's scores with all that they depend on, from which another run can continue without the cache."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from chromarank.errors import InputError
from chromarank.reproduce.store import format1
from chromarank.reproduce.store.entries import RecordedScore, RecordedTrial, Setup
from chromarank.storage.digest import canonical, digest
from chromarank.storage.locations import FORMAT_VERSION

FILE = "trials.json"

_SHARED = ("input", "settings", "behaviour")  # many trials have the same, so each is written once under a short name


def read_trials(folder: Path | None) -> dict[str, RecordedTrial]:
    """By the trial's name."""
    if folder is None:
        return {}
    try:
        stored = json.loads((folder / FILE).read_bytes())
        if (version := stored["format_version"]) == 1:
            return format1.migrated(stored, folder)
        if version != FORMAT_VERSION:
            raise ValueError(f"its format is {version}, and this version reads up to {FORMAT_VERSION}")
        inputs, settings, behaviours = (stored[table] for table in _SHARED)
        return {
            name: RecordedTrial(
                Setup(
                    **inputs[trial["input"]],
                    settings=settings[trial["settings"]],
                    behaviour=behaviours[trial["behaviour"]],
                    files=trial.get("files", {}),
                ),
                trial["seconds"],
                {key: RecordedScore(behaviours[metric], value) for key, (metric, value) in trial["scores"].items()},
                trial.get("threads"),
            )
            for name, trial in stored["trials"].items()
        }
    except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
        cause = error.strerror if isinstance(error, OSError) else error
        raise InputError(f"recorded= needs a run's output folder, but {folder / FILE} is unreadable: {cause}") from None


def write_trials(folder: Path, trials: Mapping[str, RecordedTrial]) -> None:
    """One line for each entry, so that a later run changes few lines."""
    tables: dict[str, dict[str, Any]] = {table: {} for table in (*_SHARED, "trials")}
    names: dict[int, str] = {}  # by the identity of a value, as thousands of scores share one behaviour

    def shared(table: str, value: object) -> str:
        if table != "behaviour" or id(value) not in names:
            names[id(value)] = digest(value)[:10]
        tables[table][names[id(value)]] = value
        return names[id(value)]

    for name, trial in trials.items():
        setup = trial.setup
        tables["trials"][name] = {
            "input": shared("input", {"pixels": setup.pixels, "degraded": setup.degraded, "sigma": setup.sigma}),
            "settings": shared("settings", canonical(setup.settings)),
            "behaviour": shared("behaviour", setup.behaviour),
            **({"files": setup.files} if setup.files else {}),
            "seconds": trial.seconds,
            **({"threads": trial.threads} if trial.threads else {}),
            "scores": {key: [shared("behaviour", it.behaviour), it.value] for key, it in sorted(trial.scores.items())},
        }
    parts = [f'"{table}":{{\n{_lines(entries)}\n}}' for table, entries in tables.items()]
    text = f'{{"format_version":{FORMAT_VERSION},{",".join(parts)}}}\n'
    (folder / FILE).write_text(text, encoding="utf-8", newline="\n")


def _lines(entries: Mapping[str, Any]) -> str:
    return ",\n".join(
        f"{json.dumps(name)}:{json.dumps(entries[name], separators=(',', ':'))}" for name in sorted(entries)
    )
