"""Global image denoising, which its authors call GLIDE."""

import math

import numpy as np
import scipy.linalg
import scipy.signal

from chromarank.imaging.arrays import PEAK, Array, Image
from chromarank.kernels.baselines.gid import non_local_means
from chromarank.kernels.baselines.patch_rows import Patches
from chromarank.methods.baselines.glide.affinities import Features, mutual_affinities
from chromarank.methods.baselines.glide.nystrom import Spectrum
from chromarank.patches.arrays import Indices

_LEAST_SIGMA = 0.01  # below it, the distances between features overflow their precision
_FEATURE_SIDE, _FEATURE_WIDTH = 7, 1.2
_LEAST_NOVELTY = 1e-2  # a sample is left out if the others explain all but this share of it
_USUAL_SAMPLES = 600  # about those of a 256 x 256 image
_MOST_SAMPLES = 2000  # bounds the time for each pixel
_POWERS = np.linspace(0, 0.5, 51)
_TERMS_STEP = 5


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
        features.append(_features(guide, affinity_width * sigma))
    # Both filters have the same samples, or their difference would not measure the divergence alone.
    samples = _novel(features[0], _grid(image.shape, sample_step))
    shifted_terms = _probed_terms(features[1], samples, image + probe, probe, eigenvectors)
    spectrum = Spectrum(features[0], samples, np.stack([image.ravel(), probe.ravel()]), eigenvectors)
    gains, (signal, noise) = spectrum.values ** _POWERS[:, None], spectrum.coefficients
    divergence = shifted_terms - gains * signal * noise
    risks = np.cumsum((gains**2 - 2 * gains) * signal**2 + 2 * sigma**2 * divergence, axis=1)
    lengths = np.r_[_TERMS_STEP:eigenvectors:_TERMS_STEP, eigenvectors]
    power, length = np.unravel_index(np.argmin(risks[:, lengths - 1]), (len(_POWERS), len(lengths)))
    restored = spectrum.combine((gains[power] * signal)[: lengths[length]]).reshape(image.shape)
    # Past this residual, the estimated risk exceeds that of doing nothing, whatever the divergence.
    return restored if np.mean((restored - image) ** 2) < 2 * sigma**2 else image.copy()


def _probed_terms(features: Features, samples: Indices, image: Image, probe: Image, count: int) -> Array:
    """Powers x terms: the product of the probe with each term of the filtered image."""
    spectrum = Spectrum(features, samples, np.stack([image.ravel(), probe.ravel()]), count)
    return np.asarray(spectrum.values ** _POWERS[:, None] * spectrum.coefficients.prod(axis=0))


def _features(guide: Image, width: float) -> Features:
    """Each pixel's patch under a Gaussian window, in units of `width`."""
    window = scipy.signal.windows.gaussian(_FEATURE_SIDE, _FEATURE_WIDTH)
    patches = Patches(np.pad(guide - guide.mean(), _FEATURE_SIDE // 2, "symmetric"), _FEATURE_SIDE)
    corners, weights = patches.corners, np.outer(window, window).ravel() / (window.sum() ** 2 * width)
    return lambda pixels: patches[corners[pixels]] * weights


def _grid(shape: tuple[int, ...], step: int) -> Indices:
    step = max(min(step, round(math.sqrt(math.prod(shape) / _USUAL_SAMPLES)), min(shape) // 2), 1)
    return np.append(0, np.arange(shape[0] * shape[1]).reshape(shape)[1::step, 1::step])


def _novel(features: Features, samples: Indices) -> Indices:
    """The samples that a pivoted Cholesky factorisation keeps."""
    _, pivots, rank, _ = scipy.linalg.lapack.dpstrf(mutual_affinities(features(samples)), tol=_LEAST_NOVELTY)
    kept: Indices = samples[pivots[: min(rank, _MOST_SAMPLES)] - 1]
    return kept
