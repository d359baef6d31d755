"""Global image denoising, which its authors call GLIDE."""

import itertools
import math

import numpy as np
import scipy.linalg
import scipy.signal
from scipy.spatial.distance import cdist

from chromarank.core.arrays import PEAK, Array, Image
from chromarank.core.execution import in_parallel
from chromarank.methods.baselines.glide.prefilter import non_local_means
from chromarank.methods.baselines.shared.patches import Floats, Indices, Patches, batches

_LEAST_SIGMA = 0.01  # below it, the distances between features overflow their precision
_FEATURE_SIDE, _FEATURE_WIDTH = 7, 1.2
_LEAST_NOVELTY = 1e-2  # a sample is left out if the others explain all but this share of it
_USUAL_SAMPLES = 600  # about those of a 256 x 256 image
_MOST_SAMPLES = 2000  # bounds the memory for each pixel
_RIDGE = 1e-6  # two samples may coincide in the perturbed image
_POWERS = np.linspace(0, 0.5, 51)
_TERMS_STEP = 5
_BATCH = 4096


def gid(
    image: Image,
    *,
    sigma: float,
    prefilter_size: int,
    prefilter_width: float,
    affinity_width: float,
    sample_step: int,
    eigenvectors: int,
) -> Image:
    """Filter with the leading eigenpairs (l, v) of a doubly stochastic affinity between all pixels: sum of l^k v v' y.

    The affinities compare patches of a non-local-means estimate, and are extended from a grid of sample pixels by
    Nyström's method. Stein's unbiased risk estimate chooses the number of terms and the power k, with the divergence
    measured by filtering a perturbed copy of the image. Both widths are multiples of sigma.

    H. Talebi, P. Milanfar, "Global Image Denoising", IEEE TIP 23(2), 2014. Departures: a pivoted Cholesky factor takes
    the place of the pseudo-inverse, so samples that the others explain are left out, and at most 2000 are kept. A small
    image gets a finer grid. Where the noise is so faint that the truncation costs more, the input is returned.
    """
    if sigma < _LEAST_SIGMA:
        return image.copy()
    probe = np.random.RandomState(0).standard_normal(image.shape)
    features = []
    for noisy in (image, image + probe):
        guide = np.clip(non_local_means(noisy, sigma, prefilter_size, prefilter_width * sigma), 0, PEAK)
        features.append(_features(guide) / (affinity_width * sigma))
    # Both filters have the same samples, or their difference would not measure the divergence alone.
    samples = _novel(features[0], _grid(image.shape, sample_step))
    values, vectors = leading_eigenpairs(features[0], samples, eigenvectors)
    shifted_values, shifted_vectors = leading_eigenpairs(features[1], samples, eigenvectors)
    signal, noise = vectors @ image.ravel(), vectors @ probe.ravel()
    shifted = (shifted_vectors @ (image + probe).ravel()) * (shifted_vectors @ probe.ravel())
    gains = values ** _POWERS[:, None]
    divergence = shifted_values ** _POWERS[:, None] * shifted - gains * signal * noise
    risks = np.cumsum((gains**2 - 2 * gains) * signal**2 + 2 * sigma**2 * divergence, axis=1)
    lengths = np.r_[_TERMS_STEP:eigenvectors:_TERMS_STEP, eigenvectors]
    power, length = np.unravel_index(np.argmin(risks[:, lengths - 1]), (len(_POWERS), len(lengths)))
    terms = slice(lengths[length])
    restored: Image = ((gains[power] * signal)[terms] @ vectors[terms]).reshape(image.shape)
    # Past this residual, the estimated risk exceeds that of doing nothing, whatever the divergence.
    return restored if np.mean((restored - image) ** 2) < 2 * sigma**2 else image.copy()


