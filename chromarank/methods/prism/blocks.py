"""A large image as overlapping blocks, each restored on its own, so that the working memory is bounded."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.runtime.execution import current, in_parallel

_SAMPLES, _SHORTEST = 3 * 2**20, 256  # the most that a block holds, and the side that it may have even so
_MARGIN = 32

Region = tuple[slice, ...]  # rows and columns


def blockwise(restore: Callable[[Region], Image], result: Image, share: float = 1) -> None:
    """Fill `result` with blocks that depend only on its shape. Threads share them if there are enough, or else tiles.

    A block holds up to `share` of the usual number of samples.
    """
    longest = max(math.isqrt(int(share * _SAMPLES) // result.shape[2]), _SHORTEST)
    blocks = list(itertools.product(*(_cut(length, longest) for length in result.shape[:2])))

    def work(block: Region) -> Image:
        rows, columns = (
            slice(max(span.start - _MARGIN, 0), min(span.stop + _MARGIN, length))
            for span, length in zip(block, result.shape, strict=False)
        )
        top, left = block[0].start - rows.start, block[1].start - columns.start
        return restore((rows, columns))[top : block[0].stop - rows.start, left : block[1].stop - columns.start]

    each = in_parallel if len(blocks) >= 2 * current().threads else map
    for block, restored in zip(blocks, each(work, blocks), strict=True):
        result[block] = restored


def _cut(length: int, longest: int) -> list[slice]:
    edges = np.linspace(0, length, math.ceil(length / longest) + 1).astype(int)
    return [slice(start, stop) for start, stop in itertools.pairwise(edges)]
