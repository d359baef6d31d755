"""Apply a network to a picture in overlapping tiles."""

import itertools
from collections.abc import Callable

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.runtime.execution import in_parallel


def in_tiles(apply: Callable[[Image], Image], image: Image, side: int, margin: int, *, at_once: bool) -> Image:
    """Each tile is seen with a margin, which is then dropped. `apply` may enlarge by a whole factor.

    Tiles that are done `at_once` get one thread each, so the result does not depend on the number of threads.
    """

    def tile(corner: tuple[int, ...]) -> Image:
        top, left = corner
        above, before = min(top, margin), min(left, margin)
        window = image[top - above : top + side + margin, left - before : left + side + margin]
        output = apply(window)
        factor = len(output) // len(window)
        return output[above * factor :, before * factor :][: side * factor, : side * factor]

    tops, lefts = (range(0, length, side) for length in image.shape[:2])
    tiles = list((in_parallel if at_once else map)(tile, itertools.product(tops, lefts)))
    rows = [np.hstack(tiles[start : start + len(lefts)]) for start in range(0, len(tiles), len(lefts))]
    return np.vstack(rows, dtype=np.float64)
