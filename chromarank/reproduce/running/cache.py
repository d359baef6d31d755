"""Finished trials on disk. The restored image is kept apart from its scores, so editing a metric reruns no method."""

import functools
import json
import os
import platform
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

import numpy as np

from chromarank.catalogue.functions import Function
from chromarank.catalogue.worker import Files
from chromarank.errors import InputError
from chromarank.imaging.arrays import Image
from chromarank.reproduce.store.entries import Value
from chromarank.storage.archive import load_arrays, load_data, save_arrays, save_data
from chromarank.storage.digest import digest
from chromarank.storage.fingerprint import file_fingerprint, source_fingerprint
from chromarank.storage.locations import cache_folder

_DEFAULT_GIGABYTES = 1.0
_NUMERICAL_LIBRARIES = ("numpy", "scipy", "numba", "llvmlite", "scikit_image", "torch", "bm3d", "bm4d")


class StorageError(InputError):
    """A finished trial cannot be kept, so going on would only waste work."""


@dataclass
class CachedScores:
    seconds: float
    files: Files  # the user's files that its code loaded while it ran
    threads: int = field(default=1, kw_only=True)
    values: dict[str, Value] = field(default_factory=dict)  # by the measure's fingerprint


def cache_key(function: Function, *inputs: object) -> str:
    """Besides the inputs: the harness's code that calls and scores, and the libraries that the function may use."""
    harness = source_fingerprint("chromarank.reproduce.running.runner"), platform.python_version()
    if function.is_ours:
        return digest(harness, _installed(tuple(sys.path), _NUMERICAL_LIBRARIES), inputs)
    return digest(harness, _installed(tuple(sys.path), ("",)), str(Path.cwd()), function.address, inputs)


@functools.cache
def _installed(folders: tuple[str, ...], names: tuple[str, ...]) -> str:
    """Of the names and versions of these packages, from their folders' names."""
    found = {path.name for folder in folders for path in Path(folder).glob("*.dist-info")}
    return digest(sorted(each for each in found if each.lower().startswith(names)))


class Cache:
    """Files appear whole or not at all, and a damaged one counts as absent, so any number of runs may share it."""

    def __init__(self) -> None:
        self.root, self.limit = cache_folder(), _limit()
        self._fingerprint = functools.cache(lambda name: file_fingerprint(Path(name)))

    def unchanged(self, files: Files) -> bool:
        return all(self._fingerprint(name) == fingerprint for name, fingerprint in files.items())

    def scores(self, key: str) -> CachedScores | None:
        data = load_data(self._used("trials", key, ".json"))
        return CachedScores(**data) if data and data.pop("key", "") == key and self.unchanged(data["files"]) else None

    def save_scores(self, key: str, scores: CachedScores) -> None:
        with self._explaining():
            save_data(self._path("trials", key, ".json"), {"key": key, **asdict(scores)})

    def has_image(self, key: str) -> bool:
        """Without reading it, so it may yet prove damaged or outdated."""
        return self._used("trials", key, ".npz").is_file()

    def image(self, key: str) -> tuple[Image, CachedScores] | None:
        """The restored image, and what its scores start from."""
        arrays = load_arrays(self._used("trials", key, ".npz")) or {}
        if arrays.keys() != {"key", "image", "seconds", "threads", "files"} or arrays["key"] != key:
            return None
        files = json.loads(str(arrays["files"]))
        scores = CachedScores(float(arrays["seconds"]), files, threads=int(arrays["threads"]))
        return (arrays["image"].astype(np.float64), scores) if self.unchanged(scores.files) else None

    def save_image(self, key: str, image: Image, scores: CachedScores) -> Image:
        """Keep it in single precision. The result is the image as kept, so fresh and cached trials score alike."""
        kept = image.astype(np.float32)
        timing = {"seconds": scores.seconds, "threads": scores.threads}
        arrays = {"key": key, "image": kept, **timing, "files": json.dumps(scores.files)}
        self._fingerprint.cache_clear()
        with self._explaining():
            save_arrays(self._path("trials", key, ".npz"), arrays)
        return kept.astype(np.float64)

    def probe(self, key: str) -> list[float] | None:
        return (load_data(self._used("probes", key, ".json")) or {}).get(key)

    def save_probe(self, key: str, values: list[float]) -> None:
        with suppress(OSError):  # it is quickly run again
            save_data(self._path("probes", key, ".json"), {key: values})

    def files(self) -> list[Path]:
        """Its own files and no others, in case the folder was put among a user's."""
        key = "[0-9a-f]" * 32
        names = (f"{key}.json", f"{key}.npz", f".partial-{key}.*")
        patterns = [f"{folder}/[0-9a-f][0-9a-f]/{name}" for folder in ("trials", "probes") for name in names]
        return [path for pattern in patterns for path in self.root.glob(pattern)]

    def trim(self, spare_since: float) -> None:
        """Down to the limit: pictures first, the least recently used first, and nothing used since that time."""
        stats = {}
        for path in self.files():
            with suppress(OSError):  # another run may be trimming too
                stats[path] = path.stat()
        excess = sum(stat.st_size for stat in stats.values()) - self.limit
        in_use = sum(stat.st_size for stat in stats.values() if stat.st_mtime >= spare_since)
        for path in sorted(stats, key=lambda path: (path.suffix != ".npz", stats[path].st_mtime)):
            scores_are_no_remedy = path.suffix != ".npz" and in_use > self.limit
            if excess > 0 and stats[path].st_mtime < spare_since and not scores_are_no_remedy:
                excess -= stats[path].st_size
                with suppress(OSError):
                    path.unlink()

    def _path(self, folder: str, key: str, suffix: str) -> Path:
        return self.root / folder / key[:2] / f"{key}{suffix}"

    def _used(self, folder: str, key: str, suffix: str) -> Path:
        path = self._path(folder, key, suffix)
        with suppress(OSError):
            os.utime(path)
        return path

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise StorageError(
                f"cannot write to the cache {self.root} ({error.strerror or error}). The trials that finished "
                "before are safe: make room or set CHROMARANK_CACHE, and run the same command again"
            ) from error


def _limit() -> float:
    """In bytes."""
    text = os.environ.get("CHROMARANK_CACHE_GB") or str(_DEFAULT_GIGABYTES)
    with suppress(ValueError):
        if float(text) >= 0:
            return float(text) * 1e9
    raise InputError(f"CHROMARANK_CACHE_GB must be a number of gigabytes, such as 2.5, not {text!r}")
