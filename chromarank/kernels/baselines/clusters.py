"""k-means and the moments of its clusters, in batches that run in parallel."""

import functools

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.kernels.compiling import kernel
from chromarank.kernels.lanes.blocks import join, outer
from chromarank.kernels.lanes.vectors import WIDTH, aligned, consecutive, if_less, load, maximum, splat, store
from chromarank.patches.arrays import Floats, Indices
from chromarank.patches.tiles import batches
from chromarank.runtime.execution import in_parallel

_BATCH = 8192
_POINTS = consecutive(2)  # k-means has a point in each lane, and tries five centres at once
_RUN = len(_POINTS) * WIDTH
_TILE = consecutive(5 * len(_POINTS))
_CENTRES = len(_TILE) // len(_POINTS)


def draw_centres(points: Floats, count: int) -> Floats:
    """`count` of the points, or all if there are fewer. The draw is always the same."""
    return points[np.random.RandomState(0).permutation(len(points))[:count]]


def k_means(points: Floats, centres: Floats, rounds: int) -> tuple[Floats, Indices]:
    """The centres and the points' labels after at most `rounds` of Lloyd's iteration."""
    runs = [_in_runs(points[batch]) for batch in batches(len(points), _BATCH)]
    labels, sums, counts = np.full(len(points), -1), np.zeros(centres.shape), np.zeros((len(centres), 1))
    for remaining in range(rounds, -1, -1):
        nearest = np.concatenate(list(in_parallel(functools.partial(_nearest, _scoring(centres)), runs)))
        if not _move(points, nearest, labels, sums, counts) or not remaining:
            break
        centres = np.divide(sums, counts, out=centres.copy(), where=counts > 0)
    return centres, labels


def _in_runs(points: Floats) -> Floats:
    """The points in runs that fill the lanes, as runs x coordinates x points."""
    padded = np.pad(points, [(0, -len(points) % _RUN), (0, 0)])
    return np.ascontiguousarray(padded.reshape(-1, _RUN, points.shape[1]).mT, np.float32)


def _scoring(centres: Floats) -> Floats:
    """Each centre c with -|c|^2 / 2 after it, and spare ones that never win, in whole tiles."""
    scoring = np.zeros((len(centres) + -len(centres) % _CENTRES, centres.shape[1] + 1), np.float32)
    scoring[:, -1] = -np.inf
    scoring[: len(centres)] = np.column_stack([centres, -np.sum(centres**2, axis=1) / 2])
    return scoring


@kernel
def _nearest(scoring: Floats, runs: Floats) -> Floats:
    """The number of the centre c with the greatest x c - |c|^2 / 2, for each point x."""
    size, labels, scores = runs.shape[1], np.empty(len(runs) * _RUN, np.float32), aligned(_CENTRES * _RUN)
    for run in range(len(runs)):
        best, label = splat(-np.inf, _POINTS), splat(0, _POINTS)
        for first in range(0, len(scoring), _CENTRES):
            tile = scoring[first:]
            a, b, c, d, e = tile[0], tile[1], tile[2], tile[3], tile[4]
            products = splat(0, _TILE)
            for i in range(size):
                centres = join((splat(a[i]), splat(b[i]), splat(c[i]), splat(d[i]), splat(e[i])))
                products += outer(centres, load(runs, (run * size + i) * _RUN, _POINTS))
            store(scores, 0, products, _TILE)
            for centre in range(_CENTRES):
                score = load(scores, centre * _RUN, _POINTS) + scoring[first + centre, size]
                label, best = if_less(best, score, first + centre, label), maximum(score, best)
        store(labels, run * _RUN, label, _POINTS)
    return labels


@kernel
def _move(points: Floats, nearest: Floats, labels: Indices, sums: Array, counts: Array) -> int:
    """Bring the labels and the clusters' sums up to date, and count the points that moved. At first all are at -1."""
    moved = 0
    for point in range(len(points)):
        old, new = labels[point], int(nearest[point])
        if new != old:
            labels[point], moved = new, moved + 1
            for label, sign in ((new, 1), (old, -1)):
                if label >= 0:
                    counts[label, 0] += sign
                    for i in range(points.shape[1]):
                        sums[label, i] += sign * points[point, i]
    return moved


def moments(points: Floats, precision: type[np.floating] = np.float64) -> tuple[Array, Array]:
    """The mean and the sample covariance, whose products have this `precision`. That of a single point is zero."""
    mean = points.mean(axis=0, dtype=np.float64)

    def scatter(batch: slice) -> Array:
        centred = points[batch] - mean.astype(precision)
        return np.asarray(centred.T @ centred, np.float64)

    return mean, np.asarray(sum(in_parallel(scatter, batches(len(points), _BATCH)))) / max(len(points) - 1, 1)
