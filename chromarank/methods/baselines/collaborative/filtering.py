"""BM3D's two stages over a whole image.

The work is cut into tiles, each matched and filtered on its own. They depend only on the image's size and the step,
and are summed in order, so the working memory is bounded and the result is the same on any number of threads.
"""

import itertools
import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.methods.baselines.collaborative import fast, reference
from chromarank.methods.baselines.collaborative.stage import Groups, Planes, Stage
from chromarank.methods.engine.matching import match
from chromarank.methods.operators.planes import from_planes, to_planes, working_type
from chromarank.runtime.execution import current, in_parallel

_MOST_KEYS = 48  # along a tile: enough to hide Python's cost, and few enough to share out
_LONGEST_UNCUT = 128  # pixels
LEAST_VARIANCE = 1e-12  # keeps the gains and weights finite in a channel without noise


@dataclass(frozen=True)
class _Span:
    """One axis of a tile."""

    pixels: slice  # all that its keys' search windows reach
    keys: NDArray[np.intp]  # counted from the first of those pixels


@dataclass
class Memory:
    """Each stage's groups by tile, for a caller that filters a changing image without matching it every time."""

    hard: dict[int, Groups] = field(default_factory=dict)
    wiener: dict[int, Groups] = field(default_factory=dict)


def denoise(image: Image, variances: Array, hard: Stage, wiener: Stage, memory: Memory | None = None) -> Image:
    """Remove white noise, of one variance in each channel. All channels share the groups of the first."""
    require_size(image, max(hard.patch_size, wiener.patch_size), "BM3D")
    if not variances.any():
        return image.copy()
    noisy = to_planes(image).astype(working_type(), copy=False)
    noise = np.maximum(variances, LEAST_VARIANCE).reshape(-1, 1, 1, 1, 1)
    pilot = run_stage(noisy, None, noisy[0], noise, hard, memory.hard if memory else None)
    result = run_stage(noisy, pilot, pilot[0], noise, wiener, memory.wiener if memory else None)
    return from_planes(result)


def run_stage(
    noisy: Planes,
    pilot: Planes | None,
    guide: Planes,
    noise: Array,
    stage: Stage,
    known: dict[int, Groups] | None = None,
) -> Planes:
    """Group the blocks of the plane `guide`, filter those groups in each channel, and aggregate.

    `noise` holds each channel's, as `reference.plane_filter` takes it. Groups are taken from `known` where it has
    them, and are added to it otherwise.
    """
    plane_filter = fast.plane_filter if current().backend == "fast" else reference.plane_filter
    noise = np.broadcast_to(noise, (len(noisy), *noise.shape[1:3], stage.patch_size, stage.patch_size))
    filters = [plane_filter(each, stage) for each in noise]
    tiles = list(itertools.product(*(_spans(length, stage) for length in guide.shape)))

    def filter_tile(number: int) -> list[tuple[Planes, Planes]]:
        rows, columns = tiles[number]
        area = rows.pixels, columns.pixels
        groups = (known or {}).get(number) or _group(guide[area], rows, columns, stage)
        if known is not None:
            known[number] = groups
        return [
            filters[channel](plane[area], None if pilot is None else pilot[channel][area], groups)
            for channel, plane in enumerate(noisy)
        ]

    total, weights = np.zeros_like(noisy), np.zeros_like(noisy)
    for (rows, columns), channels in zip(tiles, in_parallel(filter_tile, range(len(tiles))), strict=True):
        for channel, (tile_total, tile_weights) in enumerate(channels):
            total[channel, rows.pixels, columns.pixels] += tile_total
            weights[channel, rows.pixels, columns.pixels] += tile_weights
    total /= weights
    return total


def _spans(length: int, stage: Stage) -> list[_Span]:
    last = length - stage.patch_size
    corners = np.array([*range(0, last, stage.step), last])
    parts = max(math.ceil(len(corners) / _MOST_KEYS), 2 if length > _LONGEST_UNCUT else 1)
    spans = []
    for keys in np.array_split(corners, min(parts, len(corners))):
        start, stop = max(keys[0] - stage.radius, 0), min(keys[-1] + stage.radius, last) + stage.patch_size
        spans.append(_Span(slice(start, stop), keys - start))
    return spans


def _group(guide: Planes, rows: _Span, columns: _Span, stage: Stage) -> Groups:
    matches = match(guide, rows.keys, columns.keys, side=stage.patch_size, radius=stage.radius, count=stage.members)
    sizes, size = np.ones(len(matches.corners), np.int32), 2
    while size <= matches.corners.shape[1]:
        sizes[matches.distances[:, size - 1] < stage.max_distance * stage.patch_size**2] = size
        size *= 2
    return Groups(matches.corners, sizes)
