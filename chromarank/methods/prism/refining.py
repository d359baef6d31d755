"""One pass over an image whose noise is white, with a deviation of 1: match, filter every group, and aggregate."""

import numpy as np
from scipy.ndimage import convolve1d

from chromarank.core.arrays import Image
from chromarank.core.execution import current, in_parallel
from chromarank.methods.engine.groups import Sums
from chromarank.methods.engine.matching import match
from chromarank.methods.engine.passes import Passes, Tile
from chromarank.methods.prism import fast, reference
from chromarank.methods.prism.stage import Stage


def refine(noisy: Image, pilot: Image, stage: Stage) -> Image:
    filter_tile = fast.filter_tile if current().backend == "fast" else reference.filter_tile
    tiles = Passes(noisy, None, side=stage.patch_size, step=stage.step, radius=stage.radius).tiles  # type: ignore[arg-type]

    def work(tile: Tile) -> Sums:
        y, p = noisy[tile.region], pilot[tile.region]
        guide = p + stage.blend * (y - p)  # matching on the pilot alone gathers patches that share its errors
        matches = match(guide, tile.rows, tile.columns, side=stage.patch_size, radius=stage.radius, count=stage.members)
        return filter_tile(y, p, matches.corners, stage)

    total, cover = np.zeros_like(noisy), np.zeros_like(noisy[..., 0])
    for tile, sums in zip(tiles, in_parallel(work, tiles), strict=True):
        total[tile.region] += sums.total
        cover[tile.region] += sums.cover
    for axis in (0, 1):  # from each corner to its whole patch
        cover = convolve1d(cover, stage.window, axis, mode="constant", origin=-(stage.patch_size // 2))
    total /= cover[..., None]
    return total
