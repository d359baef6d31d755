"""Patch-based near-optimal denoising, which its authors call PLOW."""

from dataclasses import dataclass

import numpy as np
import scipy.ndimage

from chromarank.imaging.arrays import PEAK, Array, Image
from chromarank.kernels.baselines.clusters import draw_centres, k_means, moments
from chromarank.kernels.baselines.patch_rows import Patches, averaged
from chromarank.kernels.baselines.pbno import steer
from chromarank.kernels.lanes.vectors import WIDTH
from chromarank.methods.proximal.matching import match_everywhere
from chromarank.patches.arrays import Floats, Indices
from chromarank.patches.tiles import batches_by_label
from chromarank.runtime.execution import in_parallel

_SIDE = 11  # the authors' constants below assume it
_HALF, _PIXELS = _SIDE // 2, _SIDE**2
_DERIVATIVE = np.outer([0, -1, 0, 1, 0], [0.0001, 0.0527, 0.3894, 0.0527, 0.0001]) + np.outer(
    [-1, 0, 0, 0, 1], [0, 0.0003, 0.0019, 0.0003, 0]
)
_STEERING_WIDTH = 1.4
_FEATURES = 10
_LEAST_SIGMA = 1e-6  # the weights go as 1 / sigma^2, and have to fit float32


@dataclass(frozen=True)
class _Pass:
    guide: Image  # supplies the clusters, their priors and the neighbours
    guide_variance: float  # of the noise in the guide
    distance_variance: float  # of the noise that the bound on distances allows for
    boost: bool  # trust the neighbours more, by a factor of their number


def pbno(image: Image, *, sigma: float, clusters: int, members: int, radius: int, prefilter: bool) -> Image:
    """Give each 11 x 11 patch the linear minimum-error estimate from its neighbours y_j, under its cluster's prior.

    The clusters gather patches of like geometry. With their mean m and covariance C, and weights w_j that fall with
    distance, the estimate is m + Q sum of w_j (y_j - m), where Q = (C^-1 + sum of w_j)^-1 is also its error. With
    `prefilter`, a second pass learns the clusters and neighbours from the result of the first.

    P. Chatterjee, P. Milanfar, "Patch-Based Near-Optimal Image Denoising", IEEE TIP 21(4), 2012.
    """
    if sigma < _LEAST_SIGMA:
        return image.copy()
    variance = 0.75 * sigma**2
    estimate = _filter(image, sigma, _Pass(image, variance, sigma**2, variance >= 400), clusters, members, radius)
    if not prefilter:
        return estimate
    detail = scipy.ndimage.convolve(estimate, np.array([[2, -1], [-1, 0]]) / np.sqrt(6))
    variance = float(1.4826 * np.median(abs(detail - np.median(detail)))) ** 2
    return _filter(image, sigma, _Pass(estimate, variance, variance, False), clusters, members, radius)


def _filter(image: Image, sigma: float, stage: _Pass, clusters: int, members: int, radius: int) -> Image:
    padded, guide = (np.pad(plane, _HALF, "symmetric") for plane in (image, stage.guide))
    noisy, guides, labels = Patches(padded, _SIDE), Patches(guide, _SIDE), _cluster(stage.guide, clusters)
    corners, priors = guides.corners, {}
    for label, places in batches_by_label(labels, len(labels)):
        mean, covariance = moments(guides[corners[places]], np.float32)
        variances, basis = np.linalg.eigh(covariance)
        variances = np.maximum(variances - stage.guide_variance, 1e-4)
        priors[label] = [part.astype(np.float32) for part in (mean, variances, basis)]

    matches = match_everywhere(guide, side=_SIDE, radius=radius, count=members)
    bound = _PIXELS * ((0.05 * PEAK) ** 2 + (3 if stage.guide_variance > 200 else 2) * stage.distance_variance)

    def restore(batch: tuple[int, Indices]) -> tuple[Indices, Floats, Floats]:
        label, places = batch
        (mean, variances, basis), distances = priors[label], matches.distances[places]
        kept = distances < bound
        weights = kept * np.exp(distances / np.float32(-1.75 * _PIXELS * sigma**2)) / np.float32(sigma**2)
        if stage.boost:
            weights *= kept.sum(axis=1, keepdims=True)
        total = weights.sum(axis=1, keepdims=True)
        errors = variances / (1 + total * variances)
        evidence = (weights[:, None] @ noisy[matches.corners[places]])[:, 0] - total * mean
        return corners[places], mean + (evidence @ basis * errors) @ basis.T, 1 / (errors @ basis.T**2)  # type: ignore[return-value, unused-ignore]

    return averaged(in_parallel(restore, batches_by_label(labels, 256)), _SIDE, padded)[
        _HALF:-_HALF, _HALF:-_HALF
    ].copy()


def _cluster(image: Image, clusters: int) -> Indices:
    kernels = steering_kernels(image)
    mean, covariance = moments(kernels, np.float32)
    kernels -= mean.astype(np.float32)
    features = kernels @ np.linalg.eigh(covariance)[1][:, -_FEATURES:].astype(np.float32)
    return k_means(features, draw_centres(features, clusters), 100)[1]


def steering_kernels(image: Image) -> Floats:
    """For each pixel, 11 x 11 weights that sum to 1 and stretch along the edges around it."""
    down, across = np.mgrid[-_HALF : _HALF + 1, -_HALF : _HALF + 1]
    monomials = np.array([down**2, 2 * down * across, across**2], np.float32) / (-2 * _STEERING_WIDTH**2)
    shapes = np.pad(
        _steering_matrices(image).astype(np.float32), [(0, 0), (_HALF, _HALF), (_HALF, _HALF + WIDTH)], "symmetric"
    )
    kernels: Floats = steer(shapes, monomials, *image.shape).reshape(image.size, _PIXELS)
    return kernels


def _steering_matrices(image: Image) -> Array:
    """The three distinct entries of each pixel's regularised covariance of gradients."""
    padded = np.pad(image, _HALF + 2, "symmetric")
    down, across = (scipy.ndimage.correlate(padded, taps)[2:-2, 2:-2] for taps in (_DERIVATIVE, _DERIVATIVE.T))
    sums = _PIXELS * scipy.ndimage.uniform_filter(np.array([down**2, down * across, across**2]), _SIDE, axes=(1, 2))
    dd, da, aa = sums[:, _HALF:-_HALF, _HALF:-_HALF]
    spread, angle = np.hypot(dd - aa, 2 * da), np.arctan2(2 * da, dd - aa) / 2
    major, minor = np.sqrt(np.maximum([dd + aa + spread, dd + aa - spread], 0) / 2)
    stretch, cos, sin = (major + 1) / (minor + 1), np.cos(angle), np.sin(angle)
    entries = [
        stretch * cos**2 + sin**2 / stretch,
        (stretch - 1 / stretch) * cos * sin,
        stretch * sin**2 + cos**2 / stretch,
    ]
    matrices: Array = np.sqrt((major * minor + 1e-7) / _PIXELS) * np.array(entries)
    return matrices
