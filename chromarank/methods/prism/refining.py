"""The steps at one scale. The image's first channel is its strongest, and its noise is white, with a deviation of 1.

Where a function is given `levels`, the deviation is theirs instead.
"""

import math
from typing import Any, TypedDict

import numpy as np

from chromarank.errors import InputError
from chromarank.imaging.arrays import Image
from chromarank.imaging.tensors import AnyArray, contiguous, like, namespace, on_accelerator
from chromarank.kernels import wiener as compiled
from chromarank.methods.proximal.collaborative import run_stage
from chromarank.methods.proximal.matching import match
from chromarank.methods.proximal.planes import to_planes
from chromarank.patches import wiener
from chromarank.patches.arrays import Corners, Floats
from chromarank.patches.collaborative import Stage
from chromarank.patches.groups import Sums, spread
from chromarank.patches.tiles import LocalLevels, Tile, add_up, key_centres, tiles_of
from chromarank.patches.wiener import WienerPass
from chromarank.runtime.execution import current, in_parallel

PILOT_SIDE = 8
MATCHED = 3  # channels; any others hold too little to tell patches apart


class Settings(TypedDict):
    """As in the method's YAML. A list has a value for each pass, and the first `passes` of them are used."""

    passes: int
    patch_size: list[int]
    members: list[int]
    step: list[int]
    radius: list[int]
    blend: list[float]
    feedback: list[float]
    ridge: list[float]
    dither: float
    kaiser_beta: float


def stages(given: Settings) -> list[WienerPass]:
    settings: dict[str, Any] = dict(given)
    passes = settings.pop("passes")
    lists = {name: value for name, value in settings.items() if isinstance(value, list)}
    for name, values in lists.items():
        if len(values) < passes:
            raise InputError(f"{name} needs a value for each of the {passes} passes, and has {len(values)}")
    return [WienerPass(i, **settings | {name: values[i] for name, values in lists.items()}) for i in range(passes)]


def first_estimate(noisy: Image, threshold: float, levels: LocalLevels | None = None) -> AnyArray:
    """BM3D's first stage, with few keys and a small window. Its second stage would not better the result."""
    planes = to_planes(noisy)
    stage = Stage(PILOT_SIDE, 4, 16, max_distance=math.inf, radius=15, kaiser_beta=2.0, threshold=threshold)
    planes = run_stage(planes, None, np.ones((1, 1, 1, 1, 1)), stage, levels=levels)
    return contiguous(namespace(noisy).moveaxis(planes, 0, 2))


def filter_tile(noisy: Image, pilot: Image, corners: Corners, stage: WienerPass, levels: Floats | None = None) -> Sums:
    """By the current back end."""
    chosen = compiled.filter_tile if current().backend == "fast" else wiener.filter_tile
    return chosen(noisy, pilot, corners, stage, levels)


def refine(noisy: Image, pilot: Image, stage: WienerPass, levels: LocalLevels | None = None) -> AnyArray:
    """One pass: match, filter every group, and aggregate."""
    tiles = tiles_of(noisy, stage.patch_size, stage.step, stage.radius)

    def matched(tile: Tile, estimate: Image, residual: Image) -> Corners:
        # Matching on the pilot alone gathers neighbours that share its errors, so some noise is put back.
        guide = estimate[..., :MATCHED] + stage.blend * residual[..., :MATCHED]
        dither = np.random.default_rng(stage.number).random(guide.shape, np.float32)
        guide += like(dither, guide) * (stage.dither * math.sqrt(12))
        matches = match(guide, tile.rows, tile.columns, side=stage.patch_size, radius=stage.radius, count=stage.members)
        return matches.corners

    def levels_of(some: list[Tile]) -> Floats | None:
        return None if levels is None else np.hstack([levels(*key_centres(tile, stage.patch_size)) for tile in some])

    def work(tile: Tile) -> Sums:
        estimate = pilot[tile.region]
        residual = noisy[tile.region] - estimate
        corners = matched(tile, estimate, residual)
        return filter_tile(estimate + stage.feedback * residual, estimate, corners, stage, levels_of([tile]))

    if on_accelerator(noisy):  # each tile has its own dither, and then all their groups are filtered at once
        xp, residual = namespace(noisy), noisy - pilot
        places = xp.arange(math.prod(noisy.shape[:2]), device=noisy.device).reshape(noisy.shape[:2])
        found = [places[it.region].ravel()[matched(it, pilot[it.region], residual[it.region])] for it in tiles]
        total, cover = filter_tile(pilot + stage.feedback * residual, pilot, xp.concat(found), stage, levels_of(tiles))
        return total / spread(cover, stage.window)[..., None]
    total, cover = add_up(noisy, tiles, in_parallel(work, tiles), stage.window)
    total /= cover[..., None]
    return total
