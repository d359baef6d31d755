"""PRISM as the prior of an iterative method, whose image changes little from one call to the next."""

from functools import partial
from typing import TypedDict

import numpy as np

from chromarank.imaging.arrays import Image, require_size
from chromarank.imaging.linear import downsampling
from chromarank.imaging.tensors import AnyArray, namespace, on_accelerator, with_channels
from chromarank.methods.prism.axes import colour_axes
from chromarank.methods.prism.refining import MATCHED, filter_tile
from chromarank.methods.proximal.matching import match
from chromarank.methods.proximal.planes import in_working_type
from chromarank.patches.arrays import Corners
from chromarank.patches.groups import Sums
from chromarank.patches.matching import OtherImage
from chromarank.patches.tiles import DEVICE_KEYS, Tile, add_up, tile_around
from chromarank.patches.wiener import WienerPass
from chromarank.runtime.execution import in_parallel

_MOST_KEYS = 48  # along a tile
_KAISER_BETA = 1.0


class Grouping(TypedDict):
    patch_size: list[int]
    members: int
    smaller_members: int
    radius: int


class Tracker:
    """A denoiser that makes one pass, with its last result as the pilot. It finds new groups after `passes` calls.

    Some members of each group come from a copy of the pilot at half the size. Its edges are sharper than the pilot's,
    so they teach the filter what a blur, a reduction or a gap has taken away (G. Freedman and R. Fattal, 2011).
    """

    def __init__(
        self, start: Image, passes: int, *, patch_size: list[int], members: int, smaller_members: int, radius: int
    ) -> None:
        require_size(start, max(patch_size), "PRISM")
        self._pilot, self._passes, self._calls = with_channels(start), passes, 0
        self._stages = [
            WienerPass(number, side, members, side, radius, 0, 1, 1.0, 0, _KAISER_BETA)
            for number, side in enumerate(patch_size)
        ]
        self._smaller = min(smaller_members, members - 1) if min(start.shape[:2]) >= 4 * max(patch_size) else 0
        self._halving = downsampling(2, start.shape).forward
        self._groups: dict[tuple[int, int], Corners] = {}  # by stage and tile

    def __call__(self, image: Image, level: AnyArray) -> AnyArray:
        turn, step = divmod(self._calls, self._passes)
        stage, self._calls = self._stages[self._calls % len(self._stages)], self._calls + 1
        if step == 0:
            self._groups.clear()
        bands = with_channels(image)
        mean = bands.mean(axis=(0, 1))
        noisy, pilot = (in_working_type((each - mean) / level) for each in (bands, self._pilot))
        axes = colour_axes(noisy, np.ones(bands.shape[2]))
        self._pilot = self._filtered(noisy @ axes, pilot @ axes, stage, turn) @ axes.T * level + mean
        return self._pilot.reshape(image.shape)

    def _filtered(self, noisy: AnyArray, pilot: AnyArray, stage: WienerPass, turn: int) -> AnyArray:
        xp, tiles = namespace(pilot), _shifted_tiles(pilot, stage, turn)
        small = self._halving(pilot) if self._smaller else pilot[:0]

        def work(number: int) -> Sums:
            tile = tiles[number]
            own, copy = pilot[tile.region], _around(tile, small, stage)
            if (key := (stage.number, number)) not in self._groups:
                self._groups[key] = self._matched(own, copy, tile, stage)
            # The copy is put below the tile, and what is estimated for it is dropped.
            below = xp.zeros((len(copy.image), *own.shape[1:]), dtype=own.dtype, device=own.device)
            if self._smaller:
                below[:, : copy.image.shape[1]] = copy.image
            images = (xp.concat([each, below]) for each in (noisy[tile.region], own))
            total, cover = filter_tile(next(images), next(images), self._groups[key], stage)
            return Sums(total[: len(own)], cover[: len(own)])

        total, cover = add_up(noisy, tiles, in_parallel(work, range(len(tiles))), stage.window)
        return total / cover[..., None]

    def _matched(self, own: AnyArray, copy: OtherImage, tile: Tile, stage: WienerPass) -> Corners:
        nearest = partial(
            match, own[..., :MATCHED], tile.rows, tile.columns, side=stage.patch_size, radius=stage.radius
        )
        corners = nearest(count=stage.members - self._smaller).corners
        if not self._smaller:
            return corners
        found = nearest(count=self._smaller, among=copy._replace(image=copy.image[..., :MATCHED])).corners
        rows, columns = found // copy.image.shape[1], found % copy.image.shape[1]
        both: Corners = namespace(own).concat([corners, (len(own) + rows) * own.shape[1] + columns], axis=1)
        return both


def _shifted_tiles(image: AnyArray, stage: WienerPass, turn: int) -> list[Tile]:
    """Each turn has its keys in other places, so that no grid shows in the result."""
    runs, most = [], DEVICE_KEYS if on_accelerator(image) else _MOST_KEYS
    for length, shift in zip(image.shape, (3 * turn + stage.number, turn + turn // stage.step), strict=False):
        last = length - stage.patch_size
        keys = np.unique([0, *range(shift % stage.step, last, stage.step), last])
        runs.append(np.array_split(keys, -(-keys.size // most)))
    return [tile_around(rows, columns, stage.patch_size, stage.radius) for rows in runs[0] for columns in runs[1]]


def _around(tile: Tile, small: AnyArray, stage: WienerPass) -> OtherImage:
    """The part of the half-size copy that the tile's keys can reach, and where they are in it."""
    spans, centres, side = [], [], stage.patch_size
    for span, keys, length in zip(tile.region, (tile.rows, tile.columns), small.shape, strict=False):
        at = ((span.start + keys) // 2 - side // 4).clip(0, max(length - side, 0))
        spans.append(slice(max(at[0] - stage.radius, 0), at[-1] + stage.radius + side))
        centres.append(at - spans[-1].start)
    return OtherImage(small[*spans], *centres)
