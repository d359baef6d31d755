"""k-means and the moments of its clusters, in batches that run in parallel."""

import numpy as np
import scipy.sparse

from chromarank.core.arrays import Array
from chromarank.core.execution import in_parallel
from chromarank.methods.baselines.shared.patches import Floats, Indices, batches

_BATCH = 8192


def draw_centres(points: Floats, count: int) -> Floats:
    """`count` of the points, or all if there are fewer. The draw is always the same."""
    return points[np.random.RandomState(0).permutation(len(points))[:count]]


def _nearest_centre(points: Floats, centres: Floats) -> Indices:
    half_norms = np.sum(centres**2, axis=1) / 2

    def label(batch: slice) -> Indices:
        labels: Indices = np.argmax(points[batch] @ centres.T - half_norms, axis=1)
        return labels

    return np.concatenate(list(in_parallel(label, batches(len(points), _BATCH))))


def k_means(points: Floats, centres: Floats, rounds: int) -> tuple[Floats, Indices]:
    """Lloyd's iteration, for at most `rounds` rounds: the centres, and each point's. An empty cluster stays put."""
    labels = _nearest_centre(points, centres)
    for _ in range(rounds):
        membership = scipy.sparse.csc_array(
            (np.ones(len(points), np.float32), labels, np.arange(len(points) + 1)), shape=(len(centres), len(points))
        )
        counts = np.bincount(labels, minlength=len(centres))[:, None]
        centres = np.divide(membership @ points, counts, out=centres.copy(), where=counts > 0)
        previous, labels = labels, _nearest_centre(points, centres)
        if np.array_equal(previous, labels):
            break
    return centres, labels


def moments(points: Floats) -> tuple[Array, Array]:
    """The mean and the sample covariance. That of a single point is zero."""
    mean = points.mean(axis=0, dtype=np.float64)

    def scatter(batch: slice) -> Array:
        centred: Array = points[batch] - mean
        return centred.T @ centred

    return mean, np.asarray(sum(in_parallel(scatter, batches(len(points), _BATCH)))) / max(len(points) - 1, 1)
