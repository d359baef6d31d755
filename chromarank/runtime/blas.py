"""Keep BLAS to one thread while a method runs, and leave it as it was found.

Some builds have one limit for the whole process, which overlapping calls must share. Others, such as MKL and those on
OpenMP, have one for each thread. A limit that is set from a short-lived thread reaches only the first kind. Whatever a
thread then still finds above one is of the second kind, and that thread sets and restores it for itself.
"""

import functools
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

from threadpoolctl import ThreadpoolController

Limits = list[tuple[Any, int]]  # libraries with their numbers of threads

_lock = threading.Lock()
_users = 0
_process_wide: Limits = []  # as the first of the present users found them


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    global _users
    with _lock:
        if not _users:
            _in_new_thread(lambda: _process_wide.extend(_limit()))
        _users += 1
        of_this_thread = _limit()
    try:
        yield
    finally:
        with _lock:
            _restore(of_this_thread)
            _users -= 1
            if not _users:
                _in_new_thread(lambda: _restore(_process_wide))


def _limit() -> Limits:
    found = [(each, threads) for each in _libraries(len(sys.modules)) if (threads := each.get_num_threads() or 1) > 1]
    for library, _ in found:
        library.set_num_threads(1)
    return found


def _restore(limits: Limits) -> None:
    while limits:
        library, threads = limits.pop()
        library.set_num_threads(threads)


def _in_new_thread(action: Callable[[], None]) -> None:
    thread = threading.Thread(target=action)
    thread.start()
    thread.join()


@functools.lru_cache(maxsize=1)
def _libraries(_modules: int) -> list[Any]:
    """Finding them takes milliseconds, so it is repeated only after an import."""
    return list(ThreadpoolController().select(user_api="blas").lib_controllers)
