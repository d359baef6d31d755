"""Go through a plan's inputs, reuse what is stored of each trial, and make a job of all that is left to do."""

import itertools
import logging
import os
import platform
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from chromarank.catalogue import resources
from chromarank.catalogue.methods import Method
from chromarank.errors import InputError, NotApplicableError, explained
from chromarank.imaging.display import displayed
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.provenance import processor
from chromarank.reproduce.running.inputs import Input, Inputs, NoImageError
from chromarank.reproduce.running.job import Job, picture_name, probes_of
from chromarank.reproduce.running.measures import measures_of
from chromarank.reproduce.running.probes import fingerprint_here
from chromarank.reproduce.running.progress import Backlog, show_progress
from chromarank.reproduce.running.reuse import Judge, Wanted, settings_of
from chromarank.reproduce.running.scheduling import Scheduler
from chromarank.reproduce.store.cache import Cache, storing_in
from chromarank.reproduce.store.entries import (
    CURRENT,
    NOT_RUN,
    STALE,
    STATES,
    TIME,
    UNCHECKED,
    InputFacts,
    Outcome,
    Run,
)
from chromarank.reproduce.store.folder import Record
from chromarank.reproduce.store.layout import StoredMethod
from chromarank.reproduce.store.pictures import picture_stems, shown_cases
from chromarank.runtime.processes import Pool
from chromarank.storage.digest import digest
from chromarank.storage.locations import replacing

UNFINISHED = ".unfinished"  # in the results folder, the pictures of a run that has not ended


