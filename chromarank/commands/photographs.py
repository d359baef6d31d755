"""The command `photos=`: which keys it takes, and what it says while it cleans."""

from collections import defaultdict
from contextlib import nullcontext
from pathlib import Path

import pandas as pd
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

from chromarank.catalogue.methods import OWN, Method
from chromarank.errors import InputError
from chromarank.photographs.job import Job, Outcome
from chromarank.photographs.page import summary, write_page
from chromarank.reproduce.config.request import Request
from chromarank.runtime.console import messages, output
from chromarank.wording import abridged

_KEYS = ("photos", "out", "strength", "method", "threads", "backend", "device")
_IMPLIED = ("degradation=real", "action=run")


def clean(photos: Path, request: Request) -> pd.DataFrame:
    """A row for each file."""
    keys = [line.partition("=")[0].lstrip("+~") for line in request.overrides if line not in _IMPLIED]
    keys += ["own"] if request.own else []  # a Python caller gives it as an argument
    if idle := [key for key in keys if key.partition(".")[0] not in _KEYS]:
        raise InputError(f"{idle[0]} has no meaning with photos=, which takes {', '.join(_KEYS[1:])} and method.NAME")
    if request.choices["method"] == OWN:
        raise InputError("photos= takes a method of your own once it has a YAML file; see docs/own-method.md")
    method = Method.named(request.choices["method"], request.library).changed(request.parameters_of("method"))
    outcomes = clean_photographs(photos, request.out, method, request.strength)
    rows = [(it.name, it.status, it.reason, str(request.out / it.record.name) if it.record else "") for it in outcomes]
    return pd.DataFrame(rows, columns=["image", "status", "reason", "result"])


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
                bar.advance(task, 1 if outcome.name in wanted else 0)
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
        messages.print(_printable(f"{status.capitalize()} {abridged(names, 3)}: {reason}"), style="yellow")


def _printable(text: str) -> str:
    """A file's name may hold control codes, or bytes of no encoding."""
    return "".join(letter if letter.isprintable() else "?" for letter in text)
