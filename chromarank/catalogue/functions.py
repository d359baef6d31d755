"""The function that a config names: how it is called, and a fingerprint of the code behind it."""

import functools
import importlib
import inspect
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

from chromarank.catalogue.importing import arguments_of, call_in_working_folder, is_checkpoint, is_network, user_module
from chromarank.catalogue.worker import Needs, Worker
from chromarank.errors import InputError
from chromarank.storage.digest import digest
from chromarank.storage.fingerprint import source_fingerprint

_workers: ContextVar[dict[str, Worker]] = ContextVar("workers")


@contextmanager
def isolating() -> Iterator[None]:
    """Within this block, each module of a user's code is called in a process of its own."""
    workers: dict[str, Worker] = {}
    token, interrupted = _workers.set(workers), True
    try:
        yield
        interrupted = False
    finally:
        _workers.reset(token)
        for worker in workers.values():
            worker.close(at_once=interrupted)


@dataclass(frozen=True)
class Function:
    """`package.module.function`, `module:function`, `file.py:function` or `net.pth`. It is imported only if needed."""

    address: str

    @property
    def place(self) -> str:
        if is_checkpoint(self.address):
            return self.address
        return self.address.rpartition(":" if ":" in self.address else ".")[0]

    @property
    def name(self) -> str:
        return self.address[len(self.place) :].lstrip(":.")

    @property
    def is_ours(self) -> bool:
        return self.place.startswith("chromarank.") and not (self.place.endswith(".py") or is_checkpoint(self.place))

    def load(self) -> Callable[..., Any]:
        """The function itself, in this process."""
        if not self.is_ours:
            module = user_module(self.place)
            return functools.wraps(module.function(self.name))(functools.partial(module.call, self.name))
        try:
            function: Callable[..., Any] = getattr(importlib.import_module(self.place), self.name)
        except (ModuleNotFoundError, AttributeError) as error:
            raise InputError(f"cannot import {self.address}: {error}") from error
        return function

    def callable(self) -> Callable[..., Any]:
        """The function, or within `isolating` a stand-in that calls a user's in its worker."""
        if worker := self._worker():
            worker.arguments(self.name)
            return functools.partial(worker.call, self.name)
        return self.load()

    def arguments(self) -> dict[str, str]:
        if self.is_ours:
            return _our_arguments(self.load())
        return worker.arguments(self.name) if (worker := self._worker()) else arguments_of(self.load())

    def is_network(self) -> bool:
        worker = self._worker()
        return worker.is_network(self.name) if worker else is_network(inspect.unwrap(self.load()))

    def fingerprint(self) -> str:
        """Changes with its module, and with the modules of this package or of the user that it imports."""
        if self.is_ours:
            return _our_fingerprint(self.place, self.name)
        return digest(self.name, (self._worker() or user_module(self.place)).fingerprint)

    def needs(self) -> Needs | None:
        """What the first call in its worker took, or None before that call."""
        return worker.needs.get(self.name) if (worker := self._worker()) else None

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
        return functools.partial(call_in_working_folder, self.function)

    def fingerprint(self) -> str:
        return self.token

    def needs(self) -> Needs:
        return Needs(0, runs_alone=True)

    def _worker(self) -> None:
        return None


_our_arguments = functools.cache(arguments_of)


@functools.cache
def _our_fingerprint(module: str, name: str) -> str:
    return digest(name, source_fingerprint(module))
