"""From a group's blocks to a stack of their 2-D spectra, and back.

A spectrum is stored transposed, `pitch` floats to a row and `length` in all, and its padding is zero. A padded
block overhangs the true one, so a plane must be followed by `SPARE_ROWS` rows and a vector.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from chromarank.kernels.collaborative.unrolled import ANY_SMALL, KINDS, analyse_unrolled, synthesise_unrolled
from chromarank.kernels.compiling import routine
from chromarank.kernels.lanes.blocks import grid, join, outer
from chromarank.kernels.lanes.vectors import WIDTH, aligned, consecutive, load, splat, store
from chromarank.patches.arrays import Corners, Floats, Samples
from chromarank.patches.collaborative import Stage

SPARE_ROWS = ANY_SMALL.side
_LOOPED = -1  # a block with no unrolled transform takes two matrix products
_HIGH, _WIDE = 4, 16  # the part of such a product that is held in registers
_ACROSS = consecutive(_WIDE // WIDTH)


class Transform(NamedTuple):
    kind: int  # a position in KINDS, or _LOOPED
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
    numbers = {(kind.name, kind.side): number for number, kind in enumerate(KINDS)}
    kind = numbers.get((stage.transform, side), KINDS.index(ANY_SMALL) if side <= ANY_SMALL.side else _LOOPED)
    squares = stage.analysis, np.linalg.inv(stage.analysis), np.outer(stage.window, stage.window)
    analysis, synthesis, window = map(like_spectra, squares)
    return Transform(kind, side, pitch, height * pitch, analysis, synthesis, window, stage.window.astype(np.float32))


def like_spectra(squares: Samples, fill: float = 0) -> Floats:
    """Square matrices, each transposed and padded."""
    *others, side = squares.shape[:-1]
    shape = *others, *_layout(side)
    flat = aligned(math.prod(shape))
    flat[:] = fill
    flat.reshape(shape)[..., :side, :side] = squares.mT
    return flat


def _layout(side: int) -> tuple[int, int]:
    """A spectrum's rows and pitch. Their product is a multiple of 64, which is four of the widest vectors."""
    if side <= ANY_SMALL.side:
        return ANY_SMALL.side, ANY_SMALL.pitch
    return math.ceil(side / _HIGH) * _HIGH, math.ceil(side / _WIDE) * _WIDE


@routine
def analyse(plane: Floats, width: int, blocks: Corners, size: int, transform: Transform, stack: Floats) -> None:
    """Fill the stack with the spectra of `size` blocks. It needs room for one more."""
    kind, side, pitch, length, matrix, _, _, _ = transform
    if kind != _LOOPED:
        for member in range(size):
            analyse_unrolled(kind, matrix, plane, blocks[member], width, stack, member * length)
        return
    spare = stack[size * length :]
    for member in range(size):
        _product(plane[blocks[member] :], width, matrix, spare, side, pitch)
        _product(matrix, pitch, spare, stack[member * length :], side, pitch)


@routine
def synthesise(
    sums: Floats, width: int, blocks: Corners, size: int, transform: Transform, stack: Floats, window: Floats
) -> None:
    """Undo `analyse`, and add each block times the window to `sums`."""
    kind, side, pitch, length, _, matrix, _, _ = transform
    if kind != _LOOPED:
        for member in range(size):
            synthesise_unrolled(kind, matrix, sums, blocks[member], width, stack, member * length, window)
        return
    spare = stack[size * length :]
    for member in range(size):
        block = stack[member * length :]
        _product(block, pitch, matrix, spare, side, pitch)
        _product(matrix, pitch, spare, block, side, pitch)
        for lane in range(0, pitch, _WIDE):
            for row in range(side):
                within, pixel = row * pitch + lane, blocks[member] + row * width + lane
                weighted = load(block, within, _ACROSS) * load(window, within, _ACROSS)
                store(sums, pixel, load(sums, pixel, _ACROSS) + weighted, _ACROSS)


@routine
def _product(a: Floats, a_pitch: int, b: Floats, result: Floats, side: int, pitch: int) -> None:
    """Set `result` to the transpose of `a` times `b`."""
    part = grid((0, pitch, 2 * pitch, 3 * pitch), _ACROSS)
    for lane in range(0, pitch, _WIDE):
        for row in range(0, side, _HIGH):
            total = splat(0, part)
            for j in range(side):
                i = j * a_pitch + row
                a0, a1, a2, a3 = a[np.uint64(i)], a[np.uint64(i + 1)], a[np.uint64(i + 2)], a[np.uint64(i + 3)]
                column = join((splat(a0), splat(a1), splat(a2), splat(a3)))
                total += outer(column, load(b, j * pitch + lane, _ACROSS))
            store(result, row * pitch + lane, total, part)
