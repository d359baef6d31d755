"""The ways in which a picture is degraded. Each returns what a method is allowed to know."""

from collections.abc import Sequence

import numpy as np
from numpy.random import RandomState

from chromarank.core.arrays import PEAK, Array, Image
from chromarank.core.errors import InputError, NotApplicableError
from chromarank.core.fourier import to_image, to_spectrum, transfer_function
from chromarank.core.observation import Observation
from chromarank.datasets.checks import number
from chromarank.datasets.entries import Picture
from chromarank.datasets.kernels import load_kernel
from chromarank.datasets.noise_level import estimate_sigma

Sigma = float | Sequence[float]


def gaussian(picture: Picture, random: RandomState, *, sigma: Sigma, clip: bool = False) -> Observation:
    """White Gaussian noise, neither rounded nor, unless asked, clipped."""
    if not isinstance(clip, bool):
        raise InputError(f"degradation.clip must be true or false, not {clip!r}")
    noisy, levels = _add_noise(_clean(picture), random, sigma)
    return Observation(noisy.clip(0, PEAK) if clip else noisy, "gaussian", levels)


def salt_pepper(picture: Picture, random: RandomState, *, density: float) -> Observation:
    """Each sample becomes 0 or the image's own maximum, each with probability `density` / 2, as in TVLT's Table I."""
    density, clean = number("degradation.density", density, 1), _clean(picture)
    draw = random.random_sample(clean.shape)
    noisy = np.select([draw < density / 2, draw < density], [0, clean.max()], clean)
    return Observation(noisy, "salt_pepper", _levels(0, clean))


def mixed(picture: Picture, random: RandomState, *, sigma: Sigma, impulse: float) -> Observation:
    """Gaussian noise; then each sample, with probability `impulse`, becomes a uniform value on 0-255."""
    impulse = number("degradation.impulse", impulse, 1)
    noisy, levels = _add_noise(_clean(picture), random, sigma)
    hit = random.random_sample(noisy.shape) < impulse
    return Observation(np.where(hit, random.uniform(0, PEAK, noisy.shape), noisy), "mixed", levels)


def missing(picture: Picture, random: RandomState, *, rate: float) -> Observation:
    """Each sample of each channel is lost, and reads 0, with probability `rate`."""
    rate, clean = number("degradation.rate", rate, 1), _clean(picture)
    if rate == 1:
        raise InputError("degradation.rate must be below 1, or nothing is left to restore from")
    known = random.random_sample(clean.shape) >= rate
    return Observation(np.where(known, clean, 0), "missing", _levels(0, clean), mask=known)


def blur(picture: Picture, random: RandomState, *, kernel: str, sigma: Sigma) -> Observation:
    """Periodic convolution of each channel, and then Gaussian noise."""
    taps, clean = load_kernel(kernel), _clean(picture)
    blurred = to_image(to_spectrum(clean) * transfer_function(taps, clean.shape), clean.shape)
    noisy, levels = _add_noise(blurred, random, sigma)
    return Observation(noisy, "blur", levels, kernel=taps)


def real(picture: Picture, random: RandomState, *, estimator: str) -> Observation:
    """A photograph with the noise that it came with, and an estimate of its level."""
    if picture.noisy is None:
        raise NotApplicableError(f"{picture.name} has no noisy photograph; choose a degradation such as gaussian")
    return Observation(picture.noisy, "real", estimate_sigma(picture.noisy, estimator))


def _clean(picture: Picture) -> Image:
    if picture.clean is None:
        raise NotApplicableError(f"{picture.name} has no clean reference to degrade; restore it with degradation=real")
    return picture.clean


def _add_noise(image: Image, random: RandomState, sigma: Sigma) -> tuple[Image, Array]:
    levels = _levels(sigma, image)
    return image + levels * random.standard_normal(image.shape), levels


def _levels(sigma: Sigma, image: Image) -> Array:
    """One level for each channel."""
    given = list(sigma) if isinstance(sigma, Sequence | np.ndarray) and not isinstance(sigma, str) else [sigma]
    levels = [number("degradation.sigma", level) for level in given]
    if len(levels) not in (1, 3):
        raise InputError(f"degradation.sigma must be one number or three, not {len(levels)}")
    if image.ndim == 3:
        return np.resize(levels, 3)
    if len(set(levels)) > 1:
        raise NotApplicableError("a grey image has one channel, so it cannot have three noise levels")
    return np.array(levels[:1])
