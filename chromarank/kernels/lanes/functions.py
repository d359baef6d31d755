"""Powers in lanes, to about 1e-6, and reductions across lanes. LLVM's own powers are one library call for each lane."""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from chromarank.kernels.compiling import inline, primitive
from chromarank.kernels.lanes.vectors import VECTOR, WIDTH, Lanes, lane_by_lane, maximum, minimum, shuffle, splat

_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)
_MANTISSA_BITS, _BIAS = _INTEGERS([23] * WIDTH), _INTEGERS([127] * WIDTH)
_LN2, _ROOT2 = math.log(2), math.sqrt(2)


@primitive
def _exponent(typing: Any, value: Any) -> Any:
    """floor(log2(value)), from the bits of a positive float."""

    def instruction(builder: Any, vector: Any) -> Any:
        return builder.sitofp(
            builder.sub(builder.lshr(builder.bitcast(vector, _INTEGERS), _MANTISSA_BITS), _BIAS), VECTOR
        )

    return lane_by_lane(instruction, value)


@primitive
def _two_to(typing: Any, whole: Any) -> Any:
    def instruction(builder: Any, vector: Any) -> Any:
        return builder.bitcast(
            builder.shl(builder.add(builder.fptosi(vector, _INTEGERS), _BIAS), _MANTISSA_BITS), VECTOR
        )

    return lane_by_lane(instruction, whole)


@inline
def power(base: Lanes, exponent: float) -> Lanes:
    """base ** exponent, with the base held above 2 ** -60 and the result between that and 2 ** 60."""
    base = maximum(base, 2.0**-60)
    octave = _exponent(base * _ROOT2)
    near_one = base * _two_to(0 - octave)
    t = (near_one - 1) / (near_one + 1)
    square = t * t
    # The series of artanh.
    log2 = octave + t * (2 / _LN2) * (1 + square * (1 / 3 + square * (1 / 5 + square * (1 / 7))))

    wanted = minimum(maximum(log2 * exponent, -60), 60)
    whole = wanted + 1.5 * 2**23 - 1.5 * 2**23  # float32 rounds the fraction away
    x = (wanted - whole) * _LN2
    return _two_to(whole) * (1 + x * (1 + x * (1 / 2 + x * (1 / 6 + x * (1 / 24 + x * (1 / 120 + x * (1 / 720)))))))


@inline
def exp(value: Lanes) -> Lanes:
    """The exponential function, held above 2 ** -60 because denormal numbers would be slow."""
    return power(splat(math.e), value)


def _folded(combine: Callable[..., Any]) -> Callable[..., Any]:
    """The code that combines a vector's halves until one lane is left."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, half = builder.extract_value(values[0], 0), WIDTH // 2
        while half:
            halves = (shuffle(builder, vector, vector, range(first, first + half)) for first in (0, half))
            vector, half = combine(builder, *halves), half // 2
        return builder.extract_element(vector, cgutils.int32_t(0))

    return emit


@primitive
def lane_sum(typing: Any, vector: Any) -> Any:
    return types.float32(vector), _folded(lambda builder, a, b: builder.fadd(a, b))


@primitive
def lane_max(typing: Any, vector: Any) -> Any:
    return types.float32(vector), _folded(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
