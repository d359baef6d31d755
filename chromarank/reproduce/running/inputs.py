"""Load and degrade pictures on demand. A data set need not fit in memory, so only the latest is kept."""

import hashlib
import logging
import threading
from dataclasses import dataclass

import numpy as np

from chromarank.datasets.entries import Entry, pixel_checksum
from chromarank.datasets.manifest import weights_available, weights_file
from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Array, Image
from chromarank.imaging.observation import Observation
from chromarank.imaging.picture import Picture, Style
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.planning.trials import Case, cropped
from chromarank.reproduce.store.entries import InputFacts
from chromarank.storage.digest import digest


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


def style_checksum(style: Style) -> str:
    return digest(style.suffix, style.dtype, style.white, pixel_checksum(style.alpha), str(style.icc_profile))[:8]


def _quantised(values: Array, steps: int) -> bytes:
    return np.rint(values * steps).astype("<i8", order="C").tobytes()


class NoImageError(NotApplicableError):
    """The picture is not on this machine, and cannot or may not be fetched."""


@dataclass(frozen=True)
class Input:
    clean: Image | None  # cropped as the case says; None for a photograph without a reference
    observation: Observation
    style: Style
    facts: InputFacts


class Inputs:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self.checksums: dict[str, str] = {}  # of each whole picture, by data set and name
        self._faults: dict[Entry, Exception] = {}  # so that a dead link is waited for once
        self._loading = threading.Lock()
        self._latest: tuple[str, Picture] | None = None

    def __call__(self, case: Case) -> Input:
        return self.degraded(case, self.whole(case))

    def whole(self, case: Case) -> Picture:
        with self._loading:
            whole = self._whole(case)
            for name in case.degradation.files:
                self._fetch(name)
        return whole

    def degraded(self, case: Case, whole: Picture) -> Input:
        picture = case.degradation.reference(cropped(whole, case.crop), case.multiple_of)
        observation, style = case.degradation(picture, case.seed), picture.style
        is_whole = picture.clean is whole.clean and picture.noisy is whole.noisy
        pixels = self.checksums[case.picture_name] if is_whole else pixel_checksum(picture.clean, picture.noisy)
        facts = InputFacts(
            pixels[:32],
            input_checksum(observation),
            observation.sigma.round(6).tolist(),
            list(whole.largest.shape),
            style_checksum(style),
            style.white,
            whole.altered,
        )
        return Input(picture.clean, observation, style, facts)

    def _whole(self, case: Case) -> Picture:
        if self._latest is None or self._latest[0] != case.picture_name:
            self._latest = None  # so that two large pictures are never held at once
            picture = self._load(self._plan.entry(case))
            self.checksums[case.picture_name] = pixel_checksum(picture.clean, picture.noisy)
            if picture.altered:
                logging.getLogger(__name__).warning(
                    "%s of %s is not the published image, so it gets no verdict.", case.image, case.dataset
                )
            self._latest = case.picture_name, picture
        return self._latest[1]

    def _fetch(self, name: str) -> None:
        """Without a file that the degradation needs there is no input, just as without the picture."""
        if self._plan.request.action not in ("run", "export") and not weights_available(name):
            raise NoImageError(f"the file {name} is not on this machine; action=fetch downloads it")
        try:
            weights_file(name)
        except NotApplicableError as error:
            raise NoImageError(str(error)) from error

    def _load(self, entry: Entry) -> Picture:
        if self._plan.request.action not in ("run", "export") and not entry.available():
            raise NoImageError("the image is not on this machine; action=fetch downloads it")
        if entry not in self._faults:
            try:
                return entry.load()
            except Exception as error:
                absent = isinstance(error, NotApplicableError) and not entry.available()
                self._faults[entry] = NoImageError(str(error)) if absent else error
        raise self._faults[entry]
