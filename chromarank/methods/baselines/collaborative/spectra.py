"""From a group's blocks to a stack of their 2-D spectra, and back.

A spectrum is stored transposed, `pitch` floats to a row and `length` in all, and its padding is zero. A padded
block overhangs the true one, so a plane must go on for `SIDE` more rows.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from chromarank.core.arrays import Array
from chromarank.methods.baselines.collaborative.eights import KINDS, SIDE, analyse_eight, synthesise_eight
from chromarank.methods.baselines.collaborative.stage import Stage
from chromarank.methods.engine.blocks import grid, join, outer
from chromarank.methods.engine.compiling import routine
from chromarank.methods.engine.lanes import WIDTH, Floats, aligned, consecutive, load, splat, store

Integers = NDArray[np.int32]

_HIGH, _WIDE = 4, 16  # the part of a larger block's product that is held in registers
_ACROSS = consecutive(_WIDE // WIDTH)


class Transform(NamedTuple):
    kind: int  # in KINDS
    side: int
    pitch: int
    length: int
    analysis: Floats  # these three are stored like spectra
    synthesis: Floats
    window: Floats
    profile: Floats  # one axis of the window


@lru_cache(maxsize=8)
def transform_of(stage: Stage) -> Transform:
    side, (height, pitch) = int(stage.patch_size), _layout(stage.patch_size)
    kind = KINDS.index(stage.transform if side == SIDE and stage.transform in KINDS else "dense")
    squares = stage.analysis, np.linalg.inv(stage.analysis), np.outer(stage.window, stage.window)
    analysis, synthesis, window = map(like_spectra, squares)
    return Transform(kind, side, pitch, height * pitch, analysis, synthesis, window, stage.window.astype(np.float32))


def like_spectra(squares: Array, fill: float = 0) -> Floats:
    """Square matrices, each transposed and padded."""
    *others, side = squares.shape[:-1]
    shape = *others, *_layout(side)
    flat = aligned(int(np.prod(shape)))
    flat[:] = fill
    flat.reshape(shape)[..., :side, :side] = squares.mT
    return flat


def _layout(side: int) -> tuple[int, int]:
    return (SIDE, SIDE) if side <= SIDE else (int(-(-side // _HIGH) * _HIGH), int(-(-side // _WIDE) * _WIDE))


@routine
def analyse(plane: Floats, width: int, blocks: Integers, size: int, transform: Transform, stack: Floats) -> None:
    """Fill the stack with the spectra of `size` blocks. It needs room for one more."""
    kind, side, pitch, length, matrix, _, _, _ = transform
    if side <= SIDE:
        for member in range(size):
            analyse_eight(kind, matrix, plane, blocks[member], width, stack, member * length)
        return
    for member in range(size):
        at = member * length
        _product(plane, np.int64(blocks[member]), width, matrix, np.int64(0), stack, at + length, side, pitch)
        _product(matrix, np.int64(0), pitch, stack, at + length, stack, at, side, pitch)


@routine
def synthesise(
    sums: Floats, width: int, blocks: Integers, size: int, transform: Transform, stack: Floats, window: Floats
) -> None:
    """Undo `analyse`, and add each block times the window to `sums`."""
    kind, side, pitch, length, _, matrix, _, _ = transform
    if side <= SIDE:
        for member in range(size):
            synthesise_eight(kind, matrix, sums, blocks[member], width, stack, member * length, window)
        return
    for member in range(size):
        at, spare = member * length, size * length
        _product(stack, at, pitch, matrix, np.int64(0), stack, spare, side, pitch)
        _product(matrix, np.int64(0), pitch, stack, spare, stack, at, side, pitch)
        for lane in range(0, pitch, _WIDE):
            for row in range(side):
                within, pixel = row * pitch + lane, blocks[member] + row * width + lane
                weighted = load(stack, at + within, _ACROSS) * load(window, within, _ACROSS)
                store(sums, pixel, load(sums, pixel, _ACROSS) + weighted, _ACROSS)


@routine
def _product(
    a: Floats, a_at: int, a_pitch: int, b: Floats, b_at: int, result: Floats, at: int, side: int, pitch: int
) -> None:
    """A'B, for matrices that start at these positions."""
    part = grid((0, pitch, 2 * pitch, 3 * pitch), _ACROSS)
    for lane in range(0, pitch, _WIDE):
        for row in range(0, side, _HIGH):
            total = splat(0, part)
            for j in range(side):
                i = a_at + j * a_pitch + row
                a0, a1, a2, a3 = a[np.uint64(i)], a[np.uint64(i + 1)], a[np.uint64(i + 2)], a[np.uint64(i + 3)]
                column = join((splat(a0), splat(a1), splat(a2), splat(a3)))
                total += outer(column, load(b, b_at + j * pitch + lane, _ACROSS))
            store(result, at + row * pitch + lane, total, part)
