"""Expected patch log-likelihood, with a Gaussian mixture as the prior."""

from collections.abc import Mapping, Sequence

import numpy as np
import scipy.linalg

from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.kernels.baselines.epll import Shortlist
from chromarank.kernels.baselines.patch_rows import Patches, averaged
from chromarank.patches.arrays import Floats, Indices
from chromarank.patches.mixtures import Gaussians
from chromarank.patches.tiles import batches, batches_by_label
from chromarank.runtime.execution import current, in_parallel
from chromarank.runtime.iterates import iterative, report


@iterative
def epll(image: Image, *, sigma: float, prior: Mapping[str, Array], penalties: Sequence[float]) -> Image:
    """Minimise |x - y|^2 n / (2 sigma^2) - sum of log p(patch of x), for patches of n pixels less their mean.

    Half-quadratic splitting takes one step for each b in `penalties`. Every patch is Wiener-filtered by its likeliest
    component at the noise variance sigma^2 / b, and with a the mean of those estimates, x = (y + b a) / (1 + b).
    `prior` holds the mixture's `weights` and `covariances`.

    D. Zoran, Y. Weiss, "From Learning Models of Natural Image Patches to Whole Image Restoration", ICCV 2011.
    Departure: the mixture is retrained, by `epll_training.train`. The fast back end seeks the likeliest component on a
    shortlist.
    """
    side = round(prior["covariances"].shape[1] ** 0.5)
    require_size(image, side, "EPLL")
    estimate = image.copy()
    for penalty in penalties if sigma else ():
        estimate = (image + penalty * _filter_patches(estimate, side, prior, sigma**2 / penalty)) / (1 + penalty)
        report(estimate)
    return estimate


def _filter_patches(image: Image, side: int, prior: Mapping[str, Array], variance: float) -> Image:
    patches = Patches(image, side)
    corners = patches.corners
    observed = prior["covariances"] + variance * np.eye(side**2)
    whitenings = np.array([scipy.linalg.lapack.dtrtri(factor.T)[0] for factor in np.linalg.cholesky(observed)])
    filters = (np.eye(side**2) - variance * whitenings @ whitenings.mT).astype(np.float32)  # Wiener's
    components = (
        Shortlist(observed, whitenings, prior["weights"], variance)
        if current().backend == "fast"
        else Gaussians(observed, prior["weights"])
    )

    def classify(batch: slice) -> Indices:
        noisy = patches[corners[batch]]
        return components.likeliest(noisy - noisy.mean(axis=1, keepdims=True))

    def restore(batch: tuple[int, Indices]) -> tuple[Indices, Floats]:
        label, places = batch
        noisy = patches[corners[places]]
        means = noisy.mean(axis=1, keepdims=True)
        return corners[places], (noisy - means) @ filters[label] + means

    labels = np.concatenate(list(in_parallel(classify, batches(len(corners), 1000))))
    return averaged(in_parallel(restore, batches_by_label(labels, 4096)), side, image)
