"""How a method runs: on how many threads, and on which back end. Neither is one of its parameters."""

import os
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, as_completed
from contextlib import contextmanager
from contextvars import ContextVar, copy_context
from dataclasses import dataclass
from typing import TypeVar

from chromarank.errors import InputError
from chromarank.runtime.blas import single_threaded_blas
from chromarank.runtime.cgroups import core_limit
from chromarank.runtime.iterates import unreported

BACKENDS = ("fast", "reference")

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Execution:
    threads: int
    backend: str


_current: ContextVar[Execution] = ContextVar("execution")
_abandoned: ContextVar[tuple[threading.Event, ...]] = ContextVar("abandoned", default=())  # of each enclosing pool


def available_cores() -> int:
    """Containers and job schedulers may allow fewer than the machine has."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return int(min(cores, core_limit()))


def current() -> Execution:
    return _current.get(None) or Execution(available_cores(), "fast")


@contextmanager
def execution(threads: int | None = None, backend: str = "fast") -> Iterator[None]:
    """Run the block on `threads` cores.

    BLAS keeps to one thread and all parallel work goes through `in_parallel`. So the cores are never oversubscribed,
    and no result depends on their number.
    """
    if backend not in BACKENDS:
        raise InputError(f"unknown backend {backend!r}; choose from {', '.join(BACKENDS)}")
    if threads is not None and (isinstance(threads, bool) or not isinstance(threads, int) or threads < 1):
        raise InputError(f"threads must be a whole number of 1 or more, not {threads!r}")
    import scipy.linalg  # noqa: F401  (SciPy has a BLAS of its own, and only one that is loaded can be limited)

    token = _current.set(Execution(threads or available_cores(), backend))
    try:
        with single_threaded_blas():
            yield
    finally:
        _current.reset(token)


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Yield `work(item)` in order. Few results are in flight at once, which bounds memory and the wait on Ctrl-C."""
    threads, items = current().threads, _while_wanted(items)
    if threads == 1:
        yield from map(work, items)
        return
    pending: deque[Future[Result]] = deque()
    with _pool(work, threads, 1) as submit:
        for item in items:
            pending.append(submit(item))
            if len(pending) > 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


def side_by_side(work: Callable[[Item], object], items: Iterable[Item], at_once: int, threads: int) -> Iterator[Item]:
    """For long jobs, each with threads of its own: yield every item as `work(item)` ends."""
    with _pool(work, at_once, threads) as submit:
        jobs = {submit(item): item for item in items}
        for job in as_completed(jobs):
            job.result()
            yield jobs[job]


@contextmanager
def _pool(work: Callable[[Item], Result], size: int, threads: int) -> Iterator[Callable[[Item], Future[Result]]]:
    """Each job sees the caller's context, but for its threads, and reports no iterates."""
    pool, abandoned = ThreadPoolExecutor(size), threading.Event()

    def job(item: Item) -> Result:
        _current.set(Execution(threads, current().backend))
        _abandoned.set((*_abandoned.get(), abandoned))
        with unreported(), single_threaded_blas():
            return work(item)

    try:
        yield lambda item: pool.submit(copy_context().run, job, item)
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)


def _while_wanted(items: Iterable[Item]) -> Iterator[Item]:
    """Ctrl-C reaches only the main thread. This passes it on to a job that has parallel work of its own."""
    for item in items:
        if any(event.is_set() for event in _abandoned.get()):
            raise KeyboardInterrupt
        yield item
