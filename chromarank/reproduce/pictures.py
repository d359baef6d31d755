"""A read-only store of a run's pictures. It reads the cache, and degrades an image again, but can run no method."""

from collections.abc import Mapping
from dataclasses import dataclass

from chromarank.imaging.arrays import Image
from chromarank.imaging.observation import Observation
from chromarank.imaging.picture import Style
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.cache import Cache
from chromarank.reproduce.running.inputs import Inputs


@dataclass(frozen=True)
class Originals:
    clean: Image | None  # None for a photograph without a reference
    observation: Observation
    style: Style
    whole_shape: tuple[int, ...]  # of the picture before any crop


class PictureStore:
    def __init__(self, inputs: Inputs, cache: Cache, keys: Mapping[Trial, str]) -> None:
        self._inputs, self._cache, self._keys = inputs, cache, keys

    def originals(self, trial: Trial) -> Originals | None:
        """None if the trial's image cannot be had or degraded."""
        if trial.case.name not in self._inputs.degraded_checksums:
            return None
        given = self._inputs(trial.case)
        return Originals(given.picture.clean, given.observation, given.picture.style, given.whole_shape)

    def lacks(self, trial: Trial) -> bool:
        return trial not in self._keys or not (trial.is_input or self._cache.has_image(self._keys[trial]))

    def restored(self, trial: Trial) -> Image | None:
        """Unclipped. None if the trial did not finish, or only its scores were kept."""
        if trial not in self._keys:
            return None
        if trial.is_input:
            return self._inputs(trial.case).observation.picture
        found = self._cache.image(self._keys[trial])
        return found[0] if found else None
