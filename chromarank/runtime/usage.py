"""What the networks and the GPU did during one restoration, for whoever stores its trial."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple


class Usage(NamedTuple):
    """Of one call. A method without a network states only the GPU."""

    parameters: int | None = None
    flops: int = 0
    gpu: str = ""  # its name, and empty on the processor
    is_tiled: bool = False  # memory was short, so the network saw less than the whole picture at once


_calls: ContextVar[list[Usage]] = ContextVar("calls")


@contextmanager
def recording() -> Iterator[list[Usage]]:
    token = _calls.set([])
    try:
        yield _calls.get()
    finally:
        _calls.reset(token)


def is_recording() -> bool:
    return _calls.get(None) is not None


def record(*calls: Usage) -> None:
    _calls.get([]).extend(calls)
