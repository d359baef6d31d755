"""The steps at one scale. The image's first channel is its strongest, and its noise is white, with a deviation of 1."""

import math

import numpy as np
from scipy.ndimage import convolve1d

from chromarank.imaging.arrays import Image
from chromarank.methods.baselines.collaborative.filtering import run_stage
from chromarank.methods.baselines.collaborative.stage import Stage as Thresholding
from chromarank.methods.engine.groups import Sums
from chromarank.methods.engine.matching import match
from chromarank.methods.engine.passes import Passes, Tile
from chromarank.methods.operators.planes import to_planes
from chromarank.methods.prism import fast, reference
from chromarank.methods.prism.stage import Stage
from chromarank.runtime.execution import current, in_parallel

PILOT_SIDE = 8
_MATCHED = 3  # channels; any others hold too little to tell patches apart


def first_estimate(noisy: Image, threshold: float) -> Image:
    """BM3D's first stage, with few keys and a small window. Its second stage would not better the result."""
    planes = to_planes(noisy)
    stage = Thresholding(PILOT_SIDE, 4, 16, max_distance=math.inf, radius=15, kaiser_beta=2.0, threshold=threshold)
    return np.asarray(np.moveaxis(run_stage(planes, None, planes[0], np.ones((1, 1, 1, 1, 1)), stage), 0, 2), order="C")


def refine(noisy: Image, pilot: Image, stage: Stage) -> Image:
    """One pass: match, filter every group, and aggregate."""
    filter_tile = fast.filter_tile if current().backend == "fast" else reference.filter_tile
    tiles = Passes(noisy, None, side=stage.patch_size, step=stage.step, radius=stage.radius).tiles  # type: ignore[arg-type]

    def work(tile: Tile) -> Sums:
        estimate = pilot[tile.region]
        residual = noisy[tile.region] - estimate
        # Matching on the pilot alone gathers neighbours that share its errors, so some noise is put back.
        guide = estimate[..., :_MATCHED] + stage.blend * residual[..., :_MATCHED]
        guide += np.random.default_rng(stage.number).random(guide.shape, np.float32) * (stage.dither * math.sqrt(12))
        matches = match(guide, tile.rows, tile.columns, side=stage.patch_size, radius=stage.radius, count=stage.members)
        return filter_tile(estimate + stage.feedback * residual, estimate, matches.corners, stage)

    total, cover = np.zeros_like(noisy), np.zeros_like(noisy[..., 0])
    for tile, sums in zip(tiles, in_parallel(work, tiles), strict=True):
        total[tile.region] += sums.total
        cover[tile.region] += sums.cover
    for axis in (0, 1):  # from each corner to its whole patch
        cover = convolve1d(cover, stage.window, axis, mode="constant", origin=-(stage.patch_size // 2))
    total /= cover[..., None]
    return total
