"""`trials.json`: a run's scores under their cache keys, from which another run can continue without the cache."""

import json
from collections.abc import Mapping
from pathlib import Path

from chromarank.core.errors import InputError
from chromarank.reproduce.running.cache import FORMAT, Record

FILE = "trials.json"


class Recorded:
    def __init__(self, folder: Path | None) -> None:
        self.keys: dict[str, str] = {}  # by the trial's name
        self.records: dict[str, Record] = {}  # by key
        if folder is None:
            return
        try:
            stored = json.loads((folder / FILE).read_bytes())
            if (version := stored["format_version"]) != FORMAT:
                raise ValueError(f"its format is {version}, and this version reads {FORMAT}")
            for name, trial in stored["trials"].items():
                self.keys[name] = trial["key"]
                self.records.setdefault(trial["key"], Record(trial["seconds"])).scores |= Record.of(trial).scores
        except (OSError, ValueError, KeyError, TypeError, AttributeError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            raise InputError(
                f"recorded= needs a run's output folder, but {folder / FILE} is unreadable: {cause}"
            ) from None


def write_recorded(folder: Path, trials: Mapping[str, tuple[str, Record]]) -> None:
    """One line for each trial, so that a later run changes few lines."""
    lines = [
        f"{json.dumps(name)}:{json.dumps({'key': key, **vars(record)}, separators=(',', ':'), sort_keys=True)}"
        for name, (key, record) in sorted(trials.items())
    ]
    text = f'{{"format_version":{FORMAT},"trials":{{\n' + ",\n".join(lines) + "\n}}\n"
    (folder / FILE).write_text(text, encoding="utf-8", newline="\n")
