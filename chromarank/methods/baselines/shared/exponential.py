"""The exponential in lanes."""

import math

from chromarank.methods.engine.compiling import inline
from chromarank.methods.engine.lanes import Lanes, splat
from chromarank.methods.engine.powers import power


@inline
def exp(value: Lanes) -> Lanes:
    """It stays above 2 ** -60, so it makes no denormal numbers, which would be slow."""
    return power(splat(math.e), value)
