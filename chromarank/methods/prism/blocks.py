"""A large image as overlapping blocks, each restored on its own, so that the working memory is bounded."""

import itertools
import math
from collections.abc import Callable

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.imaging.tensors import AnyArray, namespace
from chromarank.runtime.execution import current, in_parallel

_SAMPLES, _SHORTEST = 3 * 2**20, 256  # the most that a block holds, and the side that it may have even so
_MARGIN = 32


def blockwise(restore: Callable[[Image], Image], image: Image) -> AnyArray:
    """Restore blocks that depend only on the image's shape. Threads share them if there are enough, or else tiles."""
    longest = max(math.isqrt(_SAMPLES // image.shape[2]), _SHORTEST)
    blocks = list(itertools.product(*(_cut(length, longest) for length in image.shape[:2])))

    def work(block: tuple[slice, ...]) -> Image:
        rows, columns = (slice(max(span.start - _MARGIN, 0), span.stop + _MARGIN) for span in block)
        top, left = block[0].start - rows.start, block[1].start - columns.start
        return restore(image[rows, columns])[top : block[0].stop - rows.start, left : block[1].stop - columns.start]

    result, each = namespace(image).empty_like(image), in_parallel if len(blocks) >= 2 * current().threads else map
    for block, restored in zip(blocks, each(work, blocks), strict=True):
        result[block] = restored
    return result


def _cut(length: int, longest: int) -> list[slice]:
    edges = np.linspace(0, length, math.ceil(length / longest) + 1).astype(int)
    return [slice(start, stop) for start, stop in itertools.pairwise(edges)]
