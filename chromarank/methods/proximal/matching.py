"""Block matching, on the back end that is in use."""

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.imaging.tensors import namespace, with_channels
from chromarank.kernels import matching as compiled
from chromarank.patches.arrays import Indices, Samples
from chromarank.patches.matching import Matches, OtherImage, Search, find_nearest
from chromarank.patches.tiles import batches
from chromarank.runtime.execution import current, in_parallel

_BAND = 64  # rows of keys


def match(
    image: Samples,
    rows: Indices,
    columns: Indices,
    *,
    side: int,
    radius: int,
    count: int,
    among: OtherImage | None = None,
) -> Matches:
    """Match the keys at `rows` x `columns`, which ascend. `count` is cut to the candidates that a corner key has."""
    other, centres = (among.image, (among.rows, among.columns)) if among else (image, (rows, columns))
    height, width = other.shape[:2]
    radius = min(radius, max(height, width) - side)
    size = rows.size * columns.size, min(count, (min(radius, height - side) + 1) * (min(radius, width - side) + 1))
    xp = namespace(image)
    matches = Matches(*(xp.empty(size, dtype=dtype, device=image.device) for dtype in (xp.int32, xp.float32)))
    rows, columns, centre_rows, centre_columns = (np.array(axis, np.int64) for axis in (rows, columns, *centres))
    search = Search(rows, columns, centre_rows, centre_columns, int(side), int(radius), height, width, among is None)
    keys, candidates = (xp.moveaxis(with_channels(each), 2, 0) for each in (image, other))
    (compiled.find_nearest if current().backend == "fast" else find_nearest)(keys, candidates, search, matches)
    return matches


def match_everywhere(image: Image, *, side: int, radius: int, count: int) -> Matches:
    """Match with every patch as a key."""
    rows, columns = (np.arange(length - side + 1) for length in image.shape)
    bands = in_parallel(
        lambda band: match(image, rows[band], columns, side=side, radius=radius, count=count), batches(len(rows), _BAND)
    )
    return Matches(*map(np.concatenate, zip(*bands, strict=True)))
