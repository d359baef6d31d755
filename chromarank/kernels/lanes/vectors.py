"""Float32 vectors for Numba. With one small problem in each lane, WIDTH of them are solved as one.

A value is a *block* of one or more vectors, which stay in registers. Arithmetic goes vector by vector, and a number or
a single vector is repeated to fit a larger block. So a recurrence written once runs several independent chains, and
hides their latency, when it is given blocks. Arrays are flat, and positions count floats.
"""

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils

from chromarank.kernels.compiling import CPU_FEATURES, primitive
from chromarank.patches.arrays import Floats

Lanes: TypeAlias = Any  # exists only inside kernels

WIDTH = 16 if "+avx512f" in CPU_FEATURES else 8
VECTOR = ir.VectorType(ir.FloatType(), WIDTH)


class Block(types.Type):  # type: ignore[misc]
    """Numba's type for `count` vectors."""

    def __init__(self, count: int) -> None:
        self.count = count
        super().__init__(name=f"Lanes{count}")


class _Model(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, block: Block) -> None:
        super().__init__(manager, block, ir.ArrayType(VECTOR, block.count))


extending.register_model(Block)(_Model)


def aligned(size: int) -> Floats:
    """Zeros that start on a cache line. Python and kernels may both call it."""
    raw = np.zeros(size + 16, np.float32)
    start = (64 - np.int64(raw.ctypes.data) % 64) // 4
    return raw[start : start + size]


extending.register_jitable(aligned)


def consecutive(count: int) -> tuple[int, ...]:
    """The offsets of a block whose vectors lie side by side."""
    return tuple(range(0, count * WIDTH, WIDTH))


def pointer(context: Any, builder: Any, kind: Any, array: Any, index: Any, length: int) -> Any:
    """The address of `length` elements of an array, checked when Numba checks bounds."""
    fields = context.make_array(kind)(context, builder, array)
    if context.enable_boundscheck:
        for end in (index, builder.add(index, index.type(length - 1))):
            cgutils.do_boundscheck(context, builder, end, fields.nitems)
    element = context.get_data_type(kind.dtype)
    target = ir.VectorType(element, length) if length > 1 else element
    return builder.bitcast(builder.gep(fields.data, [index]), target.as_pointer())


def vectors_of(context: Any, builder: Any, value: Any, kind: Any, count: int) -> list[Any]:
    """A number or a block as `count` LLVM vectors."""
    if isinstance(kind, Block):
        return list(cgutils.unpack_tuple(builder, value, kind.count)) * (count // kind.count)
    first = builder.insert_element(VECTOR(None), context.cast(builder, value, kind, types.float32), cgutils.int32_t(0))
    return [builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, WIDTH)(None))] * count


def _addresses(context: Any, builder: Any, kinds: Sequence[Any], array: Any, index: Any, offsets: Any) -> list[Any]:
    indices = [index]
    if isinstance(kinds[-1], types.UniTuple):
        indices = [builder.add(index, offset) for offset in cgutils.unpack_tuple(builder, offsets)]
    return [pointer(context, builder, kinds[0], array, at, WIDTH) for at in indices]


@primitive
def load(typing: Any, array: Any, index: Any, offsets: Any = None) -> Any:
    """The vector at `index`, or a block of those at `index` plus each of a tuple of offsets."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        addresses = _addresses(context, builder, signature.args, *values)
        return cgutils.pack_array(builder, [builder.load(address, align=4) for address in addresses])

    count = offsets.count if isinstance(offsets, types.UniTuple) else 1
    return Block(count)(array, types.intp, offsets or types.none), emit


@primitive
def store(typing: Any, array: Any, index: Any, value: Any, offsets: Any = None) -> Any:
    """The inverse of `load`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
        addresses = _addresses(context, builder, signature.args, values[0], values[1], values[3])
        vectors = vectors_of(context, builder, values[2], signature.args[2], len(addresses))
        for vector, address in zip(vectors, addresses, strict=True):
            builder.store(vector, address, align=4)

    return types.void(array, types.intp, value, offsets or types.none), emit


