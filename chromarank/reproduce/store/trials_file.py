"""`trials.json`: the outcome of each trial, with all that its scores depend on."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import TypeAdapter

from chromarank.reproduce.store.cache import STORED_TRIAL
from chromarank.reproduce.store.entries import TIME, Code, InputFacts, Outcome, Run
from chromarank.storage.digest import digest
from chromarank.storage.locations import FORMAT_VERSION, without_home

# Many trials have the same value for these, so each value is written once, under a short name.
_SHARED = {"input": InputFacts, "settings": dict, "code": Code, "run": Run}
_OF_OUTCOME = ("status", "reason", "states", "faults", "picture")


def parse_trials(data: dict[str, Any], folder: Path) -> tuple[dict[str, Outcome], dict[str, InputFacts]]:
    """The outcomes by the trial's name, and the inputs by the case's name."""
    shared = {table: TypeAdapter(dict[str, kind]).validate_python(data[table]) for table, kind in _SHARED.items()}  # type: ignore[valid-type]
    outcomes = {}
    for name, entry in data["trials"].items():
        outcome = {key: entry[key] for key in _OF_OUTCOME if key in entry}
        if "scores" in entry:
            scores = {key: (shared["code"][code], value) for key, (code, value) in entry["scores"].items()}
            parts = {table: values[entry[table]] for table, values in shared.items()}
            outcome["trial"] = STORED_TRIAL.validate_python({"seconds": None, **entry, **parts, "scores": scores})
        if isinstance(state := entry.get("states"), str):
            outcome["states"] = dict.fromkeys([TIME, *entry["scores"]], state)
        outcomes[name] = Outcome(**outcome | {"picture": entry.get("picture") and folder / entry["picture"]})
    return outcomes, {case: shared["input"][name] for case, name in data["cases"].items()}


def write_trials(path: Path, outcomes: Mapping[str, Outcome], inputs: Mapping[str, InputFacts]) -> None:
    """Each entry has a line of its own, so that a later run changes few lines."""
    tables: dict[str, dict[str, Any]] = {table: {} for table in (*_SHARED, "cases", "trials")}
    names: dict[int, str] = {}  # by the identity of a value, which saves thousands of checksums

    def shared(table: str, value: Any) -> str:
        if id(value) not in names:
            plain = value if isinstance(value, dict) else _stated(vars(value))
            names[id(value)] = digest(plain)[:10]
            tables[table][names[id(value)]] = plain
        return names[id(value)]

    tables["cases"] = {case: shared("input", facts) for case, facts in inputs.items()}
    for name, outcome in outcomes.items():
        entry = _stated({key: getattr(outcome, key) for key in _OF_OUTCOME})
        entry |= {"picture": outcome.picture.relative_to(path.parent).as_posix()} if outcome.picture else {}
        if trial := outcome.trial:
            entry |= _stated(vars(trial)) | {table: shared(table, getattr(trial, table)) for table in _SHARED}
            entry["scores"] = {key: [shared("code", it.code), it.value] for key, it in sorted(trial.scores.items())}
            if len(set(outcome.states.values())) == 1 and len(outcome.states) > len(trial.scores):
                entry["states"] = outcome.states[TIME]
        tables["trials"][name] = entry
    parts = [f'"{table}":{{\n{_lines(entries)}\n}}' for table, entries in without_home(tables).items()]
    path.write_text(f'{{"format_version":{FORMAT_VERSION},{",".join(parts)}}}\n', encoding="utf-8", newline="\n")


def _stated(fields: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value or isinstance(value, float)}


def _lines(entries: Mapping[str, Any]) -> str:
    compact = (f"{json.dumps(name)}:{json.dumps(entries[name], separators=(',', ':'))}" for name in sorted(entries))
    return ",\n".join(compact)
