"""Degrade, restore and score, doing only what neither the cache nor the recorded scores already hold."""

import logging
import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TypeVar

from chromarank.core.arrays import Image
from chromarank.core.errors import InputError, NotApplicableError
from chromarank.core.execution import in_parallel
from chromarank.core.observation import Observation
from chromarank.reproduce.catalogue.methods import OWN, Method
from chromarank.reproduce.catalogue.metrics import Metric
from chromarank.reproduce.catalogue.own import OwnFolder
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.cache import Cache, Record, Value, trial_key
from chromarank.reproduce.running.inputs import Inputs, NoImageError
from chromarank.reproduce.running.outcomes import NO_REFERENCE, Outcome, explained
from chromarank.reproduce.running.recorded import Recorded
from chromarank.reproduce.running.timing import Pace, duration, timed

Kept = TypeVar("Kept")


class StorageError(InputError):
    """A finished trial cannot be kept, so going on would only waste work."""


class Runner:
    def __init__(self, request: Request) -> None:
        self.request = request
        self.outcomes: dict[Trial, Outcome] = {}
        self.inputs = Inputs(download=request.action in ("run", "export"))
        self.cache = Cache()
        self.recorded = Recorded(request.recorded)
        self.pace = Pace(request.threads)
        self.warnings: dict[str, str] = {}  # by method
        self.stale: set[str] = set()  # trials whose recorded scores are no longer valid
        self._prepared: dict[Method, Callable[[Observation], Image]] = {}

    def survey(self, trials: Iterable[Trial]) -> None:
        """Find each trial's key, and what is already known under it."""
        for trial in sorted(trials, key=lambda trial: trial.case.name):
            outcome = self.outcomes[trial] = Outcome()
            try:
                self._identify(trial, outcome)
                self._look_up(trial, outcome)
                if outcome.state == "pending":
                    self._make_ready(trial, outcome)
            except NoImageError as error:
                self._without_image(trial, outcome, error)
            except Exception as error:
                outcome.end(error, f"preparing {trial.case.image}")
        if self.stale:
            message = "%d recorded trials are void, because their input, parameters or code have changed since."
            logging.getLogger(__name__).warning(message, len(self.stale))

    def may_restore(self, trial: Trial) -> bool:
        """A report runs no method, and beside recorded scores a user's own method runs alone."""
        request = self.request
        alone = bool(request.recorded and request.own)
        return trial.is_input or (request.action == "run" and (not alone or trial.method.name == OWN))

    def can_finish(self, trial: Trial) -> bool:
        outcome = self.outcomes[trial]
        return outcome.state == "pending" and (self.may_restore(trial) or self.cache.has_image(outcome.key))

    def time_needed(self, trial: Trial) -> float:
        return self.pace.estimate(trial, self.outcomes[trial].samples)

    def finish(self, trial: Trial) -> None:
        """Bring a pending trial to its end. A failure ends that trial alone, and is not cached."""
        outcome = self.outcomes[trial]
        try:
            if found := self._restoration(trial, outcome):
                self._score(trial, outcome, *found)
        except StorageError:
            raise
        except (Exception, SystemExit) as error:
            method = trial.method
            if isinstance(error, SystemExit) and method.function.is_ours:  # then it is a scheduler's, and not a fault
                raise
            outcome.end(error, f"{method.name} ({method.about['function']})" if method.name == OWN else method.name)

    def leave_pending(self) -> None:
        """Give the trials that were not run their reason."""
        for trial, outcome in self.outcomes.items():
            if outcome.state == "pending":
                outcome.postpone(duration(self.time_needed(trial)))

    def restored(self, trial: Trial) -> Image | None:
        """A finished trial's image, restored again if the cache has lost it. Recorded scores come without one."""
        outcome = self.outcomes.get(trial)
        if outcome is None or outcome.state != "finished" or outcome.origin == "unverified":
            return None
        if outcome.origin == "recorded" and not trial.is_input and not self.cache.has_image(outcome.key):
            return None
        try:
            found = self._restoration(trial, replace(outcome))
        except NotApplicableError:
            return None
        return found[0] if found else None

    def _identify(self, trial: Trial, outcome: Outcome) -> None:
        given = self.inputs(trial.case)
        observation, method = trial.column.told(given.observation), trial.method
        outcome.samples = observation.image.size
        if reason := method.mismatch(observation):
            raise NotApplicableError(reason)
        if (warning := method.warning(observation)) and method.name not in self.warnings:
            self.warnings[method.name] = warning
            logging.getLogger(__name__).warning("%s", warning)
        recipe = method.recipe(observation)
        outcome.key = trial_key(given.pixels, given.degraded, observation.sigma, recipe, self.request.backend)

    def _look_up(self, trial: Trial, outcome: Outcome) -> None:
        known = {"cached": self.cache.record(outcome.key), "recorded": self.recorded.records.get(outcome.key)}
        for origin, record in known.items():
            if record and len(values := record.values(trial)) == len(trial.metrics):
                outcome.state, outcome.origin, outcome.record, outcome.values = "finished", origin, record, values
                self.pace.learn(trial, outcome.samples, record.seconds)
                return
        if trial.name in self.recorded.keys:
            self.stale.add(trial.name)

    def _make_ready(self, trial: Trial, outcome: Outcome) -> None:
        """Import the code now, while it is still what the key says. A user may edit it during a long run."""
        if not self.cache.has_image(outcome.key) and (reason := trial.method.obstacle()):
            raise NotApplicableError(reason)
        if self.may_restore(trial) and not isinstance(trial.method, OwnFolder):
            trial.method.function.load()
        for metric in trial.metrics:
            metric.function.load()

    def _without_image(self, trial: Trial, outcome: Outcome, error: NoImageError) -> None:
        outcome.key = self.recorded.keys.get(trial.name, "")
        if outcome.key and trial.method.name != OWN:
            outcome.state, outcome.origin, outcome.record = "finished", "unverified", self.recorded.records[outcome.key]
            outcome.values = outcome.record.values(trial, verify=False)
        elif self.request.action != "plan":
            outcome.end(error, "")

    def _restoration(self, trial: Trial, outcome: Outcome) -> tuple[Image, float] | None:
        if trial.is_input:
            outcome.origin = "computed"
            return self.inputs(trial.case).observation.image, 0.0
        if cached := self.cache.image(outcome.key):
            outcome.origin = "cached"
            return cached
        if not self.may_restore(trial):
            return None
        observation = trial.column.told(self.inputs(trial.case).observation)
        trial.method.check(observation)
        if trial.method not in self._prepared:
            self._prepared[trial.method] = trial.method.prepared()
        image, seconds = timed(lambda: self._prepared[trial.method](observation))
        outcome.origin = "computed"
        self.pace.learn(trial, outcome.samples, seconds)
        return self._kept(lambda: self.cache.save_image(outcome.key, image, seconds)), seconds

    def _score(self, trial: Trial, outcome: Outcome, restored: Image, seconds: float) -> None:
        clean, image = self.inputs.picture(trial.case).clean, trial.treated(restored)
        record = self.cache.record(outcome.key)
        if record is None or record.seconds != seconds:  # those were the scores of another restoration
            record = Record(seconds)
        values = record.values(trial)
        missing = [metric for metric in trial.metrics if metric.name not in values]
        for metric, value in zip(missing, in_parallel(lambda m: _measured(m, clean, image), missing), strict=True):
            if isinstance(value, Exception):
                outcome.faults[metric.name] = explained(value, metric.definition)
            else:
                values[metric.name] = value
        record.add(trial, values)
        self._kept(lambda: self.cache.save_record(outcome.key, record))
        outcome.state, outcome.record, outcome.values = "finished", record, values

    def _kept(self, save: Callable[[], Kept]) -> Kept:
        try:
            return save()
        except OSError as error:
            raise StorageError(
                f"cannot write to the cache {self.cache.folder} ({error.strerror or error}). The trials that finished "
                "before are safe: make room or set CHROMARANK_CACHE, and run the same command again"
            ) from error


def _measured(metric: Metric, clean: Image | None, image: Image) -> Value | Exception:
    if clean is None:
        return NO_REFERENCE
    try:
        value = metric(clean, image)
    except NotApplicableError as error:
        return str(error)
    except Exception as error:
        return error
    return f"{metric.definition} is undefined on this image" if math.isnan(value) else value
