"""Forward differences that stop at the edge, and their adjoint."""

import numpy as np

from chromarank.methods.operators.planes import Floats


def difference(values: Floats, axis: int) -> Floats:
    """The differences along one axis without wrapping, so 0 at its last index."""
    result = np.zeros_like(values)
    given, out = np.moveaxis(values, axis, 0), np.moveaxis(result, axis, 0)
    np.subtract(given[1:], given[:-1], out=out[:-1])
    return result


def difference_adjoint(values: Floats, axis: int) -> Floats:
    result = np.zeros_like(values)
    given, out = np.moveaxis(values, axis, 0), np.moveaxis(result, axis, 0)
    out[1:] = given[:-1]
    out[:-1] -= given[:-1]
    return result
