"""Check what callers of the Python interface pass, and bring it to the scale 0-255."""

import numbers

import numpy as np
from numpy.typing import ArrayLike

from chromarank.catalogue.methods import Method
from chromarank.catalogue.own import looks_like_unit_scale
from chromarank.core.arrays import PEAK, Array, Image, Mask
from chromarank.core.errors import InputError
from chromarank.core.observation import Observation

_WHITE_OF_DTYPE = {"uint8": 255.0, "uint16": 65535.0}


def white_of(image: ArrayLike, data_range: float | None) -> float:
    if data_range is None:
        dtype = np.asarray(image).dtype.name
        if dtype not in _WHITE_OF_DTYPE:
            raise InputError(f"a {dtype} image needs data_range, the value of white, such as 1 or 255")
        return _WHITE_OF_DTYPE[dtype]
    if isinstance(data_range, bool) or not isinstance(data_range, numbers.Real) or not 0 < float(data_range) < np.inf:
        raise InputError(f"data_range must be a positive number, not {data_range!r}")
    return float(data_range)


def pair(clean: ArrayLike, image: ArrayLike, data_range: float | None) -> tuple[Image, Image]:
    """A reference and an image that can be compared with it."""
    white = white_of(clean, data_range)
    dtypes = [np.asarray(each).dtype.name for each in (clean, image)]
    if data_range is None and _WHITE_OF_DTYPE.get(dtypes[1], white) != white:
        raise InputError(f"clean is {dtypes[0]} and image is {dtypes[1]}; bring them to one scale")
    reference, judged = _pixels(clean, white, "clean"), _pixels(image, white, "image")
    if reference.shape != judged.shape:
        raise InputError(f"clean has the shape {reference.shape} and image {judged.shape}; they must be equal")
    if dtypes[1].startswith("float") and looks_like_unit_scale(judged, reference):
        raise InputError(f"image seems to be on the scale 0-1 and clean on 0-{white:g}; bring them to one scale")
    return reference, judged


def observation(
    method: Method,
    image: ArrayLike,
    white: float,
    degradation: str | None,
    sigma: ArrayLike | None,
    kernel: ArrayLike | str | None,
    mask: ArrayLike | None,
) -> Observation:
    pixels = _pixels(image, white, "image")
    channels = 3 if pixels.ndim == 3 else 1
    levels = np.zeros(channels) if sigma is None else _levels(sigma, white, channels)
    degradation = degradation or _evident_degradation(method, sigma, kernel, mask)
    if degradation not in method.degradations:
        hint = {"blur": "; give it a kernel", "missing": "; give it a mask"}.get(method.degradations[0], "")
        raise InputError(f"{method.name} handles {', '.join(method.degradations)}, and not {degradation}{hint}")
    for name, value, needed in (("kernel", kernel, degradation == "blur"), ("mask", mask, degradation == "missing")):
        if needed != (value is not None):
            raise InputError(f"the degradation {degradation} {'needs a' if needed else 'takes no'} {name}")
    if sigma is None and degradation == "real":
        from chromarank.datasets.noise_level import estimate_sigma

        levels = estimate_sigma(pixels)
    elif sigma is None and degradation in ("gaussian", "mixed", "blur") and method.takes("sigma"):
        hint = ', or degradation="real" to have it estimated' if "real" in method.degradations else ""
        raise InputError(f"{method.name} needs sigma, the deviation of the noise in the image's units{hint}")
    known = None if mask is None else _mask(mask, pixels.shape)
    taps = None if kernel is None else _kernel(kernel)
    return Observation(pixels if known is None else pixels * known, degradation, levels, taps, known)


def _evident_degradation(method: Method, sigma: object, kernel: object, mask: object) -> str:
    if kernel is not None:
        return "blur"
    if mask is not None:
        return "missing"
    if "salt_pepper" in method.degradations and (sigma is None or "gaussian" not in method.degradations):
        return "salt_pepper"
    return "gaussian"


def _numbers(values: ArrayLike, name: str) -> Array:
    array = np.asarray(values)
    if array.dtype.kind not in "buif":
        raise InputError(f"{name} must hold real numbers, not {array.dtype.name}")
    if not np.isfinite(array).all():
        raise InputError(f"{name} has NaN or infinite values")
    return np.array(array, dtype=np.float64, order="C")


def _rescaled(values: Array, white: float, original: ArrayLike) -> Array:
    """On 0-255, with k/255 landing exactly on k, so that one picture gives one result on every scale."""
    if white == PEAK:
        return values
    scaled = values * (PEAK / white)
    precision = np.finfo(np.float32 if np.asarray(original).dtype == np.float32 else np.float64).eps
    whole = np.rint(scaled)
    return np.where(np.abs(scaled - whole) <= 2 * precision * np.abs(whole), whole, scaled)


def _pixels(image: ArrayLike, white: float, name: str) -> Image:
    values = _numbers(image, name)
    if values.size == 0 or not (values.ndim == 2 or (values.ndim == 3 and values.shape[2] == 3)):
        raise InputError(f"{name} must be H x W or H x W x 3, and its shape is {values.shape}")
    # Noise takes values out of range, so only what no noise explains is refused.
    beyond_twice, beyond_tenfold = (np.mean((values > limit) | (values < -limit)) for limit in (2 * white, 10 * white))
    if beyond_twice > 0.5 or beyond_tenfold > 0.01:
        raise InputError(
            f"{name} runs from {values.min():.4g} to {values.max():.4g}, which does not fit data_range={white:g}"
        )
    return _rescaled(values, white, image)


def _levels(sigma: ArrayLike, white: float, channels: int) -> Array:
    levels = np.atleast_1d(_numbers(sigma, "sigma"))
    if levels.shape not in ((1,), (channels,)) or np.asarray(sigma).dtype.kind == "b":
        raise InputError(f"sigma must be one number{' or three' if channels == 3 else ' for a grey image'}")
    if levels.min() < 0:
        raise InputError(f"sigma cannot be negative, and is {sigma!r}")
    if levels.max() > 2 * white:
        raise InputError(f"sigma={sigma!r} does not fit data_range={white:g}; give it in the image's own units")
    return _rescaled(levels, white, sigma) * np.ones(channels)


def _mask(mask: ArrayLike, shape: tuple[int, ...]) -> Mask:
    known = np.asarray(mask)
    if known.dtype != bool or known.shape != shape:
        raise InputError(f"mask must be boolean with the image's shape {shape}, not {known.dtype} of {known.shape}")
    if not known.any():
        raise InputError("mask is false everywhere; it must be true where a sample is known")
    return np.ascontiguousarray(known)


def _kernel(kernel: ArrayLike | str) -> Array:
    if isinstance(kernel, str):
        from chromarank.datasets.kernels import load_kernel

        return load_kernel(kernel)
    taps = _numbers(kernel, "kernel")
    if taps.ndim != 2 or not taps.sum() > 0:
        raise InputError("kernel must be a two-dimensional array whose sum is positive")
    return taps
