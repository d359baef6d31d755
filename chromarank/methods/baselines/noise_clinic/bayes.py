"""The two stages of NL-Bayes, under noise that is estimated from the image itself."""

from collections.abc import Callable

import numpy as np
import scipy.ndimage

from chromarank.imaging.arrays import Array, Image, Mask
from chromarank.imaging.colour import OPPONENT, transform
from chromarank.kernels.baselines.nc_groups import MARGIN, SIDE, group_batches
from chromarank.kernels.baselines.patch_rows import Patches, averaged
from chromarank.methods.baselines.noise_clinic.noise_model import NoiseModel, estimate_noise
from chromarank.patches.arrays import Floats, Indices
from chromarank.runtime.execution import in_parallel

_PIXELS = SIDE**2
_CHANNEL_WEIGHTS = np.array([0.5**0.5, 0.5, 0.5])  # in the first stage's distance
_PILOT_BOUND = 144.0
_LEAST_PIVOT = 0.05

# Below, a batch is groups x members x pixels, and `share` is groups x members x 1: 1 / size for a member, else 0.


def denoise(image: Image, noise_factor: float, full_scale: bool) -> Image:
    opponent = transform(image, OPPONENT)
    pilot = _first_stage(opponent, estimate_noise(opponent, noise_factor), 4 if full_scale else 2)
    return _second_stage(image, transform(pilot, OPPONENT.T), estimate_noise(image, noise_factor), not full_scale)


def _first_stage(image: Image, models: list[NoiseModel], flatness: float) -> Image:
    """Filter each opponent channel on its own, with the noisy group's covariance."""
    padded = _pad(image)
    noisy = Patches(padded, SIDE)
    means = _crop(scipy.ndimage.uniform_filter(padded, SIDE, origin=-SIDE // 2, axes=(0, 1)))
    variances = np.dstack([model.variances(means[..., c]).mean(axis=2) for c, model in enumerate(models)])

    def restore(corners: Indices, share: Array) -> Array:
        patches = noisy[corners].astype(np.float64)
        return np.stack([_filter_channel(patches[..., c::3], share, models[c], flatness) for c in range(3)], axis=3)

    bounds = 3 * _PIXELS * variances @ _CHANNEL_WEIGHTS**2
    return _aggregate(restore, padded, padded * np.sqrt(_CHANNEL_WEIGHTS), bounds, retire_all=True)


def _filter_channel(patches: Array, share: Array, model: NoiseModel, flatness: float) -> Array:
    patches = np.ascontiguousarray(patches)
    mean = share.mT @ patches
    level = mean.mean(axis=2, keepdims=True)
    noise = model.covariances(level.ravel())
    variance = np.trace(noise, axis1=1, axis2=2)[:, None, None] / _PIXELS
    moments = _covariance(patches, share)  # about zero and not about the mean, as in the authors' program
    raised = np.where(np.eye(_PIXELS), np.maximum(moments, noise), moments)
    low, high = _range(patches, share)
    estimates = mean + (patches - mean) @ _gain(moments - noise, raised)
    estimates = np.clip(estimates, low - np.sqrt(variance), high + np.sqrt(variance))

    ratio = np.trace(moments, axis1=1, axis2=2)[:, None, None] / (_PIXELS * np.maximum(variance, 1e-12))
    contrast = np.where(mean.var(axis=2, keepdims=True) < variance, np.clip(ratio / flatness - 1, 0, 1), 1)
    flattened: Array = level + contrast * (estimates - level)
    return flattened


def _second_stage(image: Image, pilot: Image, models: list[NoiseModel], retire_all: bool) -> Image:
    """Filter R, G and B together, with the covariance of the pilot's group."""
    padded, guide = _pad(image), _pad(pilot)
    noisy, pilots = Patches(padded, SIDE), Patches(guide, SIDE)

    def restore(corners: Indices, share: Array) -> Array:
        patches, guides = noisy[corners].astype(np.float64), pilots[corners].astype(np.float64)
        mean = share.mT @ patches
        signal = _covariance(guides - mean, share)
        noise = np.zeros_like(signal)
        for c, model in enumerate(models):
            noise[:, c::3, c::3] = model.covariances(mean[:, 0, c::3].mean(axis=1))
        estimates: Array = mean + (patches - mean) @ _gain(signal, signal + noise)
        for c in range(3):
            deviation = np.sqrt(np.trace(noise[:, c::3, c::3], axis1=1, axis2=2) / _PIXELS)[:, None, None]
            low, high = _range(guides[..., c::3], share)
            estimates[..., c::3] = np.clip(estimates[..., c::3], np.minimum(low, 0) - deviation, high + deviation)
        return estimates

    return _aggregate(restore, padded, guide, np.full(image.shape[:2], _PILOT_BOUND), retire_all)


def _aggregate(
    restore: Callable[[Indices, Array], Array], padded: Image, guide: Image, bounds: Array, retire_all: bool
) -> Image:
    def restore_members(batch: tuple[Indices, Mask]) -> tuple[Indices, Floats]:
        corners, present = batch
        share = present / present.sum(axis=1, keepdims=True)
        return corners[present], restore(corners, share[..., None])[present].astype(np.float32)

    return _crop(averaged(in_parallel(restore_members, group_batches(guide, bounds, retire_all)), SIDE, padded))


def _covariance(patches: Array, share: Array) -> Array:
    """The sum of the members' outer products, divided by one less than their number."""
    covariance: Array = (patches * (share / (1 - share))).mT @ patches
    return covariance


def _range(patches: Array, share: Array) -> tuple[Array, Array]:
    members = np.where(share > 0, patches, patches[:, :1]).reshape(len(patches), 1, -1)
    return members.min(axis=2, keepdims=True), members.max(axis=2, keepdims=True)


def _gain(signal: Array, observed: Array) -> Array:
    """observed^-1 signal, to multiply rows. It is the identity where `observed` is close to singular."""
    identity = np.eye(observed.shape[1])
    observed = observed + 1e-12 * (1 + np.trace(observed, axis1=1, axis2=2))[:, None, None] * identity
    pivots = np.linalg.cholesky(observed).diagonal(axis1=1, axis2=2) ** 2
    return np.where(pivots.min(axis=1)[:, None, None] > _LEAST_PIVOT, np.linalg.solve(observed, signal), identity)


def _pad(image: Image) -> Image:
    return np.pad(image, [(MARGIN, MARGIN), (MARGIN, MARGIN), (0, 0)], "reflect")


def _crop(image: Image) -> Image:
    return image[MARGIN:-MARGIN, MARGIN:-MARGIN]
