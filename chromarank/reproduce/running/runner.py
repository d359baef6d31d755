"""Degrade, restore and score, doing only what neither the cache nor the recorded scores already hold."""

import logging
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from chromarank.catalogue.methods import Method
from chromarank.errors import NotApplicableError, explained
from chromarank.imaging.arrays import Image
from chromarank.imaging.observation import Observation
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.cache import Cache, CachedScores, StorageError, cache_key
from chromarank.reproduce.running.checking import Checker, settings_of
from chromarank.reproduce.running.estimates import TYPICAL_SAMPLES, TimeEstimates, cost_of
from chromarank.reproduce.running.inputs import Inputs, NoImageError
from chromarank.reproduce.running.load import Load, load_of
from chromarank.reproduce.running.measures import Measure, following, measures_of
from chromarank.reproduce.running.outcomes import Outcome, Score
from chromarank.reproduce.running.probes import probe_picture
from chromarank.reproduce.store.entries import STALE, UNCHECKED, RecordedTrial, Setup, Value
from chromarank.reproduce.store.trials_file import read_trials
from chromarank.runtime.execution import current, in_parallel
from chromarank.runtime.iterates import listening
from chromarank.runtime.timing import timed


class Runner:
    def __init__(self, plan: Plan) -> None:
        self.plan, self.request = plan, plan.request
        self.measures = measures_of(plan)
        self.outcomes: dict[Trial, Outcome] = {}
        self.inputs = Inputs(download=self.request.action in ("run", "export"))
        self.cache = Cache()
        self.recorded = read_trials(self.request.recorded)
        self.warnings: dict[str, str] = {}  # by method
        self.load = Load(1, self.request.threads)
        self._checker, self._estimates = Checker(self.cache), TimeEstimates()
        self._prepared: dict[Method, Callable[[Observation], Image]] = {}
        self._fingerprints: dict[Method, object] = {}

    def survey(self, *, use_cache: bool = True) -> None:
        """Find what is already known of each trial, and whether anything is left to do for it."""
        for trial in sorted(self.plan.trials, key=lambda trial: trial.case.name):
            outcome = self.outcomes[trial] = Outcome()
            try:
                self._identify(trial, outcome)
                self._look_up(trial, outcome, self.cache.scores(outcome.key) if use_cache else None)
                if self._is_complete(trial, outcome):
                    outcome.state = "finished"
                else:
                    self._make_ready(trial, outcome)
            except NoImageError as error:
                self._take_recorded(trial, outcome)
                if outcome.scores or self.request.action != "plan":
                    outcome.end(error, "")
            except Exception as error:
                outcome.end(error, f"preparing {trial.case.image}")
        samples = {trial: it.samples for trial, it in self.outcomes.items() if it.samples}
        self.load = load_of(samples, self.request.threads)

    def may_restore(self, trial: Trial) -> bool:
        """A report runs no method, and beside recorded scores a user's own methods run alone."""
        request = self.request
        alone = bool(request.recorded and request.own)
        return trial.is_input or (request.action in ("run", "plan") and (not alone or trial.method.is_own))

    def can_finish(self, trial: Trial) -> bool:
        outcome = self.outcomes[trial]
        return outcome.state == "pending" and (self.may_restore(trial) or self.cache.has_image(outcome.key))

    def time_needed(self, trial: Trial) -> float:
        """On the threads that the load gives it."""
        outcome, method, threads = self.outcomes[trial], trial.method, self.load.threads
        samples = outcome.samples or (trial.case.crop**2 * 3 if trial.case.crop else TYPICAL_SAMPLES)
        restoring = self._estimates.restoring(method.name, samples * (outcome.cost or method.about.cost), threads)
        return restoring + self._estimates.scoring(samples, len(trial.metrics), threads)

    def warm_up(self, trial: Trial) -> bool:
        """Fetch, train and compile what its method needs, so that this slows no other trial. False if that fails."""
        try:
            restore = self._prepare(trial.method)
        except Exception:  # the trial will meet the fault again, and report it
            return False
        with suppress(Exception):  # a small picture may not suit it
            channels = self.inputs(trial.case).observation.sigma.size
            restore(trial.column.observed(trial.case.degradation(probe_picture(channels, (32, 32), 4.0), 0)))
        return True

    def finish(self, trial: Trial) -> None:
        """Bring a pending trial to its end. A failure ends that trial alone, and is not cached."""
        outcome = self.outcomes[trial]
        try:
            if found := self._restoration(trial, outcome):
                self._measure(trial, outcome, *found)
        except StorageError:
            raise
        except (Exception, SystemExit) as error:
            if isinstance(error, SystemExit) and trial.method.function.is_ours:  # a scheduler's, and not a fault
                raise
            outcome.end(error, trial.method.title)

    def leave_pending(self) -> None:
        """Give the trials that were not run their reason."""
        for outcome in self.outcomes.values():
            if outcome.state == "pending":
                outcome.postpone()

    def record(self) -> dict[str, RecordedTrial]:
        return self._checker.record(self.outcomes, self.measures)

    def _identify(self, trial: Trial, outcome: Outcome) -> None:
        given, method = self.inputs(trial.case), trial.method
        observation = trial.column.observed(given.observation)
        outcome.samples = observation.picture.size
        if reason := method.mismatch(observation):
            raise NotApplicableError(reason)
        outcome.cost = cost_of(method, observation)
        if (warning := method.warning(observation)) and method.name not in self.warnings:
            self.warnings[method.name] = warning
            logging.getLogger(__name__).warning("%s", warning)
        if method not in self._fingerprints:
            self._fingerprints[method] = method.fingerprint()
        outcome.setup = setup = self._setup(trial)
        inputs = setup.pixels, setup.degraded, observation.sigma.round(6).tolist(), setup.settings
        outcome.key = cache_key(method.function, inputs, self._fingerprints[method])

    def _setup(self, trial: Trial) -> Setup:
        given = self.inputs(trial.case)
        sigma = given.observation.sigma.round(6).tolist()
        return Setup(given.pixels[:32], given.degraded, sigma, settings_of(trial, given.observation))

    def _look_up(self, trial: Trial, outcome: Outcome, cached: CachedScores | None) -> None:
        """The cache comes first, and the record gives what it lacks."""
        values = cached.values if cached else {}
        known = {it.name: Score(values[name]) for it in self.measures[trial] if (name := it.fingerprint()) in values}
        if len(known) < len(self.measures[trial]):
            self._take_recorded(trial, outcome)
        if cached and known and not (outcome.scores.keys() - known.keys()):
            self._adopt(trial, outcome, cached, "cached")
            self._learn(trial, outcome, cached)
        outcome.scores |= known

    def _learn(self, trial: Trial, outcome: Outcome, timing: CachedScores) -> None:
        self._estimates.learn(trial.method.name, outcome.samples * (outcome.cost or 0), timing.seconds, timing.threads)

    def _take_recorded(self, trial: Trial, outcome: Outcome) -> None:
        if then := self.recorded.get(trial.name):
            outcome.seconds, outcome.scores = self._checker.scores(trial, outcome.setup, then, self.measures[trial])
            outcome.origin, outcome.setup, outcome.threads = "recorded", then.setup, then.threads

    def _adopt(self, trial: Trial, outcome: Outcome, cached: CachedScores, origin: str) -> None:
        """From here on, the outcome is that of this machine's restoration."""
        outcome.origin, outcome.seconds, outcome.scores = origin, Score(cached.seconds), {}
        outcome.threads = cached.threads
        outcome.setup = replace(self._setup(trial), files=cached.files)

    def _is_complete(self, trial: Trial, outcome: Outcome) -> bool:
        if len(outcome.scores) < len(self.measures[trial]):
            return False
        if self.request.action == "report" or not self.may_restore(trial):
            return True
        # A user's code is edited far more often than the package's, so there a doubt is enough.
        doubtful = (STALE,) if trial.method.function.is_ours else (STALE, UNCHECKED)
        if any(score.record in doubtful for score in outcome.scores.values()):
            return False
        # Without a paper the pictures are the product, so they are restored again if the cache has lost them.
        lost = not self.plan.has_paper and outcome.origin == "cached" and trial.case.seed == self.request.seed
        return trial.is_input or not (lost or trial in self.plan.pictured) or bool(self.cache.image(outcome.key))

    def _make_ready(self, trial: Trial, outcome: Outcome) -> None:
        """Import the code now, while it is still what the key says. It may be edited during a long run."""
        if not self.cache.has_image(outcome.key) and (reason := trial.method.obstacle()):
            raise NotApplicableError(reason)
        if self.may_restore(trial) and trial.method.function.is_ours:
            trial.method.function.load()
        for measure in self.measures[trial]:
            measure.function.callable()

    def _prepare(self, method: Method) -> Callable[[Observation], Image]:
        if method not in self._prepared:
            self._prepared[method] = method.prepared()
        return self._prepared[method]

    def _restoration(self, trial: Trial, outcome: Outcome) -> tuple[Image, CachedScores, str] | None:
        given = self.inputs(trial.case)
        curves = [measure for measure in self.measures[trial] if measure.per_iterate]
        kept = self.cache.scores(outcome.key) if curves else None  # as a result does not hold its iterates
        has_curves = all(kept and measure.fingerprint() in kept.values for measure in curves)
        if not trial.is_input and has_curves and (cached := self.cache.image(outcome.key)):
            return *cached, "cached"
        if not self.may_restore(trial):
            return None
        method, observation = trial.method, trial.column.observed(given.observation)
        method.check(observation)
        restore = self._prepare(method)
        series: dict[str, Value] = {}
        with listening(following(curves, given.picture.clean, observation, series) if curves else None):
            image, seconds = timed(lambda: restore(observation))
        if trial.is_input:  # as cheap to make again as to read
            return image, CachedScores(0.0, {}), "computed"
        scores = CachedScores(seconds, method.files(), series, threads=current().threads)
        self._learn(trial, outcome, scores)
        return self.cache.save_image(outcome.key, image, scores), scores, "computed"

    def _measure(self, trial: Trial, outcome: Outcome, restored: Image, scores: CachedScores, origin: str) -> None:
        given = self.inputs(trial.case)
        if (earlier := self.cache.scores(outcome.key)) and earlier.seconds == scores.seconds:  # the same restoration
            scores = earlier

        def measured(measure: Measure) -> Value | Exception:
            try:
                return measure(given.picture.clean, trial.column.observed(given.observation), restored)
            except Exception as error:
                return error

        missing = [measure for measure in self.measures[trial] if measure.fingerprint() not in scores.values]
        ours = [measure for measure in missing if measure.function.is_ours]  # a user's has one process anyway
        values = dict(zip((measure.name for measure in ours), in_parallel(measured, ours), strict=True))
        for measure in missing:
            value = values[measure.name] if measure.name in values else measured(measure)
            if isinstance(value, Exception):
                outcome.faults[measure.name] = explained(value, measure.function.name)
            else:
                scores.values[measure.fingerprint()] = value
                scores.files = scores.files | measure.function.files()
        self.cache.save_scores(outcome.key, scores)
        self._adopt(trial, outcome, scores, origin)
        fingerprints = {measure.name: measure.fingerprint() for measure in self.measures[trial]}
        outcome.scores = {name: Score(scores.values[it]) for name, it in fingerprints.items() if it in scores.values}
        outcome.state = "finished"
