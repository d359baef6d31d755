"""The time that a restoration takes, without what is not its own work."""

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TypeVar

Result = TypeVar("Result")

_overheads: ContextVar[list[float]] = ContextVar("overheads")


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """The result and its wall time, less the time that Numba took to compile or load kernels."""
    overheads: list[float] = []
    token, start = _overheads.set(overheads), time.perf_counter()
    try:
        with _without_compiling(overheads):
            result = work()
    finally:
        _overheads.reset(token)
    return result, round(max(time.perf_counter() - start - sum(overheads), 1e-6), 6)


@contextmanager
def _without_compiling(overheads: list[float]) -> Iterator[None]:
    if not (events := sys.modules.get("numba.core.event")):
        yield
        return
    timer = events.TimingListener()
    notify = timer.notify
    timer.notify = lambda event: _overheads.get(None) is overheads and notify(event)  # not for another trial's threads
    with events.install_listener("numba:compiler_lock", timer):
        yield
    overheads += [timer.duration] if timer.done else []


def discount(seconds: float) -> None:
    """Leave these seconds out of the call that is being timed, if one is."""
    _overheads.get([]).append(seconds)


@contextmanager
def untimed() -> Iterator[None]:
    """Leave this block out of the call that is being timed, if one is."""
    token, start = _overheads.set([]), time.perf_counter()
    try:
        yield
    finally:
        _overheads.reset(token)
        discount(time.perf_counter() - start)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
