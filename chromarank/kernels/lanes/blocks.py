"""Operations across the vectors of a block, and on the tuples of offsets that address one."""

from typing import Any

from numba import types
from numba.core import cgutils

from chromarank.kernels.compiling import inline, primitive
from chromarank.kernels.lanes.vectors import Block, Lanes, bits_less, pointer

_FUSED = ("contract",)


@primitive
def take(typing: Any, table: Any, start: Any, stop: Any, like: Any) -> Any:
    """As many entries of a table as `like` has. Past `stop` the last one repeats, so edges need no special code."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        array, first, end, _ = values
        last = builder.sub(end, end.type(1))
        indices = [builder.add(first, first.type(step)) for step in range(like.count)]
        indices = [builder.select(builder.icmp_signed("<", index, last), index, last) for index in indices]
        return cgutils.pack_array(
            builder, [builder.load(pointer(context, builder, table, array, i, 1)) for i in indices]
        )

    return types.UniTuple(table.dtype, like.count)(table, types.intp, types.intp, like), emit


def _all_pairs(instruction: str, **options: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = (cgutils.unpack_tuple(builder, value) for value in values)
        return cgutils.pack_array(
            builder, [getattr(builder, instruction)(a, b, **options) for a in left for b in right]
        )

    return emit


@primitive
def grid(typing: Any, rows: Any, columns: Any) -> Any:
    """The offsets of a tile: each of `rows` plus each of `columns`."""
    return types.UniTuple(types.intp, rows.count * columns.count)(rows, columns), _all_pairs("add")


@primitive
def outer(typing: Any, a: Any, b: Any) -> Any:
    """Each vector of `a` times each of `b`, in the order of `grid`."""
    return Block(a.count * b.count)(a, b), _all_pairs("fmul", flags=_FUSED)


@primitive
def add_up(typing: Any, start: Any, block: Any) -> Any:
    """The vector `start` plus all the vectors of a block."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total = builder.extract_value(values[0], 0)
        for vector in cgutils.unpack_tuple(builder, values[1]):
            total = builder.fadd(total, vector, flags=_FUSED)
        return cgutils.pack_array(builder, [total])

    return Block(1)(start, block), emit


@primitive
def split(typing: Any, block: Any) -> Any:
    """A block's vectors as a tuple."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        parts = [cgutils.pack_array(builder, [vector]) for vector in cgutils.unpack_tuple(builder, values[0])]
        return cgutils.pack_array(builder, parts)

    return types.UniTuple(Block(1), block.count)(block), emit


@primitive
def join(typing: Any, vectors: Any) -> Any:
    """The inverse of `split`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.pack_array(builder, [builder.extract_value(values[0], [i, 0]) for i in range(vectors.count)])

    return Block(vectors.count)(vectors), emit


@primitive
def slide(typing: Any, block: Any, vector: Any) -> Any:
    """A block without its first vector, and with another at its end."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kept, new = (cgutils.unpack_tuple(builder, value) for value in values)
        return cgutils.pack_array(builder, [*kept[1:], *new])

    return block(block, vector), emit


@inline
def any_less(a: Lanes, b: Lanes) -> bool:
    return bool(bits_less(a, b))
