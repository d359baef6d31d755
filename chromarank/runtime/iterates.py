"""How an iterative method shows its progress to whoever listens, with no argument for the purpose.

>>> @iterative
... def halve(image):
...     for _ in range(2):
...         image = image / 2
...         report(image)
...     return image
>>> import numpy as np
>>> with listening(print):
...     result = halve(np.array([8.0]))
1 [4.]
2 [2.]
"""

import itertools
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

import numpy as np

from chromarank.imaging.arrays import Image

Callback = Callable[[int, Image], object]
Function = TypeVar("Function", bound=Callable[..., Any])

_listener: ContextVar[Callable[[Image], object] | None] = ContextVar("listener", default=None)


def iterative(method: Function) -> Function:
    """Mark a method that reports, so that a callback on any other can be refused before the work starts."""
    vars(method)["iterative"] = True
    return method


def is_iterative(method: Callable[..., Any]) -> bool:
    return getattr(method, "iterative", False) is True


def report(estimate: Image | Callable[[], Image]) -> None:
    """End an iteration with what the method would return if it stopped here, or with a function that makes that."""
    if listener := _listener.get():
        with unreported():  # the listener may itself restore something
            listener(estimate() if callable(estimate) else estimate)


def has_listener() -> bool:
    return _listener.get() is not None


def listening(callback: Callback | None) -> AbstractContextManager[None]:
    """Within the block, call `callback(iteration, estimate)` at each report. It counts from 1, and gets a copy."""
    if callback is None:
        return unreported()
    counter = itertools.count(1)
    return _reporting_to(lambda estimate: callback(next(counter), np.array(estimate, np.float64, order="C")))


def unreported() -> AbstractContextManager[None]:
    """For an inner loop, whose iterates are not the method's."""
    return _reporting_to(None)


def reported_as(convert: Callable[[Image], Image]) -> AbstractContextManager[None]:
    """For a loop in another colour space, scale or layout: `convert` takes its iterates to the image's own."""
    listener = _listener.get()
    return _reporting_to(None if listener is None else lambda estimate: listener(convert(estimate)))


@contextmanager
def _reporting_to(listener: Callable[[Image], object] | None) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)
