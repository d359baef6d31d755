"""The leading eigenpairs of a doubly stochastic affinity between all pixels, by Nyström's method.

With K the affinities of the pixels to the samples, and A = R' R those among the samples, the affinity is D K A^-1 K' D,
where the diagonal D balances it. Its eigenvectors are D K times those of the pencil (K' D^2 K, A), so they are used
without ever being formed.
"""

import functools
import itertools

import numpy as np
import scipy.linalg

from chromarank.imaging.arrays import Array
from chromarank.methods.baselines.glide.affinities import Affinities, Features, mutual_affinities
from chromarank.patches.arrays import Floats, Indices
from chromarank.runtime.execution import in_parallel

_RIDGE = 1e-6  # two samples may coincide in the perturbed image
_LEAST_VALUE = 1e-7
_IMBALANCE = 1.5e-3  # of the worst row, before a last step
_MOST_SWEEPS = 100
# An error in log D changes the rows' log sums by 1 to 2 times as much. These are Chebyshev's steps for that range.
_STEPS = 1 / (1.5 + np.cos(np.pi * np.array([1, 5, 3]) / 6) / 2)


class Spectrum:
    """`count` eigenvalues from the largest, and the `coefficients` of `signals`, a row each, in their vectors.

    Any beyond the affinity's rank are zero.
    """

    def __init__(self, features: Features, samples: Indices, signals: Array, count: int) -> None:
        sampled, rank = features(samples), len(samples)
        among = mutual_affinities(sampled) + _RIDGE * np.eye(rank)
        self._affinities = Affinities(features, signals.shape[1], sampled)
        self._scales = _balance(self._affinities, scipy.linalg.cholesky(among))
        # Single precision cannot resolve the lower part of the spectrum.
        gram = self._gram(signals, np.float64 if rank < 3 * count else np.float32)
        wanted = max(rank - count, 0), rank - 1
        values, bases = scipy.linalg.eigh(gram[:rank, :rank], among, subset_by_index=wanted, overwrite_b=True)
        values, bases = values[values > _LEAST_VALUE][::-1], bases[:, values > _LEAST_VALUE][:, ::-1]
        self.values = np.pad(np.minimum(values, 1), (0, count - len(values)))
        self._extension = np.pad(bases / np.sqrt(values), [(0, 0), (0, count - len(values))])
        self.coefficients: Array = gram[rank:, :rank] @ self._extension

    def combine(self, coefficients: Array) -> Array:
        """The sum of the first eigenvectors, each times its coefficient."""
        weights = self._extension[:, : len(coefficients)] @ coefficients
        sums = in_parallel(lambda block: self._affinities[block] @ weights, self._affinities.blocks)
        return np.asarray(self._scales * np.concatenate(list(sums)))

    def _gram(self, signals: Array, precision: type[np.floating]) -> Array:
        """The Gram matrix of the columns of D K, followed by the signals."""

        def of_block(block: slice) -> Array:
            rows = self._affinities[block]
            columns = np.empty((len(rows), rows.shape[1] + len(signals)), precision)
            np.multiply(rows, self._scales[block, None], out=columns[:, : rows.shape[1]])
            columns[:, rows.shape[1] :] = signals[:, block].T
            return np.asarray(columns.T @ columns)

        parts = in_parallel(of_block, self._affinities.blocks)
        total = next(parts).astype(np.float64)
        for part in parts:
            total += part
        return total


def _balance(affinities: Affinities, factor: Array) -> Floats:
    """The diagonal D that gives the affinity rows that sum to 1: Sinkhorn's iteration, over-relaxed."""
    scales = np.ones(len(affinities.peaks), np.float32)
    diagonal = np.zeros_like(scales)  # of K A^-1 K', or 0 until it is needed

    def update(step: float, weights: Floats, block: slice) -> tuple[Floats, float]:
        rows, scale, own = affinities[block], scales[block], diagonal[block]
        sums = rows @ weights
        # The approximation has negative entries, but a true row sum is at least its diagonal term. That term is costly,
        # and at most 1 / peak^2, so it is computed only where it may matter.
        doubtful = (own == 0) & (sums * affinities.peaks[block] ** 2 < scale)
        if doubtful.any():
            whitened = scipy.linalg.solve_triangular(factor, rows[doubtful].T, "T", check_finite=False)
            own[doubtful] = np.sum(whitened**2, axis=0)
        sums = scale * np.maximum(sums, own * scale)
        scale /= sums**step
        return scale @ rows, float(abs(sums - 1).max())

    totals = tuple(in_parallel(lambda block: scales[block] @ affinities[block], affinities.blocks))
    for step in itertools.islice(itertools.chain([0.5], itertools.cycle(_STEPS.tolist())), _MOST_SWEEPS):
        weights = scipy.linalg.cho_solve((factor, False), np.sum(totals, axis=0, dtype=np.float64), check_finite=False)
        sweep = functools.partial(update, step, weights.astype(np.float32))
        totals, errors = zip(*in_parallel(sweep, affinities.blocks), strict=True)
        if max(errors) < _IMBALANCE:
            break
    return scales
