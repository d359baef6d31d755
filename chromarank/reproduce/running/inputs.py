"""Load and degrade pictures on demand, remembering only the latest, since a data set need not fit in memory."""

from dataclasses import dataclass

from chromarank.core.errors import NotApplicableError
from chromarank.core.observation import Observation
from chromarank.datasets.entries import Entry, Picture, pixel_checksum
from chromarank.reproduce.planning.trials import Case, cropped
from chromarank.reproduce.running.cache import input_checksum


class NoImageError(NotApplicableError):
    """The picture is not on this machine, and cannot or may not be fetched."""


@dataclass(frozen=True)
class Input:
    picture: Picture  # cropped as the case says
    observation: Observation
    pixels: str  # the checksum of the picture
    degraded: str  # the checksum of the observation


class Inputs:
    def __init__(self, *, download: bool) -> None:
        self.download = download
        self.checksums: dict[str, str] = {}  # of each whole picture, by data set and name
        self.degraded_checksums: dict[str, str] = {}  # by the case's name
        self.altered: set[tuple[str, str]] = set()  # data sets and names of pictures that are not the published ones
        self._faults: dict[Entry, Exception] = {}  # so that a dead link is waited for once
        self._picture: tuple[Entry, Picture] | None = None
        self._input: tuple[str, Input] | None = None

    def __call__(self, case: Case) -> Input:
        if self._input is None or self._input[0] != case.name:
            self._input = None
            picture = self.picture(case)
            observation = case.degradation(picture, case.seed)
            pixels = self.checksums[case.picture_name]
            if case.crop:
                pixels = pixel_checksum(picture.clean, picture.noisy)
            if case.name not in self.degraded_checksums:
                self.degraded_checksums[case.name] = input_checksum(observation)
            self._input = case.name, Input(picture, observation, pixels, self.degraded_checksums[case.name])
        return self._input[1]

    def picture(self, case: Case) -> Picture:
        if self._picture is None or self._picture[0] is not case.entry:
            self._picture = None
            picture = self._load(case.entry)
            self.checksums[case.picture_name] = pixel_checksum(picture.clean, picture.noisy)
            if picture.altered:
                self.altered.add((case.dataset, case.image))
            self._picture = case.entry, picture
        return cropped(self._picture[1], case.crop)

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