class Runner:
    """`earlier` is what the results folder holds already, and `recorded` are the folders that the user has named."""

    def __init__(
        self, plan: Plan, earlier: Record | None = None, recorded: Sequence[Record] = (), *, use_cache: bool = True
    ) -> None:
        self.plan, self.request = plan, plan.request
        self._earlier, self._recorded, self._use_cache = earlier or Record(), recorded, use_cache
        self.cache, self.inputs, self._command = Cache(), Inputs(plan), uuid.uuid4().hex[:8]
        self._judge, self._measures = Judge(probes_of(self._command)), measures_of(plan)
        self._unfinished = self.request.out / UNFINISHED
        self._waiting = {path.stem: path for path in self._unfinished.glob("[!.]*.*")}
        self._saved = {} if self.request.shard else picture_stems(plan)
        self._shown = {trial.name for trial in plan.pictured}
        self._fingerprints: dict[Method, str] = {}
        self._announced: set[str] = set()
        self._unobtainable: dict[str, str] = {}  # why, by the name of the weights
        self.trials = {trial.name: trial for trial in reversed(plan.trials)}
        self.outcomes: dict[str, Outcome] = {}
        self.facts: dict[str, InputFacts] = {}
        self._originals = {key: path for it in (*recorded, self._earlier) for key, path in it.originals.items()}
        stored = {name for each in (*recorded, self._earlier) for name, it in each.outcomes.items() if it.shown}
        self.backlog = Backlog(it for name, it in self.trials.items() if self.may_restore(it) and name not in stored)

    def run(self, pool: Pool) -> Record:
        scheduler = Scheduler(self.request, pool, self.backlog, self._run_on)
        show_progress(
            (self._end(*each) for each in scheduler.finished(self.jobs())), self.backlog, self.request.threads
        )
        stored = {case: facts for it in (*self._recorded, self._earlier) for case, facts in it.inputs.items()}
        provenance = {"load": scheduler.load._asdict(), "data_checksums": self.inputs.checksums}
        return Record(self.plan, self.outcomes, stored | self.facts, self._originals, provenance)

    def jobs(self) -> Iterator[Job]:
        """Each input is degraded once. A trial gets its outcome here, which its job, if it needs one, then replaces."""
        shown = set() if self.request.shard or self.request.action == "plan" else shown_cases(self.plan)
        pictures = {
            name: index for index, name in enumerate(dict.fromkeys(it.case.picture_name for it in self.plan.trials))
        }
        # A user's method goes first, as it may decide how many trials can run at once. The slowest of ours follow.
        ordered = sorted(
            self.trials.values(),
            key=lambda it: (
                pictures[it.case.picture_name],
                it.case.name,
                not it.column.is_users,
                -it.method.about.cost,
            ),
        )
        for name, group in itertools.groupby(ordered, lambda trial: trial.case.name):
            trials, given = list(group), None
            try:
                given = self.inputs(trials[0].case)
                self.facts[name] = given.facts
                self.backlog.note_size(trials[0], given.observation.picture.size)
                fault: Exception = NotApplicableError(NOT_RUN)
            except Exception as error:
                fault = error
            if given and name in shown:
                self._save_originals(given)
            for trial in trials:
                if job := self._begin(trial, given, fault):
                    yield job
                else:
                    self.backlog.remove(trial)

    def _begin(self, trial: Trial, given: Input | None, fault: Exception) -> Job | None:
        found = None
        try:
            if given or isinstance(fault, NoImageError):
                wanted = self._wanted(trial, given)
                found = self._best_stored(wanted, given)
                if given and (job := self._job_for(wanted, given, found)):
                    self.outcomes[trial.name] = found or Outcome("skipped", reason=NOT_RUN)
                    return job
        except Exception as error:
            fault = error
        is_skipped = isinstance(fault, NotApplicableError)
        gap = Outcome("skipped" if is_skipped else "failed", reason=explained(fault, f"preparing {trial.case.image}"))
        self.outcomes[trial.name] = found if found and is_skipped else gap
        return None

    def _wanted(self, trial: Trial, given: Input | None) -> Wanted:
        method, measures, facts = trial.method, self._measures[trial.name], given.facts if given else InputFacts()
        if isinstance(method, StoredMethod):
            return Wanted(trial, measures, facts, {}, None, [])
        stored = next((it.trial.input.sigma for it in self._in_folders(trial) if it.trial), None)
        observation = given.observation if given else probes_of(self._command).likeness(trial, stored)
        if given and (reason := method.mismatch(trial.column.observed(observation))):
            raise NotApplicableError(reason)
        users_code = [function for function in method.functions if not function.is_ours]
        if method not in self._fingerprints:
            is_ours = method.is_timed and not users_code
            self._fingerprints[method] = (fingerprint_here if is_ours else digest)(method.fingerprint())
        warning = method.warning(trial.column.observed(observation)) or ""
        if warning and given and method.name not in self._announced:
            self._announced.add(method.name)
            logging.getLogger(__name__).warning("%s", warning)
        bands = method.restores_at_once(observation.sigma.size)
        return Wanted(
            trial,
            measures,
            facts,
            settings_of(trial, observation),
            self._fingerprints[method],
            users_code,
            bands,
            warning,
        )

    def _in_folders(self, trial: Trial) -> list[Outcome]:
        """What the results folder only took from a record serves a report. A run needs that record named again."""
        own = self._earlier.outcomes.get(trial.name)
        found = [replace(own, status="recorded" if own.status == "recorded" else "cached")] if own else []
        found = [it for it in found if it.status == "cached" or self.request.action == "report"]
        found += [replace(it, status="recorded") for each in self._recorded if (it := each.outcomes.get(trial.name))]
        return [each for each in found if each.trial]

    def _stored(self, wanted: Wanted) -> list[Outcome]:
        """In the order of preference: the results folder, the cache, and the records."""
        cached = (
            self.cache.trial(wanted.key) if self._use_cache and wanted.input.pixels and wanted.fingerprint else None
        )
        found = self._in_folders(wanted.trial) + [Outcome("cached", cached)] * bool(cached)
        return sorted(found, key=lambda outcome: outcome.status == "recorded")

    def _best_stored(self, wanted: Wanted, given: Input | None) -> Outcome | None:
        """The most valid of the stored trials, with the scores and the picture that others as valid can add."""
        judged = [replace(it, states=self._judge.states(it.trial, wanted)) for it in self._stored(wanted) if it.trial]
        if not judged:
            return None
        best, *others = sorted(judged, key=lambda outcome: STATES.index(outcome.states[TIME]))
        assert best.trial
        scores, states, result = dict(best.trial.scores), dict(best.states), best.trial.result
        alike = [
            it for it in others if it.trial and (it.states[TIME] == CURRENT or (result and it.trial.result == result))
        ]
        for other in alike:
            assert other.trial
            for key in other.trial.scores.keys() - {key for key in scores if states.get(key) != STALE}:
                scores[key] = other.trial.scores[key]
                states |= {key: other.states[key]} if key in other.states else {}
            result = result if self.cache.has_result(result) else other.trial.result or result
        stored = wanted.described(replace(best.trial, scores=scores, result=result))
        styles = (None, wanted.input.style) if given else None
        pictures = [it.picture for it in (best, *alike) if it.trial and (not styles or it.trial.input.style in styles)]
        picture = next(filter(None, pictures), None) or self._waiting.get(
            picture_name(replace(stored, input=wanted.input))
        )
        return Outcome(best.status, stored, states=states, picture=picture)

    def _job_for(self, wanted: Wanted, given: Input, found: Outcome | None) -> Job | None:
        trial, states = wanted.trial, found.states if found else {TIME: STALE}
        may_restore, is_report = self.may_restore(trial), self.request.action == "report"
        # A user's code is edited far more often than the package's, so there a doubt is reason enough to run it.
        is_rerun = bool(wanted.users_code or not trial.method.is_timed) and may_restore and states[TIME] == UNCHECKED
        doubted = {
            key
            for key, it in wanted.measures.items()
            if states.get(key) == STALE or (states.get(key) == UNCHECKED != states[TIME] and not it.function.is_ours)
        }
        doubted = set() if is_report else doubted  # a report marks them, and leaves them as they are
        lacks_scores = bool(wanted.measures.keys() - states.keys() or doubted)
        stored = found.trial if found and states[TIME] != STALE else None
        has_result = bool(stored and (trial.is_input or self.cache.has_result(stored.result)))
        lacks_picture = bool(stored and found and not found.picture and trial.name in self._saved)
        # Without a paper the pictures are the product, so one that was made here and has been lost is restored again.
        is_product = trial.name in self._shown or bool(found and found.status == "cached" and not self.plan.has_paper)
        wants_picture = lacks_picture and (has_result or is_product)
        if not ((is_rerun or lacks_scores or wants_picture) and (may_restore or has_result)):
            return None
        if not has_result:
            self._prepare(trial.method)
        if self.request.action == "run":
            self._fetch(trial, None if has_result else given)
        earlier = stored and replace(
            stored, scores={key: it for key, it in stored.scores.items() if key not in doubted}
        )
        if found and found.status == "recorded" and not has_result:
            earlier = None  # so that the cache holds only the times of this machine
        pictures = self._unfinished if trial.name in self._saved else None
        return Job(wanted, given, self._command, self.cache, pictures, earlier, may_restore, is_rerun)

    def may_restore(self, trial: Trial) -> bool:
        """A report runs no method, and beside recorded scores a user's own methods run alone."""
        request = self.request
        is_left_out = isinstance(trial.method, StoredMethod) or (
            request.recorded and request.own and not trial.method.is_own
        )
        return trial.is_input or (request.action != "report" and not is_left_out)

    def _prepare(self, method: Method) -> None:
        """Fetch or train what the method needs here, so that the workers do not all do it at once."""
        if reason := method.obstacle():
            raise NotApplicableError(reason)
        if self.request.action == "run" and f"supplies of {method.name}" not in self._announced:
            self._announced.add(f"supplies of {method.name}")
            with suppress(Exception):  # its trials will meet the fault again, and report it
                resources.supplies(method.about, method.library)

    def _fetch(self, trial: Trial, to_restore: Input | None) -> None:
        """The same for the weights of its metrics, and for those that its input chooses. Each is tried once."""
        for metric in (it for it in trial.metrics if f"supplies of {it.definition}" not in self._announced):
            self._announced.add(f"supplies of {metric.definition}")
            try:
                metric.supplies()
            except InputError as error:
                logging.getLogger(__name__).warning("%s is left out: %s", metric.label, error)
        if to_restore and trial.method.about.file_parameters:
            calls = trial.method.settings(trial.column.observed(to_restore.observation))
            for name in resources.weights_used(trial.method.about, calls):
                if name not in self._unobtainable:
                    try:
                        resources.weights_file(name)
                    except NotApplicableError as error:
                        self._unobtainable[name] = str(error)
                if name in self._unobtainable:
                    raise NotApplicableError(self._unobtainable[name])

    def _end(self, job: Job, outcome: Outcome) -> Trial:
        wanted, found = job.wanted, self.outcomes[job.wanted.trial.name]
        new, old = outcome.trial, found.trial
        self.backlog.remove(wanted.trial, new, job.given.observation.picture.size)
        if new is None:  # what cannot run here keeps its scores, and what fails keeps them out of sight
            outcome = found if old and outcome.status == "skipped" else replace(outcome, trial=old)
        elif old:
            for stored in (it.trial for it in self._in_folders(wanted.trial) if job.is_rerun and it.trial):
                self._judge.note_rerun(stored, wanted, same=stored.result == new.result)
            if job.is_rerun:
                self._judge.note_rerun(old, wanted, same=old.result == new.result)
            is_same = old.result == new.result if job.is_rerun else found.states[TIME] != STALE
            if (
                is_same and old.run.id
            ):  # its earlier time can be compared with those of its rivals, and a new one cannot
                new = replace(new, run=old.run, seconds=old.seconds, scores=old.scores | new.scores)
            if outcome.status == "cached":
                kept = job.earlier.scores if job.earlier else ()
                states = {key: state for key, state in found.states.items() if key == TIME or key in kept}
                outcome = replace(outcome, status=found.status, states=states)
        self.outcomes[wanted.trial.name] = replace(outcome, trial=wanted.described(new)) if new else outcome
        return wanted.trial

    def _save_originals(self, given: Input) -> None:
        for checksum, image in ((given.facts.pixels, given.clean), (given.facts.degraded, given.observation.picture)):
            if checksum and image is not None and checksum not in self._originals:
                self._originals[checksum] = self._unfinished / f"{checksum}.png"
                with storing_in(self._unfinished), replacing(self._originals[checksum]) as scratch:
                    displayed(image).save(scratch, compress_level=1)

    def _run_on(self, threads: int) -> Run:
        """The jobs of one sweep are one run, and so is an interrupted run with its continuation."""
        token = self._unfinished / "run"
        if not token.is_file():
            with storing_in(self._unfinished), replacing(token) as scratch:
                scratch.write_text(self._command)
        name = os.environ.get("CHROMARANK_RUN") or token.read_text()
        return Run(digest(name, platform.node(), threads)[:8], processor(), threads, self._command)


def remove_unfinished(out: Path, record: Record, start: float) -> None:
    """Another run that shares the results folder may still need the files that it has put there since `start`."""
    used = {*record.originals.values(), *(it.picture for it in record.outcomes.values()), out / UNFINISHED / "run"}
    with suppress(OSError):
        for path in list((out / UNFINISHED).iterdir()):
            if path in used or path.stat().st_mtime < start:
                path.unlink()
        (out / UNFINISHED).rmdir()
