"""What the terminal says at the end of a run."""

from collections import Counter

from chromarank.reporting.claims.verdicts import claims_sentence
from chromarank.reporting.output import Written
from chromarank.reporting.tables.cells import MIXED_TIMES
from chromarank.reporting.tables.means import MISSED
from chromarank.reporting.tables.scoreboard import Scoreboard
from chromarank.reporting.tables.terminal import show
from chromarank.reproduce.results import Results
from chromarank.runtime.console import messages, output

_MOST_REASONS = 12
_PARTIAL = ("On centre crops", "A partial run", MIXED_TIMES, MISSED)  # without these, a mean would mislead


def summarise(results: Results, written: Written) -> None:
    request = results.plan.request
    if not request.in_sweep:  # a sweep shows one summary of all its jobs
        for sheet in written.summaries:
            show(sheet)
    _list_gaps(results)
    for fault in written.faults:
        messages.print(f"Failed: {fault}", style="red")
    if not request.shard and (scoreboard := Scoreboard.of(results.plan.paper, results.cells)).groups:
        show(scoreboard.sheet())
    if written.claims:
        output.print(claims_sentence(written.claims))
    partial = [line for sheet in written.summaries for line in sheet.remarks if line.startswith(_PARTIAL)]
    for notice in dict.fromkeys([*partial, *results.notices]):
        output.print(notice, style="yellow")
    trials = ", ".join(f"{count} {state}" for state, count in sorted(results.provenance["trials"].items()))
    where = f"The report is {request.out / 'report.html'}, with the tables and figures beside it."
    if request.shard:
        where = f"The results are in {request.out}. Once all shards are done, run without shard= for the report."
    output.print(f"Trials: {trials or 'none'}.", "" if request.in_sweep else where)


def _list_gaps(results: Results) -> None:
    scores = results.scores
    gaps = scores[(scores["gap"] != "") | (scores["status"] == "failed")].drop_duplicates(["trial", "reason"])
    for status, colour in (("skipped", "yellow"), ("failed", "red")):
        reasons = Counter(gaps.loc[gaps["status"] == status, "reason"])
        for reason, count in reasons.most_common(_MOST_REASONS):
            messages.print(f"{status.capitalize()} ({count}): {reason}", style=colour)
        if len(reasons) > _MOST_REASONS:
            messages.print(f"scores.csv has {len(reasons) - _MOST_REASONS} more reasons.")
