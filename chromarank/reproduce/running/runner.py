"""Go through a plan's inputs, reuse what is stored of each trial, and make a job of all that is left to do."""

import logging
import os
import platform
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from chromarank.catalogue.methods import Method
from chromarank.errors import NotApplicableError, explained
from chromarank.imaging.display import displayed, quick_png
from chromarank.reproduce.config.request import Request
from chromarank.reproduce.planning.plan import Plan
from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.provenance import processor
from chromarank.reproduce.running.findings import Findings, Fit, findings_of
from chromarank.reproduce.running.inputs import Inputs, NoImageError
from chromarank.reproduce.running.job import Job, picture_name, probes_of
from chromarank.reproduce.running.lookup import Lookup
from chromarank.reproduce.running.measures import measures_of
from chromarank.reproduce.running.probes import fingerprint_of
from chromarank.reproduce.running.progress import Backlog, show_progress
from chromarank.reproduce.running.reuse import Judge, Wanted, settings_of
from chromarank.reproduce.running.scheduling import Scheduler
from chromarank.reproduce.running.supplies import Supplies
from chromarank.reproduce.store.cache import Cache, storing_in
from chromarank.reproduce.store.entries import (
    NOT_RUN,
    STALE,
    TIME,
    UNCHECKED,
    InputFacts,
    Outcome,
    Run,
    StoredTrial,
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
        self.plan, self.request, earlier = plan, plan.request, earlier or Record()
        self.cache, self.inputs, self._command = Cache(), Inputs(plan), uuid.uuid4().hex[:8]
        self._is_report, self._folders, self._measures = (
            self.request.action == "report",
            [*recorded, earlier],
            measures_of(plan),
        )
        judge, self._consulted = Judge(probes_of(self._command)), self.cache if use_cache else None
        self._lookup = Lookup(judge, self._consulted, earlier, recorded, is_report=self._is_report)
        self._unfinished = self.request.out / UNFINISHED
        self._waiting = {path.stem: path for path in self._unfinished.glob("[!.]*.*")}
        self._saved = {} if self.request.shard else picture_stems(plan)
        self._shown = {trial.name for trial in plan.pictured}
        self._fingerprints: dict[Method, str] = {}
        self._warned: set[str] = set()  # methods, by name
        self._supplies = Supplies()
        self.trials: dict[str, Trial] = {}  # one for each restoration, however many ways it is scored in
        for trial in plan.trials:
            self.trials.setdefault(trial.name, trial)
        self.outcomes: dict[str, Outcome] = {}
        self.facts: dict[str, InputFacts] = {}
        self._originals = {key: path for it in self._folders for key, path in it.originals.items()}
        stored = {name for each in self._folders for name, it in each.outcomes.items() if it.shown}
        self.backlog = Backlog(it for name, it in self.trials.items() if self.may_restore(it) and name not in stored)

    def run(self, pool: Pool) -> Record:
        scheduler = Scheduler(self.request, pool, self.backlog, self._run_on)
        show_progress(
            (self._end(*each) for each in scheduler.finished(self.jobs())), self.backlog, self.request.threads
        )
        stored = {case: facts for it in self._folders for case, facts in it.inputs.items()}
        provenance = {"load": scheduler.load._asdict(), "data_checksums": self.inputs.checksums}
        return Record(self.plan, self.outcomes, stored | self.facts, self._originals, provenance)

    def jobs(self) -> Iterator[Job]:
        """No input is degraded twice. A trial gets its outcome here, which its job, if it needs one, then replaces."""
        shown = set() if self.request.shard or self.request.action == "plan" else shown_cases(self.plan)
        groups = self._by_case()
        cases, finished = [trials[0].case for trials in groups], self._folders[-1].inputs
        findings = findings_of(cases, self.plan, self.inputs, self._consulted, finished)
        for trials, given in zip(groups, findings, strict=True):
            if isinstance(given, Findings):
                self.facts[trials[0].case.name] = given.facts
                self.backlog.note_size(trials[0], given.samples)
                if trials[0].case.name in shown:
                    self._save_originals(given)
            for trial in trials:
                if job := self._begin(trial, given):
                    yield job
                else:
                    self.backlog.remove(trial)
            if isinstance(given, Findings):
                given.save()

    def _by_case(self) -> list[list[Trial]]:
        """A user's method goes first, as it may decide how many trials can run at once. Our slowest follow."""
        pictures: dict[str, dict[str, list[Trial]]] = {}
        for trial in self.trials.values():
            pictures.setdefault(trial.case.picture_name, {}).setdefault(trial.case.name, []).append(trial)
        groups = (trials for cases in pictures.values() for trials in cases.values())
        return [sorted(trials, key=lambda it: (not it.column.is_users, -it.method.about.cost)) for trials in groups]

    def _begin(self, trial: Trial, loaded: Findings | Exception) -> Job | None:
        given, fault = (loaded, NotApplicableError(NOT_RUN)) if isinstance(loaded, Findings) else (None, loaded)
        found = None
        try:
            if given or isinstance(fault, NoImageError):
                wanted = self._wanted(trial, given)
                found = self._lookup.best(wanted)
                if found and found.trial and not found.picture:  # an interrupted run may have saved it
                    found = replace(found, picture=self._waiting.get(picture_name(found.trial, wanted)))
                if given and (job := self._job_for(wanted, given, found)):
                    self.outcomes[trial.name] = found or Outcome("skipped", reason=NOT_RUN)
                    return job
        except Exception as error:
            fault = error
        is_skipped = isinstance(fault, NotApplicableError)
        gap = Outcome("skipped" if is_skipped else "failed", reason=explained(fault, f"preparing {trial.case.image}"))
        self.outcomes[trial.name] = found if found and is_skipped else gap
        return None

    def _wanted(self, trial: Trial, given: Findings | None) -> Wanted:
        method, measures, facts = trial.method, self._measures[trial.name], given.facts if given else InputFacts()
        if isinstance(method, StoredMethod):
            return Wanted(trial, measures, facts, [], {}, None, [])
        users_code = [function for function in method.functions if not function.is_ours]
        if method not in self._fingerprints:
            is_ours = method.is_timed and not users_code
            self._fingerprints[method] = fingerprint_of(method) if is_ours else digest(method.fingerprint())
        if given:
            fit, channels = given.fit(trial, self._fingerprints[method]), facts.channels
            if fit.mismatch:
                raise NotApplicableError(fit.mismatch)
            if fit.warning and method.name not in self._warned:
                self._warned.add(method.name)
                logging.getLogger(__name__).warning("%s", fit.warning)
        else:
            stored = next((it.trial.input.sigma for it in self._lookup.in_folders(trial) if it.trial), None)
            likeness = probes_of(self._command).likeness(trial, stored)
            fit, channels = Fit.of(trial, likeness), likeness.sigma.size
        settings, bands = settings_of(method, fit.calls), method.restores_at_once(channels)
        fingerprint = self._fingerprints[method]
        return Wanted(trial, measures, facts, fit.calls, settings, fingerprint, users_code, bands, fit.warning)

    def _job_for(self, wanted: Wanted, given: Findings, found: Outcome | None) -> Job | None:
        """None if nothing is left to do for the trial, or nothing can be done."""
        trial, earlier = wanted.trial, self._reusable(wanted, found)
        may_restore = self.may_restore(trial)
        has_result = bool(earlier and (trial.is_input or self.cache.has_result(earlier.result)))
        if not (may_restore or has_result):
            return None
        # A user's code is edited far more often than the package's, so there a doubt is reason enough to run it.
        is_users = trial.column.is_users or bool(wanted.users_code)
        is_rerun = is_users and may_restore and found is not None and found.states[TIME] == UNCHECKED
        if found and not (
            is_rerun or self._lacks_scores(wanted, found, earlier) or self._lacks_picture(trial, found, has_result)
        ):
            return None
        if not has_result and (reason := trial.method.obstacle()):
            raise NotApplicableError(reason)
        if self.request.action == "run":
            self._supplies.for_metrics(trial)
            if not has_result:
                self._supplies.for_method(trial.method, wanted.calls)
        if found and found.status == "recorded" and not has_result:
            earlier = None  # so that the cache holds only the times of this machine
        pictures = self._unfinished if trial.name in self._saved else None
        return Job(wanted, given.input(), self._command, self.cache, pictures, earlier, may_restore, is_rerun)

    def _reusable(self, wanted: Wanted, found: Outcome | None) -> StoredTrial | None:
        """The stored trial without the scores that a run must measure again. A report only marks those."""
        if not (found and found.trial) or found.states[TIME] == STALE:
            return None
        doubted = {
            key
            for key, measure in wanted.measures.items()
            if found.states.get(key) == STALE or (found.states.get(key) == UNCHECKED and not measure.function.is_ours)
        }
        scores = {key: score for key, score in found.trial.scores.items() if self._is_report or key not in doubted}
        return replace(found.trial, scores=scores)

    def _lacks_scores(self, wanted: Wanted, found: Outcome, earlier: StoredTrial | None) -> bool:
        at_hand = found.trial if self._is_report else earlier
        return not (at_hand and at_hand.scores.keys() >= wanted.measures.keys())

    def _lacks_picture(self, trial: Trial, found: Outcome, has_result: bool) -> bool:
        """It is restored again only for a figure, or where there is no paper and so the pictures are the product."""
        if found.picture or found.states[TIME] == STALE or trial.name not in self._saved:
            return False
        return has_result or trial.name in self._shown or (found.status == "cached" and not self.plan.has_paper)

    def may_restore(self, trial: Trial) -> bool:
        """A report runs no method, and beside recorded scores a user's own methods run alone."""
        request = self.request
        is_left_out = isinstance(trial.method, StoredMethod) or (
            request.recorded and request.own and not trial.method.is_own
        )
        return trial.is_input or (request.action != "report" and not is_left_out)

    def _end(self, job: Job, outcome: Outcome) -> Trial:
        wanted, found = job.wanted, self.outcomes[job.wanted.trial.name]
        new, old = outcome.trial, found.trial
        self.backlog.remove(wanted.trial, new, job.given.observation.picture.size)
        if new is None:  # what cannot run here keeps its scores, and what fails keeps them out of sight
            outcome = found if old and outcome.status == "skipped" else replace(outcome, trial=old)
        elif old:
            if job.is_rerun:
                self._lookup.note_rerun(wanted, old, new.result)
            is_same = old.result == new.result if job.is_rerun else found.states[TIME] != STALE
            if is_same and old.run.id:
                new = new.continuing(old)
            if outcome.status == "cached":
                kept = job.earlier.scores if job.earlier else ()
                states = {key: state for key, state in found.states.items() if key == TIME or key in kept}
                outcome = replace(outcome, status=found.status, states=states)
        self.outcomes[wanted.trial.name] = replace(outcome, trial=wanted.described(new)) if new else outcome
        return wanted.trial

    def _save_originals(self, given: Findings) -> None:
        checksums = given.facts.pixels, given.facts.degraded
        if all(it in self._originals for it in checksums):
            return
        for checksum, image in zip(checksums, (given.input().clean, given.input().observation.picture), strict=True):
            if checksum and image is not None and checksum not in self._originals:
                self._originals[checksum] = self._unfinished / f"{checksum}.png"
                with storing_in(self._unfinished), replacing(self._originals[checksum]) as scratch:
                    scratch.write_bytes(quick_png(np.asarray(displayed(image))))

    def _run_on(self, threads: int) -> Run:
        return Run(digest(self._run_name, platform.node(), threads)[:8], processor(), threads, self._command)

    @cached_property
    def _run_name(self) -> str:
        """The jobs of one sweep are one run, and so is an interrupted run with its continuation."""
        token = _token_of(self.request)
        if not token.is_file():
            with storing_in(self._unfinished), replacing(token) as scratch:
                scratch.write_text(self._command)
        return os.environ.get("CHROMARANK_RUN") or token.read_text()


def _token_of(request: Request) -> Path:
    return request.out / UNFINISHED / f"run-{digest(sorted(set(request.overrides)))}"


def remove_unfinished(request: Request, record: Record, start: float) -> None:
    """Remove the files that this command has used. Only a run also removes those that an older one left.

    Newer ones stay, since another command may share the results folder.
    """
    used = {*record.originals.values(), *(it.picture for it in record.outcomes.values()), _token_of(request)}
    with suppress(OSError):
        for path in list((request.out / UNFINISHED).iterdir()):
            if path in used or (request.action == "run" and path.stat().st_mtime < start):
                path.unlink()
        (request.out / UNFINISHED).rmdir()
