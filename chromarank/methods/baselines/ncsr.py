"""Nonlocally centralised sparse representation."""

import math

import numpy as np
import PIL.Image
import scipy.fft
import scipy.ndimage
import scipy.signal

from chromarank.imaging.arrays import Image, require_size
from chromarank.kernels.baselines.clusters import draw_centres, k_means, moments
from chromarank.kernels.baselines.ncsr import Coder
from chromarank.kernels.baselines.patch_rows import Patches
from chromarank.methods.proximal.matching import match_everywhere
from chromarank.patches.arrays import Floats, Indices
from chromarank.patches.tiles import batches_by_label
from chromarank.runtime.iterates import iterative, report

_TRAINING_SCALES = (0.8**2, 0.8**4, 0.8**6)
_FEWEST_CLUSTERS = 40  # small clusters are deleted only while there are this many
_SMOOTH_VARIANCE = 16  # a smooth patch's detail has less than this beyond the noise's
_PASSES = 3  # for each set of bases and neighbours


@iterative
def ncsr(
    image: Image,
    *,
    sigma: float,
    patch_size: int,
    members: int,
    radius: int,
    rounds: int,
    c: float,
    feedback: float,
    noise_factor: float,
    clusters: int,
    smallest_cluster: int,
    detail_width: float,
    similarity_width: float,
) -> Image:
    """Shrink each patch's coefficients a, in its cluster's PCA basis, towards the weighted mean b of its neighbours'.

    At the noise level v, the estimate is b + soft(a - b, sqrt(2) c v^2 / s), where s^2 is the neighbours' variance
    about b, less v^2. Each round learns the bases and the neighbours afresh, and then makes three passes.

    W. Dong, L. Zhang, G. Shi, X. Li, "Nonlocally Centralized Sparse Representation for Image Restoration", IEEE TIP
    22(4), 2013. Departure: an image with fewer detailed patches than clusters uses the smooth basis throughout.
    """
    require_size(image, patch_size, "NCSR")
    estimate, level = image.copy(), sigma
    for iteration in range(rounds * _PASSES if sigma else 0):
        if iteration % _PASSES == 0:
            labels, bases = _learn_bases(estimate, level, patch_size, detail_width, clusters, smallest_cluster)
            matches = match_everywhere(estimate, side=patch_size, radius=radius, count=members)
            weights = _similarities(matches.distances, patch_size**2 * max(12 * level, similarity_width))
            coder = Coder(matches.corners, weights, labels, bases)
        estimate += feedback * (image - estimate)
        if iteration:
            level = noise_factor * math.sqrt(abs(sigma**2 - np.mean((image - estimate) ** 2)))
        estimate = coder.shrink(estimate, patch_size, level, c)
        report(estimate)
    return estimate


def _similarities(distances: Floats, width: float) -> Floats:
    """Weights that sum to 1. A patch counts for itself as much as its nearest neighbour does."""
    nearest = distances[:, 1:2] if distances.shape[1] > 1 else distances
    weights: Floats = np.exp(np.minimum(nearest - distances, 0) / np.float32(width))
    weights /= weights.sum(axis=1, keepdims=True)
    return weights


def _learn_bases(
    image: Image, level: float, side: int, detail_width: float, clusters: int, smallest_cluster: int
) -> tuple[Indices, list[Floats]]:
    """The class of each patch, and each class's basis as columns. Class 0 is the smooth one."""
    scales = [image, *(plane for scale in _TRAINING_SCALES if min((plane := _reduce(image, scale)).shape) >= side)]
    patches = _all_patches(scales, side)
    details = _all_patches([_detail(plane, side + 2, detail_width) for plane in scales], side)
    detailed = np.einsum("pi,pi->p", details, details) >= side**2 * (level**2 + _SMOOTH_VARIANCE)
    labels = np.zeros(len(patches), np.intp)
    if np.count_nonzero(detailed) >= clusters:
        labels[detailed] = 1 + _cluster(details[detailed], clusters, smallest_cluster)

    bases = [scipy.fft.idct(np.eye(side**2), axis=0, norm="ortho").astype(np.float32)] * (labels.max() + 1)
    for label, places in batches_by_label(labels, len(labels)):
        if label or len(places) >= smallest_cluster:
            covariance = moments(patches[places])[1] - level**2 * np.eye(side**2)
            # The authors replace every negative entry, and not only those on the diagonal.
            bases[label] = np.linalg.eigh(np.where(covariance < 0, 1e-4, covariance))[1].astype(np.float32)
    return labels[: math.prod(length - side + 1 for length in image.shape)], bases


def _cluster(details: Floats, clusters: int, smallest_cluster: int) -> Indices:
    centres, labels = k_means(details, draw_centres(details, clusters), 12)
    counts = np.bincount(labels, minlength=clusters)
    while counts.min() < smallest_cluster and len(centres) >= _FEWEST_CLUSTERS:
        smallest = counts.argmin()
        centres, counts = np.delete(centres, smallest, axis=0), np.delete(counts, smallest)
    return k_means(details, centres, 2)[1]


def _reduce(image: Image, scale: float) -> Image:
    height, width = (math.ceil(length * scale) for length in image.shape)
    reduced = PIL.Image.fromarray(image.astype(np.float32)).resize((width, height), PIL.Image.Resampling.BILINEAR)
    return np.asarray(reduced, np.float64)


def _detail(image: Image, taps: int, width: float) -> Image:
    """The image less its Gaussian blur, with zeros beyond the border."""
    window, blurred = scipy.signal.windows.gaussian(taps, width), image
    for axis in (0, 1):
        blurred = scipy.ndimage.convolve1d(blurred, window / window.sum(), axis, mode="constant")
    return image - blurred


def _all_patches(planes: list[Image], side: int) -> Floats:
    sources = [Patches(plane, side) for plane in planes]
    return np.concatenate([source[source.corners] for source in sources])
