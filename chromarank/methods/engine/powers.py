"""Powers in lanes, to about 1e-6. LLVM's own would be one library call for each lane."""

import math
from typing import Any

from llvmlite import ir

from chromarank.methods.engine.compiling import inline, primitive
from chromarank.methods.engine.lanes import VECTOR, WIDTH, Lanes, lane_by_lane, maximum, minimum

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
