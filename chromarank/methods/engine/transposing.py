"""Between an image, where a patch's samples are neighbours, and lanes, where they are a vector apart.

A *chunk* is eight consecutive floats from each of WIDTH places. Transposed, it is a block of eight vectors.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from chromarank.methods.engine.compiling import primitive
from chromarank.methods.engine.lanes import WIDTH, Block, pointer

CHUNK = 8


def _shuffle(builder: Any, a: Any, b: Any, picks: list[int]) -> Any:
    return builder.shuffle_vector(a, b, ir.VectorType(cgutils.int32_t, len(picks))(picks))


def _transpose(builder: Any, vectors: list[Any]) -> list[Any]:
    """Transpose each 8 x 8 square, by swapping one bit of the vector's number with that bit of the lane's at a time."""
    for bit in (1, 2, 4):
        low = [WIDTH + lane - bit if lane & bit else lane for lane in range(WIDTH)]
        high = [WIDTH + lane if lane & bit else lane + bit for lane in range(WIDTH)]
        vectors = [
            _shuffle(builder, vectors[i & ~bit], vectors[i | bit], high if i & bit else low) for i in range(CHUNK)
        ]
    return vectors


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
            rows = [_shuffle(builder, rows[i], rows[i + CHUNK], list(range(WIDTH))) for i in range(CHUNK)]
        return cgutils.pack_array(builder, _transpose(builder, rows))

    return Block(CHUNK)(image, types.intp, corners, types.intp), emit


@primitive
def add_chunk(typing: Any, image: Any, offset: Any, corners: Any, first: Any, block: Any) -> Any:
    """Add a block to the places that `load_chunk` reads, one lane after another, as they may overlap."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        rows = _transpose(builder, cgutils.unpack_tuple(builder, values[4]))
        for lane, address in enumerate(_places(context, builder, signature, values)):
            row, start = rows[lane % CHUNK], lane - lane % CHUNK
            part = _shuffle(builder, row, row, list(range(start, start + CHUNK)))
            builder.store(builder.fadd(builder.load(address, align=4), part), address, align=4)

    return types.void(image, types.intp, corners, types.intp, block), emit
