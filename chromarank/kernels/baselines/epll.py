"""Each patch's likeliest component of a mixture, at a fraction of the cost of trying them all.

In the mixture's principal axes, most of what tells the components apart lies in the leading coordinates. So a cheap
model, in which the others are independent, draws up a shortlist, and only those on it get their exact density. That
model misjudges fine texture, which therefore gets a longer list.
"""

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.kernels.compiling import kernel
from chromarank.kernels.lanes.blocks import join, outer, split
from chromarank.kernels.lanes.functions import lane_sum
from chromarank.kernels.lanes.vectors import WIDTH, aligned, consecutive, load, splat
from chromarank.kernels.selection import SLACK, Scratch, scratch_for, select_smallest
from chromarank.patches.arrays import Floats, Indices
from chromarank.patches.mixtures import Gaussians, pair_products

_LEADING = 24
_SHORT, _LONG = 8, 48
_FINE_TEXTURE = 1.25  # the other coordinates' mean square, in noise variances, from which the list is long
_PAIR, _TILE = consecutive(2), consecutive(8)  # two vectors of a whitened patch, and those of four patches
_STEP, _TOGETHER = len(_PAIR) * WIDTH, len(_TILE) // len(_PAIR)
_HUGE = np.float32(1e30)  # stands for a cost that has overflowed, as the selection needs finite ones


class Shortlist:
    """A mixture whose `covariances` include noise of this `variance`, and are (W W')^-1 for their `whitenings` W."""

    def __init__(self, covariances: Array, whitenings: Array, weights: Array, variance: float) -> None:
        size = covariances.shape[1]
        self._variance, self._leading = variance, min(_LEADING, size)
        self._whitenings = np.pad(whitenings.astype(np.float32, order="C"), [(0, 0), (0, 0), (0, -size % _STEP)])
        self._offsets = np.log(weights) + np.log(whitenings.diagonal(axis1=1, axis2=2)).sum(axis=1)
        axes = np.linalg.eigh(np.tensordot(weights / np.trace(covariances, axis1=1, axis2=2), covariances, 1))[1]
        leading, others = np.hsplit(axes[:, ::-1], [self._leading])
        joint = Gaussians(leading.T @ covariances @ leading, weights)
        variances = np.einsum("kij,ij->kj", covariances @ others, others)
        offsets = joint.offsets - np.log(variances).sum(axis=1, keepdims=True) / 2
        self._costs = np.hstack([-joint.forms, 0.5 / variances, -offsets]).T.astype(np.float32, order="C")
        self._axes = axes[:, ::-1].astype(np.float32)

    def likeliest(self, patches: Floats) -> Indices:
        leading, others = np.vsplit(self._axes.T @ patches.T, [self._leading])
        squares = np.vstack([others**2, np.ones_like(leading[0])])  # the cheap model is linear in these and the pairs
        pairs = pair_products(leading.T)
        costs = pairs.T @ self._costs[: len(pairs)] + squares.T @ self._costs[len(pairs) :]
        is_fine = squares[:-1].sum(axis=0) > _FINE_TEXTURE * self._variance * len(others)
        lengths = np.minimum(np.where(is_fine, _LONG, _SHORT), len(self._offsets))
        listed, counts = _draw_up(costs, lengths, scratch_for(len(self._offsets), _LONG))
        return _choose(patches, listed, counts, self._whitenings, self._offsets)


@kernel
def _draw_up(costs: Floats, lengths: Indices, scratch: Scratch) -> tuple[Indices, Indices]:
    """For each component, the patches that have it among their `lengths` least costs, and the number of those."""
    count, components = costs.shape
    listed, counts = np.zeros((components, count + _TOGETHER), np.int32), np.zeros(components, np.int64)
    own_costs = aligned(components + SLACK)
    for patch, length in enumerate(lengths):
        for component in range(components):
            cost = costs[patch, component]
            own_costs[component] = cost if abs(cost) < _HUGE else _HUGE
        select_smallest(own_costs, components, length, scratch)
        for component in scratch.ordered[:length]:
            listed[component, counts[component]] = patch
            counts[component] += 1
    return listed, counts


@kernel
def _choose(patches: Floats, listed: Indices, counts: Indices, whitenings: Floats, offsets: Array) -> Indices:
    """The densest component that each patch q has listed. Its whitening W is upper triangular, and gives |q W|^2."""
    (count, size), pitch = patches.shape, whitenings.shape[2]
    labels, best = np.zeros(count, np.intp), np.full(count, -np.inf)
    for component in range(len(counts)):
        whitening, own = whitenings[component], listed[component]
        for first in range(0, counts[component], _TOGETHER):
            a, b, c, d = patches[own[first]], patches[own[first + 1]], patches[own[first + 2]], patches[own[first + 3]]
            squares = splat(0, _TILE)
            for column in range(0, size, _STEP):
                whitened = splat(0, _TILE)
                for i in range(min(column + _STEP, size)):
                    pixels = join((splat(a[i]), splat(b[i]), splat(c[i]), splat(d[i])))
                    whitened += outer(pixels, load(whitening, i * pitch + column, _PAIR))
                squares += whitened * whitened
            parts = split(squares)
            for place in range(min(_TOGETHER, counts[component] - first)):
                patch = own[first + place]
                density = offsets[component] - lane_sum(parts[2 * place] + parts[2 * place + 1]) / 2
                if density > best[patch]:
                    best[patch], labels[patch] = density, component
    return labels
