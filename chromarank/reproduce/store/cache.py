"""The cache of finished trials. It only saves time: a results folder needs nothing from it."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from pydantic import TypeAdapter, ValidationError

from chromarank.errors import InputError
from chromarank.imaging.arrays import Image
from chromarank.reproduce.store.entries import StoredTrial
from chromarank.storage.archive import load_arrays, load_data, save_arrays, save_data
from chromarank.storage.locations import cache_folder

STORED_TRIAL = TypeAdapter(StoredTrial)

_DEFAULT_GIGABYTES = 1.0


class StorageError(InputError):
    """A finished trial cannot be kept, so going on would only waste work."""


class Cache:
    """Files appear whole or not at all, and a damaged one counts as absent, so any number of runs may share it."""

    def __init__(self) -> None:
        self.root, self.limit = cache_folder(), _limit()

    def trial(self, key: str) -> StoredTrial | None:
        with suppress(ValidationError):
            return STORED_TRIAL.validate_python((load_data(self.path("trials", key, ".json")) or {}).get(key))
        return None

    def save_trial(self, key: str, trial: StoredTrial) -> None:
        with storing_in(self.root):
            save_data(self.path("trials", key, ".json"), {key: asdict(trial)})

    def has_result(self, checksum: str | None) -> bool:
        """The file is not read, so it may yet prove damaged."""
        return bool(checksum and self.path("trials", checksum, ".npz").is_file())

    def result(self, checksum: str | None) -> Image | None:
        arrays = load_arrays(self.path("trials", checksum, ".npz")) if checksum else None
        return arrays[checksum].astype(np.float64) if arrays and checksum in arrays else None

    def save_result(self, checksum: str, image: NDArray[np.float32]) -> None:
        with storing_in(self.root):
            save_arrays(self.path("trials", checksum, ".npz"), {checksum: image})

    def probe(self, key: str) -> list[float] | None:
        return (load_data(self.path("probes", key, ".json")) or {}).get(key)

    def save_probe(self, key: str, values: list[float]) -> None:
        with suppress(OSError):  # it is quickly run again
            save_data(self.path("probes", key, ".json"), {key: values})

    def path(self, folder: str, key: str, suffix: str) -> Path:
        """Asking for a file marks it as recently used."""
        path = self.root / folder / key[:2] / f"{key}{suffix}"
        with suppress(OSError):
            os.utime(path)
        return path

    def files(self, suffixes: tuple[str, ...] = (".json", ".npz")) -> list[Path]:
        """Its own files and no others, in case the folder was put among a user's."""
        key = "[0-9a-f]" * 32
        names = [f"{start}{key}{suffix}" for start in ("", ".partial-") for suffix in suffixes]
        folders = (self.root / name for name in ("trials", "probes", "inputs", "figures"))
        return [path for folder in folders for name in names for path in folder.glob(f"[0-9a-f][0-9a-f]/{name}")]

    def trim(self, spare_since: float) -> None:
        """Drop the pictures that were used longest ago, down to the limit. Scores are never dropped."""
        stats = {}
        for path in self.files((".npz",)):
            with suppress(OSError):  # another run may be trimming too
                stats[path] = path.stat()
        excess = sum(stat.st_size for stat in stats.values()) - self.limit
        for path in sorted(stats, key=lambda path: stats[path].st_mtime):
            if excess > 0 and stats[path].st_mtime < spare_since:
                excess -= stats[path].st_size
                with suppress(OSError):
                    path.unlink()


@contextmanager
def storing_in(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise StorageError(
            f"cannot write to {folder} ({error.strerror or error}). The trials that finished before are safe: "
            "make room, or change CHROMARANK_CACHE or out=, and run the same command again"
        ) from error


def _limit() -> float:
    """In bytes."""
    text = os.environ.get("CHROMARANK_CACHE_GB") or str(_DEFAULT_GIGABYTES)
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text) * 1e9
    raise InputError(f"CHROMARANK_CACHE_GB must be a number of gigabytes, such as 2.5, not {text!r}")
