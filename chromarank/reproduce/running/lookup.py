"""Find what is stored of a trial, in the results folder, the cache and the records."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from chromarank.reproduce.planning.trials import Trial
from chromarank.reproduce.running.reuse import Judge, Wanted
from chromarank.reproduce.store.cache import Cache
from chromarank.reproduce.store.entries import CURRENT, STALE, STATES, TIME, Outcome, StoredTrial
from chromarank.reproduce.store.folder import Record


class Lookup:
    """`earlier` is what the results folder holds already, and `recorded` are the folders that the user has named."""

    def __init__(
        self, judge: Judge, cache: Cache | None, earlier: Record, recorded: Sequence[Record], *, is_report: bool
    ) -> None:
        self._judge, self._cache, self._recorded = judge, cache, recorded
        # What the results folder only took from a record serves a report. A run needs that record named again.
        self._earlier = {
            name: outcome if outcome.status == "recorded" else replace(outcome, status="cached")
            for name, outcome in earlier.outcomes.items()
            if is_report or outcome.status != "recorded"
        }

    def in_folders(self, trial: Trial) -> list[Outcome]:
        recorded = (record.outcomes.get(trial.name) for record in self._recorded)
        found = [self._earlier.get(trial.name), *(replace(it, status="recorded") for it in recorded if it)]
        return [outcome for outcome in found if outcome and outcome.trial]

    def best(self, wanted: Wanted) -> Outcome | None:
        """The most valid of the stored trials, with the scores and the picture that others as valid can add."""
        judged = [
            replace(outcome, states=self._judge.states(outcome.trial, wanted), picture=_picture(outcome, wanted))
            for outcome in self._candidates(wanted)
            if outcome.trial
        ]
        if not judged:
            return None
        best, *others = sorted(judged, key=lambda outcome: STATES.index(outcome.states[TIME]))
        for other in others:
            best = self._completed(best, other)
        assert best.trial
        stored = wanted.described(self._judge.confirmed(best.trial, wanted, best.states))
        return Outcome(best.status, stored, states=best.states, picture=best.picture)

    def note_rerun(self, wanted: Wanted, checked: StoredTrial, result: str | None) -> None:
        """Tell the judge which of the stored trials a user's code has just given again."""
        for stored in (checked, *(it.trial for it in self.in_folders(wanted.trial) if it.trial)):
            self._judge.note_rerun(stored, wanted, same=stored.result == result)

    def _candidates(self, wanted: Wanted) -> list[Outcome]:
        """In the order of preference: the results folder, the cache, and the records."""
        found = self.in_folders(wanted.trial)
        if self._cache and wanted.input.pixels and wanted.fingerprint:
            found.append(Outcome("cached", self._cache.trial(wanted.key)))
        return sorted(found, key=lambda outcome: outcome.status == "recorded")

    def _completed(self, best: Outcome, other: Outcome) -> Outcome:
        assert best.trial
        assert other.trial
        result = best.trial.result
        if other.states[TIME] != CURRENT and not (result and other.trial.result == result):
            return best
        if not (self._cache and self._cache.has_result(result)):
            result = other.trial.result or result
        outdone = {key for key in other.trial.scores if best.states.get(key) == STALE}
        scores = {key: score for key, score in best.trial.scores.items() if key not in outdone}
        return replace(best, trial=replace(best.trial, scores=scores, result=result)).joined(other)


def _picture(outcome: Outcome, wanted: Wanted) -> Path | None:
    """A picture was saved in its input's style, so it no longer serves if that has changed."""
    styles = outcome.trial and outcome.trial.input.style, wanted.input.style
    return outcome.picture if None in styles or styles[0] == styles[1] else None
