"""The matrix product in lanes.

A matrix is an array and two tables of offsets: entry (i, j) is at `rows[i] + columns[j]`. So every unfolding of a
tensor, and every transpose, is a view.
"""

from chromarank.kernels.compiling import routine
from chromarank.kernels.lanes.blocks import grid, outer, take
from chromarank.kernels.lanes.vectors import WIDTH, consecutive, load, splat, store
from chromarank.patches.arrays import Floats, Indices

Matrix = tuple[Floats, Indices, Indices]

_TALL, _WIDE = consecutive(4), consecutive(4 if WIDTH == 16 else 3)  # a tile and its operands fill the registers
_DEPTH = 80  # four rows of this length stay in the first-level cache


@routine
def multiply(left: Matrix, right: Matrix, result: Matrix, add: bool, lower: bool) -> None:
    """Set `result` to left right', or `add` that to it. `lower` skips the tiles that lie wholly above the diagonal."""
    (a, a_rows, a_columns), (b, b_rows, b_columns), (c, c_rows, c_columns) = left, right, result
    height, width, depth = a_rows.size, b_rows.size, a_columns.size
    parts = max((depth + _DEPTH - 1) // _DEPTH, 1)
    for part in range(parts):
        first, stop = part * depth // parts, (part + 1) * depth // parts
        a_part, b_part = a_columns[first:stop], b_columns[first:stop]
        for i in range(0, height, len(_TALL)):
            a_tile, c_tile = take(a_rows, i, height, _TALL), take(c_rows, i, height, _TALL)
            for j in range(0, min(i + len(_TALL), width) if lower else width, len(_WIDE)):
                b_tile, tile = take(b_rows, j, width, _WIDE), grid(c_tile, take(c_columns, j, width, _WIDE))
                total = load(c, 0, tile) if add or part > 0 else splat(0, tile)
                for t in range(stop - first):
                    total += outer(load(a, a_part[t], a_tile), load(b, b_part[t], b_tile))
                store(c, 0, total, tile)