def _features(guide: Image) -> Array:
    window = scipy.signal.windows.gaussian(_FEATURE_SIDE, _FEATURE_WIDTH)
    patches = Patches(np.pad(guide - guide.mean(), _FEATURE_SIDE // 2, "symmetric"), _FEATURE_SIDE)
    features: Array = patches[patches.corners] * np.outer(window, window).ravel() / window.sum() ** 2
    return features


def _grid(shape: tuple[int, ...], step: int) -> Indices:
    step = max(min(step, round(math.sqrt(math.prod(shape) / _USUAL_SAMPLES)), min(shape) // 2), 1)
    return np.append(0, np.arange(shape[0] * shape[1]).reshape(shape)[1::step, 1::step])


def _affinities(features: Array) -> Array:
    affinities: Array = np.exp(-cdist(features, features, "sqeuclidean"))
    return affinities


def _novel(features: Array, samples: Indices) -> Indices:
    """The samples that a pivoted Cholesky factorisation keeps."""
    _, pivots, rank, _ = scipy.linalg.lapack.dpstrf(_affinities(features[samples]), tol=_LEAST_NOVELTY)
    kept: Indices = samples[pivots[: min(rank, _MOST_SAMPLES)] - 1]
    return kept


def leading_eigenpairs(features: Array, samples: Indices, count: int) -> tuple[Array, Array]:
    """Of the balanced affinity exp(-|f - g|^2): the values, and the vectors as rows. Any beyond its rank are zero."""
    blocks = _nystrom_factor(features, features[samples])
    scales = _balance(blocks)

    def gram(number: int) -> Array:
        block = blocks[number]
        block *= scales[number][:, None]
        return (block.T @ block).astype(np.float64)

    total = np.asarray(sum(in_parallel(gram, range(len(blocks)))))
    found, bases = scipy.linalg.eigh(total, subset_by_index=(max(len(total) - count, 0), len(total) - 1))
    found, bases = found[found > 1e-7][::-1], bases[:, found > 1e-7][:, ::-1]
    extension = (bases / np.sqrt(found)).T.astype(np.float32)
    values, vectors = np.zeros(count), np.zeros((count, len(features)))
    values[: len(found)] = np.minimum(found, 1)
    np.concatenate(list(in_parallel(lambda block: extension @ block.T, blocks)), axis=1, out=vectors[: len(found)])
    return values, vectors


def _nystrom_factor(features: Array, samples: Array) -> list[Floats]:
    """Blocks of rows of F, where F F' is Nyström's affinity up to a scale for each pixel, which balancing removes."""
    rank = len(samples)
    factor = scipy.linalg.cholesky(_affinities(samples) + _RIDGE * np.eye(rank))
    doubled, norms = 2 * samples.T.astype(np.float32), np.sum(samples**2, axis=1).astype(np.float32)
    whitening = scipy.linalg.solve_triangular(factor, np.eye(rank)).astype(np.float32)

    def extend(batch: slice) -> Floats:
        block: Floats = features[batch].astype(np.float32) @ doubled
        block -= norms
        block -= block.max(axis=1, keepdims=True)  # so that a pixel far from all samples does not underflow
        np.exp(np.maximum(block, -30, out=block), out=block)  # denormal numbers would be slow
        for stop, start in itertools.pairwise(np.linspace(rank, 0, 9, dtype=int)):  # the whitening is triangular
            block[:, start:stop] = block[:, :stop] @ whitening[:stop, start:stop]
        return block

    return list(in_parallel(extend, batches(len(features), _BATCH)))


def _balance(blocks: list[Floats]) -> list[Floats]:
    """The scales d, block by block, that give diag(d) F F' diag(d) rows that sum to 1: Sinkhorn's iteration."""
    scales = [np.ones(len(block), np.float32) for block in blocks]
    diagonals = [np.einsum("pi,pi->p", block, block) for block in blocks]
    total = np.sum([block.sum(axis=0) for block in blocks], axis=0)

    def update(number: int) -> tuple[Floats, float]:
        # The approximation has negative entries, but a true row sum is at least its diagonal term.
        sums = scales[number] * np.maximum(blocks[number] @ total, diagonals[number] * scales[number])
        scales[number] /= np.sqrt(sums)
        return scales[number] @ blocks[number], float(abs(sums - 1).max())

    for _ in range(100):
        totals, errors = zip(*in_parallel(update, range(len(blocks))), strict=True)
        total = np.sum(totals, axis=0, dtype=np.float64).astype(np.float32)
        if max(errors) < 1e-4:
            break
    return scales
