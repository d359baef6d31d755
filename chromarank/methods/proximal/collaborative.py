"""One stage of BM3D over a whole image. PRISM takes its first estimate from here too."""

import math

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.imaging.tensors import like, namespace, on_accelerator
from chromarank.kernels.collaborative import filtering as compiled
from chromarank.methods.proximal.matching import match
from chromarank.patches.arrays import Indices, Samples
from chromarank.patches.collaborative import Groups, Stage, plane_filter
from chromarank.patches.tiles import DEVICE_KEYS, LocalLevels, Tile, key_centres, require_patches, tile_around
from chromarank.runtime.execution import current, in_parallel

_MOST_KEYS = 48  # along a tile: enough to hide Python's cost, and few enough to share out
_LONGEST_UNCUT = 128  # pixels

KnownGroups = dict[tuple[Stage, int], Groups]  # by stage and tile, for filtering a changing image with the same groups


def run_stage(
    noisy: Samples,
    pilot: Samples | None,
    noise: Array,
    stage: Stage,
    known: KnownGroups | None = None,
    levels: LocalLevels | None = None,
) -> Samples:
    """Group the blocks of the pilot's first plane, or else of the noisy one's, filter each plane's, and aggregate.

    The images are channels x rows x columns. `noise` holds each channel's, as `plane_filter` takes it. Groups are taken
    from `known` where it has them, and are added to it otherwise. `levels` multiply the thresholds.
    """
    guide, side = (noisy if pilot is None else pilot)[0], stage.patch_size
    require_patches(guide, side, stage.step)
    make_filter = compiled.plane_filter if current().backend == "fast" else plane_filter
    filters = [make_filter(each, stage) for each in np.broadcast_to(noise, (len(noisy), *noise.shape[1:3], side, side))]
    down, across = (_runs_of_keys(length, stage, on_accelerator(guide)) for length in guide.shape)
    tiles = [tile_around(rows, columns, side, stage.radius) for rows in down for columns in across]

    def filter_tile(number: int) -> list[tuple[Samples, Samples]]:
        area = tiles[number].region
        groups = (known or {}).get((stage, number)) or _group(guide[area], tiles[number], stage)
        if known is not None:
            known[stage, number] = groups
        each = [groups] * len(noisy)
        if levels is not None:
            factors = like(levels(*key_centres(tiles[number], side)), groups.thresholds)
            each = [groups._replace(thresholds=groups.thresholds * factor) for factor in factors]
        return [
            filters[channel](plane[area], None if pilot is None else pilot[channel][area], each[channel])
            for channel, plane in enumerate(noisy)
        ]

    total: Samples = namespace(noisy).zeros_like(noisy)
    weights = namespace(noisy).zeros_like(noisy)
    for tile, channels in zip(tiles, in_parallel(filter_tile, range(len(tiles))), strict=True):
        for channel, (tile_total, tile_weights) in enumerate(channels):
            total[channel, *tile.region] += tile_total
            weights[channel, *tile.region] += tile_weights
    total /= weights
    return total


def _runs_of_keys(length: int, stage: Stage, long: bool) -> list[Indices]:
    """The keys along one axis, cut into a run for each tile."""
    last = length - stage.patch_size
    corners = np.array([*range(0, last, stage.step), last])
    parts = max(math.ceil(len(corners) / _MOST_KEYS), 2 if length > _LONGEST_UNCUT else 1)
    return np.array_split(corners, math.ceil(len(corners) / DEVICE_KEYS) if long else min(parts, len(corners)))


def _group(guide: Samples, tile: Tile, stage: Stage) -> Groups:
    matches = match(guide, tile.rows, tile.columns, side=stage.patch_size, radius=stage.radius, count=stage.members)
    xp = namespace(guide)
    sizes, size = xp.ones(len(matches.corners), dtype=xp.int32, device=guide.device), 2
    while size <= matches.corners.shape[1]:
        sizes = xp.where(matches.distances[:, size - 1] < stage.max_distance * stage.patch_size**2, size, sizes)
        size *= 2
    return Groups(matches.corners, sizes, xp.full_like(sizes, stage.threshold, dtype=xp.float32))
