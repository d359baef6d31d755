"""The function that a config names: how it is called, and a fingerprint of the code behind it."""

import functools
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from chromarank.catalogue.importing import arguments_of, function_of, import_ours, import_place
from chromarank.catalogue.worker import Files, Worker, staying_put
from chromarank.storage.digest import digest
from chromarank.storage.fingerprint import source_fingerprint

_workers: ContextVar[dict[str, Worker]] = ContextVar("workers")


@contextmanager
def isolating() -> Iterator[None]:
    """Within this block, each module of a user's code is called in a process of its own."""
    workers: dict[str, Worker] = {}
    token = _workers.set(workers)
    try:
        yield
    finally:
        _workers.reset(token)
        for worker in workers.values():
            worker.close()


@dataclass(frozen=True)
class Function:
    """`package.module.function`, `module:function` or `file.py:function`. Nothing is imported before it is needed."""

    address: str

    @property
    def place(self) -> str:
        return self.address.rpartition(":" if ":" in self.address else ".")[0]

    @property
    def name(self) -> str:
        return self.address[len(self.place) :].lstrip(":.")

    @property
    def is_ours(self) -> bool:
        return self.place.startswith("chromarank.") and not self.place.endswith(".py")

    def load(self) -> Callable[..., Any]:
        """The function itself, in this process."""
        module = import_ours(self.place) if self.is_ours else import_place(self.place)
        return function_of(module, self.place, self.name)

    def callable(self) -> Callable[..., Any]:
        """The function, or within `isolating` a stand-in that calls a user's in its worker."""
        if worker := self._worker():
            worker.arguments(self.name)
            return functools.partial(worker.call, self.name)
        return self.load()

    def arguments(self) -> dict[str, str]:
        return worker.arguments(self.name) if (worker := self._worker()) else _arguments(self.load())

    def fingerprint(self) -> str:
        """Changes with its module, and with all that importing it loads of this package's or the user's files."""
        if self.is_ours:
            return _our_fingerprint(self.place, self.name)
        if worker := self._worker():
            return digest(self.name, worker.fingerprint)
        with isolating():
            return self.fingerprint()

    def files(self) -> Files:
        """What its calls have loaded besides."""
        return worker.files if (worker := self._worker()) else {}

    def _worker(self) -> Worker | None:
        if self.is_ours or (workers := _workers.get(None)) is None:
            return None
        if self.place not in workers:
            workers[self.place] = Worker(self.place)
        return workers[self.place]


@dataclass(frozen=True)
class GivenFunction(Function):
    """One that a program hands over. What it depends on cannot be known, so no later run has its fingerprint."""

    function: Callable[..., Any]
    token: str = field(default_factory=lambda: uuid.uuid4().hex)

    @property
    def is_ours(self) -> bool:
        return False

    def load(self) -> Callable[..., Any]:
        return self.function

    def callable(self) -> Callable[..., Any]:
        return functools.partial(staying_put, self.function)

    def arguments(self) -> dict[str, str]:
        return arguments_of(self.function)

    def fingerprint(self) -> str:
        return self.token

    def _worker(self) -> None:
        return None


_arguments = functools.lru_cache(maxsize=256)(arguments_of)


@functools.cache
def _our_fingerprint(module: str, name: str) -> str:
    return digest(name, source_fingerprint(module))