@primitive
def splat(typing: Any, value: Any, offsets: Any = None) -> Any:
    """A number in every lane; with `offsets`, a number or a vector repeated to a block of as many vectors."""
    count = offsets.count if isinstance(offsets, types.UniTuple) else 1

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.pack_array(builder, vectors_of(context, builder, values[0], signature.args[0], count))

    return Block(count)(value, offsets or types.none), emit


def _widest(*kinds: Any) -> Block | None:
    counts = [kind.count for kind in kinds if isinstance(kind, Block)]
    return Block(max(counts)) if counts else None


def lane_by_lane(instruction: Callable[..., Any], *kinds: Any) -> Any:
    """The signature and code generator that apply `instruction(builder, *vectors)` across blocks and numbers."""
    result: Any = _widest(*kinds)
    return result(*kinds), _across(instruction)


def _across(instruction: Callable[..., Any]) -> Callable[..., Any]:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        count = signature.return_type.count
        operands = [vectors_of(context, builder, *pair, count) for pair in zip(values, signature.args, strict=True)]
        return cgutils.pack_array(builder, [instruction(builder, *row) for row in zip(*operands, strict=True)])

    return emit


def _define_operator(name: str, instruction: str) -> None:
    emit = _across(lambda builder, a, b: getattr(builder, instruction)(a, b, flags=("contract",)))
    for function in (getattr(operator, name), getattr(operator, f"i{name}")):
        extending.type_callable(function)(lambda context: lambda a, b: _widest(a, b))
        for kinds in ((Block, Block), (Block, types.Number), (types.Number, Block)):
            extending.lower_builtin(function, *kinds)(emit)


for _names in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    _define_operator(*_names)


def llvm_function(name: str) -> Callable[..., Any]:
    """The instruction that calls one of LLVM's functions of one vector."""

    def instruction(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(VECTOR, [VECTOR])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f32"), [value])

    return instruction


def _select(builder: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", a, b), yes, no)


@primitive
def if_less(typing: Any, a: Any, b: Any, yes: Any, no: Any) -> Any:
    """`yes if a < b else no`. A NaN gives `no`."""
    return lane_by_lane(_select, a, b, yes, no)


@primitive
def minimum(typing: Any, a: Any, b: Any) -> Any:
    return lane_by_lane(lambda builder, a, b: _select(builder, a, b, a, b), a, b)


@primitive
def maximum(typing: Any, a: Any, b: Any) -> Any:
    return lane_by_lane(lambda builder, a, b: _select(builder, b, a, a, b), a, b)


@primitive
def sqrt(typing: Any, value: Any) -> Any:
    return lane_by_lane(llvm_function("sqrt"), value)


@primitive
def fabs(typing: Any, value: Any) -> Any:
    return lane_by_lane(llvm_function("fabs"), value)


@primitive
def bits_less(typing: Any, a: Any, b: Any) -> Any:
    """An integer with one bit for each lane of a block of up to 64 lanes, set where a < b."""
    count = _widest(a, b).count  # type: ignore[union-attr]

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        left, right = (vectors_of(context, builder, *pair, count) for pair in zip(values, signature.args, strict=True))
        bits = ir.IntType(64)(0)
        for position in range(count):
            mask = builder.bitcast(builder.fcmp_ordered("<", left[position], right[position]), ir.IntType(WIDTH))
            bits = builder.or_(bits, builder.shl(builder.zext(mask, bits.type), bits.type(position * WIDTH)))
        return bits

    return types.int64(a, b), emit


def shuffle(builder: Any, a: Any, b: Any, picks: Iterable[int]) -> Any:
    """The LLVM vector of the lanes `picks`, which count through `a` and then `b`."""
    picks = list(picks)
    return builder.shuffle_vector(a, b, ir.VectorType(cgutils.int32_t, len(picks))(picks))
