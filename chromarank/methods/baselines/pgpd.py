"""Denoising with a Gaussian mixture over groups of patches."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import scipy.io

from chromarank.errors import InputError
from chromarank.imaging.arrays import EPS, PEAK, Array, Image
from chromarank.kernels.baselines.patch_rows import Patches, averaged
from chromarank.methods.proximal.matching import match
from chromarank.methods.proximal.thresholding import soft
from chromarank.patches.arrays import Floats, Indices
from chromarank.patches.matching import key_corners
from chromarank.patches.mixtures import Gaussians, pair_products
from chromarank.patches.tiles import batches, batches_by_label, require_patches
from chromarank.runtime.execution import in_parallel
from chromarank.runtime.iterates import iterative, report

_LEAST_VARIANCE = 1e-4  # keeps the covariances invertible when the estimated level falls to zero


@iterative
def pgpd(
    image: Image,
    *,
    sigma: float,
    prior_6: Path,
    prior_7: Path,
    prior_8: Path,
    prior_9: Path,
    patch_size: int,
    members: int,
    step: int,
    radius: int,
    iterations: int,
    c: float,
    feedback: float,
    noise_factor: float,
) -> Image:
    """Code each group, less its mean patch, in the eigenbasis of its likeliest component.

    At the noise level v, the coefficient along an eigenvalue e is soft-thresholded by sqrt(2) c v^2 / sqrt(e). Groups
    are matched in every iteration, and choose their component in every second one. The priors are the authors' files,
    one for each patch size.

    J. Xu, L. Zhang, W. Zuo, D. Zhang, X. Feng, "Patch Group Based Nonlocal Self-Similarity Prior Learning for Image
    Denoising", ICCV 2015.
    """
    require_patches(image, patch_size, step)
    covariances = _read_prior({6: prior_6, 7: prior_7, 8: prior_8, 9: prior_9}[patch_size], patch_size)
    variances, bases = np.linalg.eigh(covariances)
    rows, columns = (key_corners(length, patch_size, step) for length in image.shape)
    estimate = image.copy()
    for iteration in range(iterations if sigma else 0):
        estimate += feedback * (image - estimate)
        noise = noise_factor**2 * abs(sigma**2 - np.mean((image - estimate) ** 2)) if iteration else sigma**2
        patches = Patches(estimate, patch_size)
        groups = match(estimate, rows, columns, side=patch_size, radius=radius, count=members).corners
        if iteration % 2 == 0:
            observed = covariances + max(noise, _LEAST_VARIANCE) * np.eye(patch_size**2)
            labels = _classify(patches, groups, Gaussians(observed))
        thresholds = np.sqrt(2) * c * noise / (np.sqrt(np.maximum(variances, 0)) + EPS)
        coded = _code(patches, groups, labels, bases.astype(np.float32), thresholds.astype(np.float32))
        estimate = averaged(coded, patch_size, image)
        report(estimate)
    return estimate


def _read_prior(path: Path, side: int) -> Array:
    """The components' covariances, on the scale 0-255."""
    try:
        covariances = np.asarray(scipy.io.loadmat(path, simplify_cells=True)["model"]["covs"], np.float64)
    except (OSError, ValueError, KeyError, IndexError, scipy.io.matlab.MatReadError) as error:
        raise InputError(f"{path} is not one of PGPD's priors: it has no readable model.covs") from error
    if covariances.ndim != 3 or covariances.shape[:2] != (side**2, side**2):
        raise InputError(f"{path} is not a prior over patches of {side} x {side} pixels")
    return PEAK**2 * np.moveaxis(covariances, 2, 0)


def _classify(patches: Patches, groups: Indices, components: Gaussians) -> Indices:
    def label(batch: slice) -> Indices:
        members = patches[groups[batch]]
        members -= members.mean(axis=1, keepdims=True)
        densities = components.log_densities(pair_products(members.reshape(-1, members.shape[2])))
        labels: Indices = densities.reshape(-1, *members.shape[:2]).sum(axis=2).argmax(axis=0)
        return labels

    return np.concatenate(list(in_parallel(label, batches(len(groups), 100))))


def _code(
    patches: Patches, groups: Indices, labels: Indices, bases: Floats, thresholds: Floats
) -> Iterator[tuple[Indices, Floats]]:
    def restore(batch: tuple[int, Indices]) -> tuple[Indices, Floats]:
        label, places = batch
        members = patches[groups[places]]
        means = members.mean(axis=1, keepdims=True)
        codes = soft(np.tensordot(members - means, bases[label], 1), thresholds[label])
        return groups[places], np.tensordot(codes, bases[label].T, 1) + means

    return in_parallel(restore, batches_by_label(labels, 400))
