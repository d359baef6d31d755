"""Block matching with every patch as a key."""

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.methods.baselines.shared.patches import batches
from chromarank.methods.engine.matching import Matches, match
from chromarank.runtime.execution import in_parallel

_BAND = 64  # rows of keys


def match_everywhere(image: Image, *, side: int, radius: int, count: int) -> Matches:
    rows, columns = (np.arange(length - side + 1) for length in image.shape)
    bands = in_parallel(
        lambda band: match(image, rows[band], columns, side=side, radius=radius, count=count), batches(len(rows), _BAND)
    )
    return Matches(*map(np.concatenate, zip(*bands, strict=True)))
