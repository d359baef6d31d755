"""The work of one trial: restore, score and store. It can be done in any process."""

import functools
import hashlib
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from chromarank.catalogue.resources import missing_package
from chromarank.errors import NotApplicableError, UnavailableError, UserCodeError, explained
from chromarank.files.writing import write_image
from chromarank.imaging.arrays import Image
from chromarank.imaging.mistakes import likely_mistake
from chromarank.imaging.observation import Observation, Restore
from chromarank.reproduce.running.inputs import Input
from chromarank.reproduce.running.measures import Measure, following
from chromarank.reproduce.running.probes import Probes
from chromarank.reproduce.running.reuse import Wanted, measure_fingerprint, settings_of
from chromarank.reproduce.store.cache import Cache, StorageError, storing_in
from chromarank.reproduce.store.entries import NOT_RUN, Code, Outcome, Run, Score, StoredTrial, Value
from chromarank.runtime.devices import torch_device
from chromarank.runtime.execution import in_parallel
from chromarank.runtime.iterates import listening
from chromarank.runtime.timing import timed
from chromarank.runtime.usage import Usage, recording
from chromarank.storage.digest import digest

_TILED = "was made in tiles, as memory was short, which can change its scores"


@dataclass(frozen=True, eq=False)
class Job:
    wanted: Wanted
    given: Input
    command: str  # names the run, for what a process keeps between its jobs
    cache: Cache
    pictures: Path | None  # the folder that gets its picture, if one is wanted
    earlier: StoredTrial | None  # a valid result, which is scored in place of a new one if the cache still has it
    may_restore: bool
    is_rerun: bool = False  # it is restored again to see whether a user's code still gives the earlier result

    def __call__(self, timing: Callable[[], Run]) -> Outcome:
        """A failure ends this trial alone. `timing` tells the run once the method has been called."""
        try:
            return self._finish(timing)
        except StorageError:
            raise
        except (Exception, SystemExit) as error:
            if isinstance(error, SystemExit) and not self.wanted.users_code:  # a scheduler's, and not a fault
                raise
            status = "skipped" if isinstance(error, NotApplicableError) else "failed"
            return Outcome(status, reason=explained(error, self.wanted.trial.method.title))  # type: ignore[arg-type]

    def takes_gpu(self, device: str) -> bool:
        """Trials that shared a GPU would slow each other down, and might not fit."""
        needs = [self.wanted.trial.method.about.requires, *(it.variant.requires for it in self.wanted.trial.metrics)]
        uses_torch = any(it and "torch" in it.module and not missing_package(it) for it in needs)
        return device != "cpu" and (device != "auto" or (uses_torch and torch_device(device).type != "cpu"))

    @functools.cached_property
    def _observation(self) -> Observation:
        return self.wanted.trial.column.observed(self.given.observation)

    def _finish(self, timing: Callable[[], Run]) -> Outcome:
        stored, measures = self.earlier, self.wanted.measures
        lacks_iterates = stored and any(it.per_iterate and key not in stored.scores for key, it in measures.items())
        image = None
        if stored and not (self.is_rerun or lacks_iterates):
            image = self._observation.picture if self.wanted.trial.is_input else self.cache.result(stored.result)
        is_new = image is None
        if stored is None or image is None:
            if not self.may_restore:
                raise NotApplicableError(NOT_RUN)
            image, stored = self._restore(timing)
            if self.earlier and self.earlier.result == stored.result:
                stored = stored.continuing(self.earlier)
        scores, errors = self._score(image, [it for key, it in measures.items() if key not in stored.scores])
        unscored = {key: str(error) for key, error in errors.items() if isinstance(error, UnavailableError)}
        faults = {key: explained(it, measures[key].function.name) for key, it in errors.items() if key not in unscored}
        facts = replace(stored.input, style=self.given.facts.style, white=self.given.facts.white)
        stored, picture = replace(stored, input=facts, scores=stored.scores | scores, unscored=unscored), None
        if self.pictures:
            with storing_in(self.pictures):
                picture = write_image(self.pictures / picture_name(stored, self.wanted), image, self.given.style)
        if is_new or scores:
            self.cache.save_trial(self.wanted.key, stored)
        return Outcome("computed" if is_new else "cached", stored, faults=faults, picture=picture)

    def _restore(self, timing: Callable[[], Run]) -> tuple[Image, StoredTrial]:
        wanted, clean, observation = self.wanted, self.given.clean, self._observation
        trial, method = wanted.trial, wanted.trial.method
        method.check(observation)
        restore, behaviour = self._prepared(), None
        if method.is_timed and not wanted.users_code:
            behaviour = probes_of(self.command).of_method(trial, wanted.input.sigma)
        series: dict[str, Value] = {}
        curves = [measure for measure in wanted.measures.values() if measure.per_iterate]
        with listening(following(curves, clean, observation, series) if curves else None), recording() as calls:
            image, seconds = timed(lambda: restore(observation))
        single = np.ascontiguousarray(image, np.float32)
        checksum = hashlib.sha256(single.data).hexdigest()[:32]
        if not trial.is_input:  # which is as quick to make again as to read
            self.cache.save_result(checksum, single)
            image = single.astype(np.float64)  # as the cache gives it, so that new and cached results score alike
        run, gpu = timing(), next((it.gpu for it in calls if it.gpu), "")
        remark = likely_mistake(clean, observation.picture, image) if method.is_own and clean is not None else ""
        return (
            image,
            StoredTrial(
                wanted.input,
                settings_of(method, wanted.calls),  # with the checksums of weights that have just been fetched
                Code(wanted.fingerprint, behaviour),
                replace(run, id=digest(run.id, gpu)[:8], machine=gpu) if gpu else run,
                seconds if method.is_timed else None,
                {key: Score(self._code_of(wanted.measures[key]), value) for key, value in series.items()},
                checksum,
                remark=remark or _TILED * any(it.is_tiled for it in calls),
                counts=_counts(calls, image) if trial.column.trained else {},
            ),
        )

    def _prepared(self) -> Restore:
        """The first call of a method in a process is made on a small picture, so that its setting up is not timed."""
        wanted, known = self.wanted, _prepared_methods(self.command)
        trial, method = wanted.trial, wanted.trial.method
        if not method.is_timed:  # a folder of results, which has another reader for each trial
            return method.prepared()
        if (key := (method.name, digest(method.changes, wanted.fingerprint))) not in known:
            if wanted.users_code and digest(method.fingerprint()) != wanted.fingerprint:
                raise UserCodeError("was edited during the run")
            is_first, known[key] = all(name != method.name for name, _ in known), method.prepared()
            if is_first and not wanted.users_code:
                with suppress(Exception):  # a small picture may not suit it
                    shorter = method.about.probe_parameters
                    brief = replace(method, changes=method.changes | shorter).prepared() if shorter else known[key]
                    brief(trial.column.observed(probes_of(self.command).likeness(trial, wanted.input.sigma)))
        return known[key]

    def _score(self, image: Image, measures: list[Measure]) -> tuple[dict[str, Score], dict[str, Exception]]:
        def scored(measure: Measure) -> Score | Exception:
            try:
                value = measure(self.given.clean, self._observation, image)
            except Exception as error:
                return error
            return Score(self._code_of(measure), value)

        are_ours = all(measure.function.is_ours for measure in measures)  # a user's may not be safe in threads
        each = (in_parallel if are_ours else map)(scored, measures)
        found = dict(zip((it.key for it in measures), each, strict=True))
        errors = {key: it for key, it in found.items() if isinstance(it, Exception)}
        return {key: it for key, it in found.items() if isinstance(it, Score)}, errors

    def _code_of(self, measure: Measure) -> Code:
        behaviour = probes_of(self.command).of_measure(measure, self.wanted.input.channels)
        return Code(measure_fingerprint(measure), behaviour)


def _counts(calls: list[Usage], result: Image) -> dict[str, int]:
    """A method may call its network many times, as on each band or in each iteration."""
    if not (sizes := [it.parameters for it in calls if it.parameters is not None]):
        return {}
    return {"parameters": max(sizes), "flops": sum(it.flops for it in calls), "pixels": math.prod(result.shape[:2])}


def picture_name(stored: StoredTrial, wanted: Wanted) -> str:
    """Under which a picture waits in the results folder until the run has ended. Old records name no result."""
    return digest(stored.result or wanted.key, wanted.input.style)


@functools.lru_cache(maxsize=1)
def probes_of(_command: str) -> Probes:
    return Probes(Cache())


@functools.lru_cache(maxsize=1)
def _prepared_methods(_command: str) -> dict[tuple[str, str], Restore]:
    return {}
