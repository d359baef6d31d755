"""A large image as overlapping blocks, each restored on its own, so that the working memory is bounded."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.runtime.execution import current, in_parallel

_SAMPLES, _SHORTEST = 3 * 2**20, 256  # the most that a block holds, and the side that it may have even so
_MARGIN = 32


def blockwise(restore: Callable[[Image], Image], image: Image) -> Image:
    """Restore blocks that depend only on the image's shape. Threads share them if there are enough, or else tiles."""
    longest = max(math.isqrt(_SAMPLES // image.shape[2]), _SHORTEST)
    blocks = list(itertools.product(*(_cut(length, longest) for length in image.shape[:2])))
    result = np.empty_like(image)

    def work(block: tuple[slice, ...]) -> None:
        rows, columns = (slice(max(span.start - _MARGIN, 0), span.stop + _MARGIN) for span in block)
        kept, restored = result[block], restore(image[rows, columns])
        top, left = block[0].start - rows.start, block[1].start - columns.start
        kept[:] = restored[top : top + len(kept), left : left + kept.shape[1]]

    list((in_parallel if len(blocks) >= 2 * current().threads else map)(work, blocks))
    return result


def _cut(length: int, longest: int) -> list[slice]:
    edges = np.linspace(0, length, math.ceil(length / longest) + 1).astype(int)
    return [slice(start, stop) for start, stop in itertools.pairwise(edges)]
