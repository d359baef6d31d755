"""Finished trials on disk. The restored image is kept apart from its scores, so editing a metric reruns no method."""

import hashlib
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from chromarank.core.arrays import Array, Image
from chromarank.core.observation import Observation
from chromarank.core.storage import cache_folder
from chromarank.reproduce.archive import load_arrays, load_data, save_arrays, save_data
from chromarank.reproduce.catalogue.library import Node
from chromarank.reproduce.digest import digest
from chromarank.reproduce.planning.trials import Trial

# The harness's own source is in no key. Raise this when it changes how a method is called or a result is scored.
FORMAT = 1

Value = float | str  # a score, or the reason why it is undefined


@dataclass
class Record:
    """What is known of one restoration. Each score is stored with the fingerprint of the metric that gave it."""

    seconds: float
    scores: dict[str, tuple[str, Value]] = field(default_factory=dict)

    @classmethod
    def of(cls, data: Node) -> "Record":
        return cls(data["seconds"], {name: (code, value) for name, (code, value) in data["scores"].items()})

    def values(self, trial: Trial, *, verify: bool = True) -> dict[str, Value]:
        """The valid scores among those that the trial asks for, by the metric's name."""
        stored = {metric: self.scores.get(f"{trial.scoring}/{metric.definition}") for metric in trial.metrics}
        return {
            metric.name: score[1]
            for metric, score in stored.items()
            if score and (not verify or score[0] == metric.fingerprint[:8])
        }

    def add(self, trial: Trial, values: dict[str, Value]) -> None:
        for metric in trial.metrics:
            if metric.name in values:
                self.scores[f"{trial.scoring}/{metric.definition}"] = (metric.fingerprint[:8], values[metric.name])


def input_checksum(observation: Observation) -> str:
    """Of the degraded samples to about 0.001, because an FFT's last bits differ between machines."""
    checksum = hashlib.sha256(f"{observation.degradation} {observation.image.shape}".encode())
    for row in observation.image:
        checksum.update(_quantised(row, 2**10))
    if observation.kernel is not None:
        checksum.update(str(observation.kernel.shape).encode() + _quantised(observation.kernel, 2**30))
    if observation.mask is not None:
        checksum.update(np.packbits(observation.mask).tobytes())
    return checksum.hexdigest()[:32]


def _quantised(values: Array, steps: int) -> bytes:
    return np.rint(values * steps).astype("<i8", order="C").tobytes()


def trial_key(pixels: str, degraded: str, sigma: Array, recipe: Node, backend: str) -> str:
    """From the checksums of the picture and of its degraded form, and all that decides what the method makes of it."""
    return digest(FORMAT, pixels, degraded, np.round(sigma, 6).tolist(), recipe, backend)


class Cache:
    """Files appear whole or not at all, and a damaged one counts as absent, so any number of runs may share it."""

    def __init__(self) -> None:
        self.folder = cache_folder() / "trials"

    def _path(self, key: str, suffix: str) -> Path:
        return self.folder / key[:2] / f"{key}{suffix}"

    def record(self, key: str) -> Record | None:
        data = load_data(self._path(key, ".json"))
        return None if data is None or data.get("key") != key else Record.of(data)

    def save_record(self, key: str, record: Record) -> None:
        save_data(self._path(key, ".json"), {"key": key, "seconds": record.seconds, "scores": record.scores})

    def has_image(self, key: str) -> bool:
        return self._path(key, ".npz").is_file()

    def image(self, key: str) -> tuple[Image, float] | None:
        """The restored image, and the seconds that it took."""
        arrays = load_arrays(self._path(key, ".npz")) or {}
        if {"key", "image", "seconds"} - arrays.keys() or arrays["key"] != key:
            return None
        return arrays["image"].astype(np.float64), float(arrays["seconds"])

    def save_image(self, key: str, image: Image, seconds: float) -> Image:
        """Keep it in single precision. The result is the image as kept, so fresh and cached trials score alike."""
        kept = image.astype(np.float32)
        save_arrays(self._path(key, ".npz"), {"key": key, "image": kept, "seconds": seconds})
        return kept.astype(np.float64)

    def series(self, key: str) -> dict[str, Array] | None:
        """What a figure measured on a trial."""
        return load_arrays(self._path(key, ".npz"))

    def save_series(self, key: str, series: dict[str, Array]) -> None:
        save_arrays(self._path(key, ".npz"), series)

    def files(self) -> list[Path]:
        """Its own files and no others, in case the folder was put among a user's."""
        key = "[0-9a-f]" * 32
        patterns = (f"{key}.json", f"{key}.npz", f".partial-{key}.*")
        return [path for pattern in patterns for path in self.folder.glob(f"[0-9a-f][0-9a-f]/{pattern}")]
