"""Load and degrade pictures on demand. A data set need not fit in memory, so each thread keeps only its latest."""

import hashlib
import threading
from dataclasses import dataclass

import numpy as np

from chromarank.datasets.entries import Entry, pixel_checksum
from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Array
from chromarank.imaging.observation import Observation
from chromarank.imaging.picture import Picture
from chromarank.reproduce.planning.trials import Case, cropped


def input_checksum(observation: Observation) -> str:
    """Of the degraded samples to about 0.001, because an FFT's last bits differ between machines."""
    checksum = hashlib.sha256(f"{observation.degradation} {observation.image.shape}".encode())
    for row in np.atleast_2d(observation.image):
        checksum.update(_quantised(row, 2**10))
    if observation.kernel is not None:
        checksum.update(str(observation.kernel.shape).encode() + _quantised(observation.kernel, 2**30))
    if observation.mask is not None:
        checksum.update(np.packbits(observation.mask).tobytes())
    if observation.operator is not None:
        probe = np.random.RandomState(0).standard_normal(observation.image.shape)
        checksum.update(_quantised(observation.operator.adjoint(probe), 2**10))
    for name, fact in sorted(observation.facts.items()):
        checksum.update(f"{name} {np.asarray(fact).tolist()}".encode())
    return checksum.hexdigest()[:32]


def _quantised(values: Array, steps: int) -> bytes:
    return np.rint(values * steps).astype("<i8", order="C").tobytes()


class NoImageError(NotApplicableError):
    """The picture is not on this machine, and cannot or may not be fetched."""


@dataclass(frozen=True)
class Input:
    picture: Picture  # cropped as the case says
    observation: Observation
    pixels: str  # the checksum of the picture
    degraded: str  # the checksum of the observation
    whole_shape: tuple[int, ...]  # of the picture before the crop


class Inputs:
    def __init__(self, *, download: bool) -> None:
        self.download = download
        self.checksums: dict[str, str] = {}  # of each whole picture, by data set and name
        self.degraded_checksums: dict[str, str] = {}  # by the case's name
        self.altered: set[tuple[str, str]] = set()  # data sets and names of pictures that are not the published ones
        self._faults: dict[Entry, Exception] = {}  # so that a dead link is waited for once
        self._picture: tuple[Entry, Picture] | None = None
        self._latest, self._loading = threading.local(), threading.Lock()

    def __call__(self, case: Case) -> Input:
        latest: dict[str, Input] = vars(self._latest)
        if case.name not in latest:
            latest.clear()
            with self._loading:
                latest[case.name] = self._degraded(case)
        return latest[case.name]

    def _degraded(self, case: Case) -> Input:
        whole = self._whole(case)
        picture = case.degradation.reference(cropped(whole, case.crop))
        observation = case.degradation(picture, case.seed)
        pixels = pixel_checksum(picture.clean, picture.noisy) if case.crop else self.checksums[case.picture_name]
        if case.name not in self.degraded_checksums:
            self.degraded_checksums[case.name] = input_checksum(observation)
        shape = np.shape(whole.noisy if whole.clean is None else whole.clean)  # type: ignore[arg-type]
        return Input(picture, observation, pixels, self.degraded_checksums[case.name], shape)

    def _whole(self, case: Case) -> Picture:
        if self._picture is None or self._picture[0] is not case.entry:
            self._picture = None
            picture = self._load(case.entry)
            self.checksums[case.picture_name] = pixel_checksum(picture.clean, picture.noisy)
            if picture.altered:
                self.altered.add((case.dataset, case.image))
            self._picture = case.entry, picture
        return self._picture[1]

    def _load(self, entry: Entry) -> Picture:
        if not self.download and not entry.available():
            raise NoImageError("the image is not on this machine; action=fetch downloads it")
        if entry not in self._faults:
            try:
                return entry.load()
            except Exception as error:
                absent = isinstance(error, NotApplicableError) and not entry.available()
                self._faults[entry] = NoImageError(str(error)) if absent else error
        raise self._faults[entry]
