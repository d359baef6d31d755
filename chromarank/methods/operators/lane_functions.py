"""What the baselines' kernels need of lanes beyond the engine's operations."""

import math
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

from chromarank.methods.engine.compiling import inline, primitive
from chromarank.methods.engine.lanes import WIDTH, Lanes, splat
from chromarank.methods.engine.powers import power


@inline
def exp(value: Lanes) -> Lanes:
    """It stays above 2 ** -60, so it makes no denormal numbers, which would be slow."""
    return power(splat(math.e), value)


def _folded(combine: Callable[..., Any]) -> Callable[..., Any]:
    """The code that combines a vector's halves until one lane is left."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, half = builder.extract_value(values[0], 0), WIDTH // 2
        while half:
            masks = (ir.VectorType(cgutils.int32_t, half)(list(range(first, first + half))) for first in (0, half))
            vector, half = (
                combine(builder, *(builder.shuffle_vector(vector, vector, mask) for mask in masks)),
                half // 2,
            )
        return builder.extract_element(vector, cgutils.int32_t(0))

    return emit


@primitive
def lane_sum(typing: Any, vector: Any) -> Any:
    return types.float32(vector), _folded(lambda builder, a, b: builder.fadd(a, b))


@primitive
def lane_max(typing: Any, vector: Any) -> Any:
    return types.float32(vector), _folded(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
