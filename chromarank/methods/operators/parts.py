"""Iterating on independent parts of an image at once."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence

from chromarank.imaging.arrays import Image
from chromarank.methods.operators.planes import Floats
from chromarank.runtime.execution import in_parallel
from chromarank.runtime.iterates import is_heard, report


def solve_apart(parts: Sequence[Iterator[Floats]], join: Callable[[list[Floats]], Image]) -> Image:
    """Join the last iterates of the parts, each of which yields at least one.

    They run freely, unless the iterates are listened to. Then they keep step, and one that ends early waits.
    """
    if not is_heard():
        return join(list(in_parallel(lambda part: deque(part, maxlen=1)[0], parts)))
    latest: dict[int, Floats] = {}
    while True:
        steps = enumerate(in_parallel(lambda part: next(part, None), parts))
        moved = {number: iterate for number, iterate in steps if iterate is not None}
        if not moved:
            return join(list(latest.values()))
        latest |= moved
        report(join(list(latest.values())))
