"""The time that a restoration takes, without what is not its own work."""

import sys
import time
from collections.abc import Callable
from contextlib import nullcontext
from contextvars import ContextVar
from typing import TypeVar

Result = TypeVar("Result")

_overheads: ContextVar[list[float]] = ContextVar("overheads")


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """The result and its wall time, less the time that Numba took to compile or load kernels."""
    overheads: list[float] = []
    events, token = sys.modules.get("numba.core.event"), _overheads.set(overheads)
    start = time.perf_counter()
    try:
        with events.install_timer("numba:compiler_lock", overheads.append) if events else nullcontext():
            result = work()
    finally:
        _overheads.reset(token)
    return result, round(max(time.perf_counter() - start - sum(overheads), 1e-6), 6)


def discount(seconds: float) -> None:
    """Leave these seconds out of the call that is being timed, if one is."""
    _overheads.get([]).append(seconds)


def duration(seconds: float) -> str:
    if seconds < 100:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"
