"""What `photos=` does, and what it says meanwhile."""

from collections import defaultdict
from contextlib import nullcontext
from pathlib import Path

from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from chromarank.catalogue.methods import Method
from chromarank.errors import InputError
from chromarank.photographs.job import Job, Outcome
from chromarank.photographs.page import summary, write_page
from chromarank.runtime.console import messages, output

_MOST_NAMED = 3


def clean_photographs(source: Path, out: Path, method: Method, strength: float) -> list[Outcome]:
    job, outcomes = Job(source, out, method, strength), []
    wanted = {each.name for each in job.photographs}
    columns = BarColumn(), MofNCompleteColumn(), TimeRemainingColumn()
    bar = Progress(*columns, console=messages, transient=True, speed_estimate_period=600)
    with job.ledger.held():
        with bar if messages.is_terminal else nullcontext():
            task = bar.add_task("", total=len(wanted))
            for outcome in job.outcomes():
                outcomes.append(outcome)
                bar.advance(task, outcome.name in wanted)
                if outcome.status == "failed":
                    messages.print(_printable(f"Failed {outcome.name}: {outcome.reason}"), style="red")
                elif outcome.status == "cleaned" and not messages.is_terminal:
                    messages.print(_printable(f"{bar.tasks[0].completed:g}/{len(wanted)} {outcome.name}"))
        _show_reasons(outcomes)
        output.print(f"{summary(outcomes)}.")
        try:
            page = write_page(job.ledger, outcomes)
        except OSError as error:
            raise InputError(f"cannot write the page in {out}: {error.strerror}") from error
    output.print(_printable(f"The results are in {out}, and {page} shows them before and after."))
    return outcomes


def _show_reasons(outcomes: list[Outcome]) -> None:
    """One line for all the files that share a reason."""
    groups = defaultdict(list)
    for outcome in outcomes:
        if outcome.reason and outcome.status != "failed":
            groups[outcome.status, outcome.reason].append(outcome.name)
    for (status, reason), names in sorted(groups.items()):
        more = f" and {len(names) - _MOST_NAMED} more" if len(names) > _MOST_NAMED else ""
        line = f"{status.capitalize()} {', '.join(names[:_MOST_NAMED])}{more}: {reason}"
        messages.print(_printable(line), style="yellow")


def _printable(text: str) -> str:
    """A file's name may hold control codes, or bytes of no encoding."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
