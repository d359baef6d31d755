"""The ways in which a picture is degraded. Each returns what a method is allowed to know."""

from collections.abc import Sequence

import numpy as np
from numpy.random import RandomState

from chromarank.datasets.checks import number
from chromarank.datasets.kernels import load_kernel
from chromarank.datasets.masks import load_mask
from chromarank.errors import InputError, NotApplicableError
from chromarank.imaging.arrays import PEAK, Array, Image
from chromarank.imaging.linear import convolution, downsampling
from chromarank.imaging.noise_level import estimate_sigma
from chromarank.imaging.observation import Observation
from chromarank.imaging.picture import Picture

Sigma = float | Sequence[float]

_BAYER_PATTERNS = ("RGGB", "BGGR", "GRBG", "GBRG")
_ROUNDINGS = ("none", "uint8", "floor_before_noise")
_SLACK = 1e-6  # an FFT may turn a flat 100 into 99.9999999, and differently on each machine


def gaussian(
    picture: Picture, random: RandomState, *, sigma: Sigma, clip: bool = False, rounding: str = "none"
) -> Observation:
    """White Gaussian noise, neither rounded nor clipped unless that is asked for."""
    if not isinstance(clip, bool):
        raise InputError(f"degradation.clip must be true or false, not {clip!r}")
    noisy, levels = _add_noise(_clean(picture), random, sigma, rounding)
    return Observation(noisy.clip(0, PEAK) if clip else noisy, "gaussian", levels)


def poisson(picture: Picture, random: RandomState, *, peak: float) -> Observation:
    """Each sample becomes a count of photons whose mean is `peak` at white, and is scaled back to 0-255."""
    peak, clean = number("degradation.peak", peak, 1e12), _clean(picture)
    if peak == 0:
        raise InputError("degradation.peak must be above 0: it is the mean count of photons at white")
    counts = random.poisson(np.maximum(clean, 0) * (peak / PEAK)).astype(np.float64)
    return Observation(counts * (PEAK / peak), "poisson", _levels(0, clean), facts={"peak": peak})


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


def missing(
    picture: Picture, random: RandomState, *, rate: float, sigma: Sigma = 0, mask: str | None = None
) -> Observation:
    """Each sample is lost with probability `rate`, or where `mask` is black, and reads 0. The others get noise."""
    rate, clean = number("degradation.rate", rate, 1), _clean(picture)
    if rate == 1:
        raise InputError("degradation.rate must be below 1, or nothing is left to restore from")
    known = random.random_sample(clean.shape) >= rate if mask is None else load_mask(mask, picture)
    noisy, levels = _add_noise(clean, random, sigma)
    return Observation(np.where(known, noisy, 0), "missing", levels, mask=known)


def bayer(picture: Picture, random: RandomState, *, pattern: str, sigma: Sigma) -> Observation:
    """Each pixel keeps one colour, with Gaussian noise; the other two read 0. `pattern` spells the top left 2 x 2."""
    if str(pattern).upper() not in _BAYER_PATTERNS:
        raise InputError(f"degradation.pattern must be one of {', '.join(_BAYER_PATTERNS)}, not {pattern!r}")
    clean = _clean(picture)
    if clean.shape[2:] != (3,):
        raise NotApplicableError(f"a Bayer mosaic needs a colour image, and {picture.name} is not one")
    rows, columns = np.arange(clean.shape[0])[:, None], np.arange(clean.shape[1])
    known = np.array(list(pattern.upper()))[rows % 2 * 2 + columns % 2, None] == list("RGB")
    noisy, levels = _add_noise(clean, random, sigma)
    return Observation(np.where(known, noisy, 0), "bayer", levels, mask=known)


def downsample(
    picture: Picture, random: RandomState, *, factor: int, sigma: Sigma, rounding: str = "none"
) -> Observation:
    """Bicubic reduction as by MATLAB's imresize, the field's usual one, and then Gaussian noise."""
    if number("degradation.factor", factor) not in range(1, 33):
        raise InputError(f"degradation.factor must be a whole number from 1 to 32, not {factor!r}")
    clean = _clean(picture)
    operator = downsampling(int(factor), clean.shape)
    noisy, levels = _add_noise(operator.forward(clean), random, sigma, rounding)
    return Observation(noisy, "downsample", levels, operator=operator, facts={"factor": int(factor)})


def blur(picture: Picture, random: RandomState, *, kernel: str, sigma: Sigma, rounding: str = "none") -> Observation:
    """Periodic convolution of each channel, and then Gaussian noise."""
    taps, clean = load_kernel(kernel), _clean(picture)
    noisy, levels = _add_noise(convolution(taps, clean.shape).forward(clean), random, sigma, rounding)
    return Observation(noisy, "blur", levels, kernel=taps, boundary="periodic")


def real(
    picture: Picture, random: RandomState, *, estimator: str, sigma: Sigma | None = None, kernel: str | None = None
) -> Observation:
    """A picture as it came: noisy, blurred by `kernel`, or smaller than its reference. A null sigma is estimated."""
    if picture.noisy is None:
        raise NotApplicableError(f"{picture.name} has no noisy photograph; choose a degradation such as gaussian")
    levels = estimate_sigma(picture.noisy, estimator) if sigma is None else _levels(sigma, picture.noisy)
    if picture.factor == 1:
        taps = None if kernel is None else load_kernel(kernel)
        return Observation(picture.noisy, "real" if taps is None else "blur", levels, kernel=taps)
    if kernel is not None:
        raise InputError(f"{picture.name} is taken as a bicubic reduction, so it cannot have a degradation.kernel")
    operator = downsampling(picture.factor, _clean(picture).shape)
    return Observation(picture.noisy, "downsample", levels, operator=operator, facts={"factor": picture.factor})


def _clean(picture: Picture) -> Image:
    if picture.clean is None:
        raise NotApplicableError(f"{picture.name} has no clean reference to degrade; restore it with degradation=real")
    return picture.clean


def _add_noise(image: Image, random: RandomState, sigma: Sigma, rounding: str = "none") -> tuple[Image, Array]:
    """`uint8` stores the sum in 8 bits. `floor_before_noise` is what a program does that filters an 8-bit array."""
    if rounding not in _ROUNDINGS:
        raise InputError(f"degradation.rounding must be one of {', '.join(_ROUNDINGS)}, not {rounding!r}")
    if rounding == "floor_before_noise":
        image = np.floor(image + _SLACK).clip(0, PEAK)
    levels = _levels(sigma, image)
    noisy = image + levels * random.standard_normal(image.shape)
    return np.floor(noisy + 0.5 + _SLACK).clip(0, PEAK) if rounding == "uint8" else noisy, levels


def _levels(sigma: Sigma, image: Image) -> Array:
    """One level for each channel."""
    given = list(sigma) if isinstance(sigma, Sequence | np.ndarray) and not isinstance(sigma, str) else [sigma]
    levels = [number("degradation.sigma", level) for level in given]
    channels = np.atleast_3d(image).shape[2]
    if not levels:
        raise InputError("degradation.sigma must be one number, or one for each channel")
    if len(levels) != channels and len(set(levels)) > 1:
        has = {1: "a grey image has one channel", 3: "a colour image takes one number or three"}
        raise NotApplicableError(
            f"degradation.sigma has {len(levels)} levels, and {has.get(channels, f'the image has {channels} bands')}"
        )
    return np.resize(levels, channels)
