"""The records of an output folder, which say from which original each result was made, and how.

A record is filed under its result's name and content, and is written before the result. So a file counts as ours only
while it is exactly what was written, wherever a run stopped. No other file is ever replaced. People share these
folders, so a record knows its original by a checksum, and holds no path.
"""

import hashlib
import itertools
import json
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, fields
from pathlib import Path

from filelock import FileLock, Timeout

from chromarank.errors import InputError
from chromarank.storage.fingerprint import file_checksum
from chromarank.storage.locations import replacing

_RECORDS = ".photographs"


@dataclass(frozen=True)
class Record:
    name: str  # of the result, under the output folder
    checksum: str  # of the original
    recipe: str  # a checksum of the method, its parameters, its code and the strength
    method: str
    strength: float
    levels: list[float]  # as found, before the strength
    crops: dict[str, list[int]]  # top, left and side in the upright picture, by what each shows
    notes: list[str]


def holds_results(folder: Path) -> bool:
    return os.path.isdir(folder / _RECORDS)  # noqa: PTH112 - false, and no error, without permission


class Ledger:
    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.shown = folder / _RECORDS / "shown"  # the page's crops, since a later run cannot find their originals

    @contextmanager
    def held(self) -> Iterator[None]:
        """One run at a time chooses names here."""
        lock = FileLock(self.folder / _RECORDS / "lock", timeout=0)
        try:
            (self.folder / _RECORDS).mkdir(parents=True, exist_ok=True)
            lock.acquire()
        except Timeout:
            raise InputError(f"another run is cleaning photographs into {self.folder}; wait for it to end") from None
        except OSError as error:
            raise InputError(f"cannot write to {self.folder}: {error.strerror}") from error
        try:
            self._remove_paths()
            yield
        finally:
            lock.release()

    def names(self, name: str) -> Iterator[str]:
        """`name` and then `name (2)` and so on, up to the first that is free."""
        stem, suffix = name.removesuffix(Path(name).suffix), Path(name).suffix
        for candidate in itertools.chain([name], (f"{stem} ({number}){suffix}" for number in itertools.count(2))):
            yield candidate
            if not os.path.lexists(self.folder / candidate):
                return

    def record_of(self, name: str) -> Record | None:
        """None unless the file of this name is a result as it was written."""
        path = self.folder / name
        if path.is_symlink() or not path.is_file():
            return None
        return _read(self._record_path(name, file_checksum(path)))

    def records(self) -> list[Record]:
        """Those whose results are still there, by name."""
        found = filter(None, map(_read, (self.folder / _RECORDS).glob("*.json")))
        return sorted((each for each in found if (self.folder / each.name).is_file()), key=lambda each: each.name)

    def write(self, record: Record, content: bytes, modified_ns: int) -> None:
        path, place = self.folder / record.name, self._record_path(record.name, hashlib.sha256(content).hexdigest())
        _write(place, record)
        with replacing(path) as scratch:
            scratch.write_bytes(content)
        os.utime(path, ns=(modified_ns, modified_ns))  # galleries sort by it
        for outdated in {*place.parent.glob(place.name.partition("-")[0] + "-*.json")} - {place}:
            outdated.unlink()
        for abandoned in path.parent.glob(".partial-" + "[0-9a-f]" * 32 + ".*"):  # by a run that was killed
            abandoned.unlink()

    def _remove_paths(self) -> None:
        """Migrate the records of format 2, which held each original's absolute path."""
        for place in (self.folder / _RECORDS).glob("*.json"):
            if (record := _read(place)) and b'"original": ' in place.read_bytes():
                _write(place, record)

    def _record_path(self, name: str, content_checksum: str) -> Path:
        name_checksum = hashlib.sha256(os.fsencode(name)).hexdigest()
        return self.folder / _RECORDS / f"{name_checksum[:20]}-{content_checksum[:20]}.json"


def _read(path: Path) -> Record | None:
    try:
        stored = json.loads(path.read_bytes())
        return Record(*(stored[field.name] for field in fields(Record)))
    except (OSError, ValueError, TypeError, KeyError):
        return None


def _write(path: Path, record: Record) -> None:
    with replacing(path) as scratch:
        scratch.write_text(json.dumps(asdict(record)), encoding="utf-8")
