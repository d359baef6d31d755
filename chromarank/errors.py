"""The errors that reach a user as one line, without a traceback."""

import difflib
import traceback
from collections.abc import Iterable
from pathlib import Path


class InputError(ValueError):
    """An argument, a config or a file is wrong. The message names the cause."""


class NotApplicableError(InputError):
    """The request is sound but has no meaning or cannot be met here, so a run skips it with this reason."""


class UnavailableError(NotApplicableError):
    """This machine lacks a package, a file or memory. That may change, so it is never stored in place of a score."""


class UserCodeError(Exception):
    """A user's function went wrong. The message says what it did, as in `crashed with SIGSEGV`."""


def unknown(kind: str, name: object, valid: Iterable[object]) -> InputError:
    """The error for a name that does not exist."""
    names = list(dict.fromkeys(map(str, valid)))
    close = difflib.get_close_matches(str(name), names, n=1, cutoff=0.75)
    guess = f" (did you mean {close[0]}?)" if close else ""
    return InputError(f"unknown {kind} {name!r}{guess}; choose from: {', '.join(names) or 'there are none'}")


def explained(error: BaseException, who: str) -> str:
    """One line. An unforeseen error says who raised it, and where."""
    text = " ".join(str(error).split())
    if isinstance(error, InputError):
        return text
    if isinstance(error, UserCodeError):
        return f"{who} {text}".strip()
    frames = traceback.extract_tb(error.__traceback__)
    frame = ([each for each in frames if "-packages" not in each.filename] or frames)[-1]
    return f"{who} raised {type(error).__name__}: {text} ({Path(frame.filename).name}, line {frame.lineno})".strip()


def install_command(extra: str) -> str:
    """The package is installed from a clone, and the quotes keep a shell from expanding the brackets."""
    return f'pip install ".[{extra}]" in chromarank\'s folder'
