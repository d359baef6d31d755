"""Worker processes: how they start, get their work, and end with the command that started them."""

import functools
import gc
import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import uuid
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import copy_context
from typing import Any

import psutil

from chromarank.runtime.fork_server import act_as_if_new

_SECONDS_BETWEEN_CHECKS = 0.25

is_worker = False


class Pool:
    """Processes that joblib starts when they are first needed, or whatever back end the user has given joblib."""

    def __init__(self) -> None:
        self._name = uuid.uuid4().hex  # so that joblib reuses no process that holds an earlier run's code or weights
        self.was_used = False

    @property
    def is_external(self) -> bool:
        """Whether the user has put another back end behind joblib, such as Dask."""
        if "joblib" not in sys.modules:
            return False
        backend, _ = sys.modules["joblib"].parallel.get_active_backend()
        return type(backend).__module__ != "joblib._parallel_backends"

    def finished(self, tasks: Iterable[bytes], workers: int) -> Iterator[Any]:
        """Call each pickled function, and yield the results as they come. Tasks are drawn only as they are needed."""
        import joblib

        self.was_used = not self.is_external
        local = {
            "backend": "loky",
            "max_nbytes": None,
            "initializer": _start_pool_worker,
            "initargs": (os.getpid(), max(1, joblib.cpu_count() // workers), self._name),
        }
        parallel = joblib.Parallel(
            workers, return_as="generator_unordered", batch_size=1, **local if self.was_used else {}
        )
        # joblib draws the tasks in a thread of its own, which would not see this thread's context.
        draw = functools.partial(copy_context().run, next, iter(tasks), None)
        with warnings.catch_warnings():  # it starts a worker anew after its memory has grown, which is harmless
            warnings.filterwarnings("ignore", "A worker stopped|.*tasks.*cancelled", UserWarning)
            yield from parallel(joblib.delayed(_call)(task) for task in iter(draw, None))


@contextmanager
def process_pool() -> Iterator[Pool]:
    pool, interrupted = Pool(), True
    try:
        yield pool
        interrupted = False
    finally:
        if pool.was_used:
            from joblib.externals.loky import get_reusable_executor

            get_reusable_executor(reuse=True).shutdown(kill_workers=interrupted)


def _call(task: bytes) -> Any:
    function: Callable[[], Any] = pickle.loads(task)
    return function()


def _start_pool_worker(parent: int, threads: int, _name: str) -> None:
    if multiprocessing.get_start_method() == "forkserver":
        act_as_if_new()
        for library in ("OMP", "MKL", "NUMBA"):  # as joblib limits a new process
            os.environ.setdefault(f"{library}_NUM_THREADS", str(threads))
    start_worker(parent)


def start_worker(parent: int) -> None:
    """Prepare a process that may call a user's code. Its parent handles Ctrl-C, and owns the standard output."""
    global is_worker
    is_worker = True
    gc.freeze()  # the libraries make many objects, and looking among them for garbage finds none
    gc.set_threshold(50_000)
    sys.dont_write_bytecode = True  # bytecode misses an edit of the same size within one second
    multiprocessing.set_start_method(None, force=True)  # joblib's own could not import a user's file
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    end_with(parent)


@functools.cache
def end_with(parent: int) -> None:
    """End this process, and all that it has started, once the process with this id is gone, even by SIGKILL."""

    def watch() -> None:
        with suppress(psutil.NoSuchProcess):
            process = psutil.Process(parent)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(_SECONDS_BETWEEN_CHECKS)
        for child in psutil.Process().children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


def peak_memory() -> int:
    """The most that this process has held so far, in bytes."""
    if sys.platform == "win32":
        return int(psutil.Process().memory_info().peak_wset)
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
