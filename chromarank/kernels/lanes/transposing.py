"""Between an image, where a patch's samples are neighbours, and lanes, where they are a vector apart.

A *chunk* is eight consecutive floats from each of WIDTH places. Transposed, it is a block of eight vectors.
"""

from typing import Any

from numba import types
from numba.core import cgutils

from chromarank.kernels.compiling import primitive
from chromarank.kernels.lanes.vectors import WIDTH, Block, pointer, shuffle

CHUNK = 8


def transposed(builder: Any, rows: list[Any]) -> list[Any]:
    """Transpose each square of as many lanes as there are rows, which is 8 or 16.

    Two interleavings transpose each square of 4 x 4, and then ever larger squares change places.
    """
    size, lanes = len(rows), rows[0].type.count
    for gap in (2, 1, 4, 8)[: size.bit_length() - 1]:
        if gap < 4:
            low = [lane // 4 * 4 + lane % 4 // 2 + lane % 2 * lanes for lane in range(lanes)]
        else:
            low = [lanes + lane - gap if lane & gap else lane for lane in range(lanes)]
        high = [pick + max(gap, 2) for pick in low]
        rows = [shuffle(builder, rows[i & ~gap], rows[i | gap], high if i & gap else low) for i in range(size)]
    return rows


def _places(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    (image, offset, corners, first), addresses = values[:4], []
    for lane in range(WIDTH):
        corner = builder.load(
            pointer(context, builder, signature.args[2], corners, builder.add(first, first.type(lane)), 1)
        )
        at = builder.add(offset, builder.sext(corner, offset.type))
        addresses.append(pointer(context, builder, signature.args[0], image, at, CHUNK))
    return addresses


@primitive
def load_chunk(typing: Any, image: Any, offset: Any, corners: Any, first: Any) -> Any:
    """The chunk at `offset` from each of the WIDTH corners that start at position `first`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        rows = [builder.load(address, align=4) for address in _places(context, builder, signature, values)]
        if WIDTH > CHUNK:
            rows = [shuffle(builder, rows[i], rows[i + CHUNK], range(WIDTH)) for i in range(CHUNK)]
        return cgutils.pack_array(builder, transposed(builder, rows))

    return Block(CHUNK)(image, types.intp, corners, types.intp), emit


@primitive
def add_chunk(typing: Any, image: Any, offset: Any, corners: Any, first: Any, block: Any) -> Any:
    """Add a block to the places that `load_chunk` reads, one lane after another, as they may overlap."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        rows = transposed(builder, cgutils.unpack_tuple(builder, values[4]))
        for lane, address in enumerate(_places(context, builder, signature, values)):
            row, start = rows[lane % CHUNK], lane - lane % CHUNK
            part = shuffle(builder, row, row, range(start, start + CHUNK))
            builder.store(builder.fadd(builder.load(address, align=4), part), address, align=4)

    return types.void(image, types.intp, corners, types.intp, block), emit
