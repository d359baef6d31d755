"""The steps by which the methods minimise total variation."""

import math

import numpy as np

from chromarank.imaging.arrays import EPS, Array, Image
from chromarank.kernels import total_variation as compiled
from chromarank.methods.proximal.differences import difference, difference_adjoint, gradient, gradient_adjoint
from chromarank.patches.arrays import Samples
from chromarank.runtime.execution import current


def denoise(plane: Samples, weight: float, dual: Samples, steps: int, *, isotropic: bool = False) -> Samples:
    """Minimise weight TV(Z) + |Z - plane|^2 / 2, by A. Beck and M. Teboulle's fast gradient projection (2009).

    It climbs the dual problem: Z = plane - weight D^T p, with |p| <= 1 and D the forward differences. That bound holds
    for each entry of p or, if TV is isotropic, for the length of each pixel's pair. It takes `steps` steps from `dual`
    (2 x H x W, zeros at first), and leaves the last p there to start the next call.
    """
    if weight == 0:
        return plane
    momenta = _momenta(steps).astype(plane.dtype)
    if current().backend == "fast":
        result, ahead = np.empty_like(plane), dual.copy()
        rate = plane.dtype.type(1 / (8 * weight))
        compiled.climb(plane, plane.dtype.type(weight), rate, momenta, isotropic, dual, ahead, result)
        return result
    ahead = dual.copy()
    for momentum in momenta:
        climbed = ahead + _differences(plane - weight * _adjoint(ahead)) / (8 * weight)
        climbed = climbed / np.maximum(np.hypot(*climbed), 1) if isotropic else climbed.clip(-1, 1)
        ahead = climbed + momentum * (climbed - dual)
        dual[:] = climbed
    return np.asarray(plane - weight * _adjoint(dual))


def _momenta(steps: int) -> Samples:
    paces = [1.0]
    for _ in range(steps):
        paces.append((1 + math.sqrt(1 + 4 * paces[-1] ** 2)) / 2)
    return np.asarray((np.array(paces[:-1]) - 1) / paces[1:])


def _differences(plane: Samples) -> Samples:
    return np.stack([difference(plane, 0), difference(plane, 1)])


def _adjoint(field: Samples) -> Samples:
    return np.asarray(difference_adjoint(field[0], 0) + difference_adjoint(field[1], 1))


def shrink_lengths(field: Array, threshold: float, axis: int | tuple[int, ...] = 0) -> Array:
    """Shorten each vector that lies along `axis` by `threshold`, or to nothing."""
    lengths = np.sqrt(np.sum(field**2, axis=axis, keepdims=True))
    shrunk: Array = field * (np.maximum(lengths - threshold, 0) / np.maximum(lengths, EPS))
    return shrunk


def split_edges(image: Image, dual: Array, threshold: float) -> Image:
    """ADMM's steps for total variation: e = shrink(D x + u), and u += D x - e in place. Returns D^T (e - u)."""
    if current().backend == "fast" and image.ndim == 2:
        return compiled.split_edges(np.ascontiguousarray(image), dual[0], dual[1], threshold)
    wanted = gradient(image) + dual
    edges = shrink_lengths(wanted, threshold)
    dual[:] = wanted - edges
    return gradient_adjoint(edges - dual)


def fading(sigma: float, faint_sigma: float) -> float:
    """The factor by which a weight in proportion to sigma comes to follow the variance, below `faint_sigma`.

    Total variation erodes every edge and texture by its weight, while the noise that it removes becomes a small part of
    them. So the weight must vanish faster than sigma does, as a posterior's would. A `faint_sigma` of 0 gives 1.
    """
    return sigma / faint_sigma if sigma < faint_sigma else 1.0
