"""How a method runs: on how many threads, with which back end, and on which device. None is one of its parameters."""

import functools
import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, replace
from typing import TypeVar

from chromarank.errors import InputError
from chromarank.runtime.blas import single_threaded_blas
from chromarank.runtime.cgroups import core_limit
from chromarank.runtime.devices import checked_device
from chromarank.runtime.iterates import unreported

BACKENDS = ("fast", "reference")

Item = TypeVar("Item")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Execution:
    threads: int
    backend: str
    device: str = "auto"  # `devices.torch_device` resolves it


_current: ContextVar[Execution] = ContextVar("execution")
_pool: ContextVar[ThreadPoolExecutor] = ContextVar("pool")  # lasts for a block, as threads are slow to start


def available_cores() -> int:
    """Containers and job schedulers may allow fewer than the machine has."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return int(min(cores, core_limit()))


def current() -> Execution:
    return _current.get(None) or Execution(available_cores(), "fast")


@contextmanager
def execution(threads: int | None = None, backend: str = "fast", device: str | None = None) -> Iterator[None]:
    """Run the block on `threads` cores. Without a `device`, it keeps that of the block around it.

    BLAS keeps to one thread and all parallel work goes through `in_parallel`. So the cores are never oversubscribed,
    and no result depends on their number.
    """
    if backend not in BACKENDS:
        raise InputError(f"unknown backend {backend!r}; choose from {', '.join(BACKENDS)}")
    if threads is not None and (isinstance(threads, bool) or not isinstance(threads, int) or threads < 1):
        raise InputError(f"threads must be a whole number of 1 or more, not {threads!r}")
    device = current().device if device is None else checked_device(device)
    import scipy.linalg  # noqa: F401  (SciPy has a BLAS of its own, and only one that is loaded can be limited)

    _keep_freed_memory()
    token = _current.set(Execution(threads or available_cores(), backend, device))
    pool_token = _pool.set(ThreadPoolExecutor(current().threads))
    try:
        with single_threaded_blas(), _pool.get():
            yield
    finally:
        _pool.reset(pool_token)
        _current.reset(token)


@functools.cache
def _keep_freed_memory() -> None:
    """glibc hands freed arrays back to the system, and getting their pages again takes a sixth of NumPy's time.

    Once it has seen a block of nearly 32 MB freed, it keeps up to twice as much. The block is never touched.
    """
    bytes(31 << 20)


def in_parallel(work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
    """Yield `work(item)` in order. Few results are in flight at once, which bounds memory and the wait on Ctrl-C.

    Each call sees the caller's context, but has one thread and reports no iterates.
    """
    if (threads := current().threads) == 1:
        yield from map(work, items)
        return

    def job(item: Item) -> Result:
        _current.set(replace(current(), threads=1))
        with unreported(), single_threaded_blas():
            return work(item)

    pending: deque[Future[Result]] = deque()
    with nullcontext(_pool.get()) if _pool.get(None) else ThreadPoolExecutor(threads) as pool:
        try:
            for item in items:
                pending.append(pool.submit(copy_context().run, job, item))
                if len(pending) > 2 * threads:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            wait([future for future in pending if not future.cancel()])
