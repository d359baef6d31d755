"""Check what callers of the Python interface pass, and bring it to the scale 0-255."""

import numbers
import warnings

import numpy as np
import PIL.Image
from numpy.typing import ArrayLike

from chromarank.catalogue.methods import Method
from chromarank.core.arrays import Array, Image, Mask
from chromarank.core.errors import InputError
from chromarank.core.observation import Observation
from chromarank.core.white import WHITE_OF_TYPE, Samples, doubt_beside, scale_of, to_pixels
from chromarank.datasets.decoded import bands_come_first

Given = ArrayLike | PIL.Image.Image


def picture(image: Given, data_range: float | None) -> tuple[Image, float]:
    """The pixels on 0-255, and the value that was white."""
    samples, stated = _samples(image, "image"), _stated(data_range)
    white, doubt = scale_of(samples, stated, "image", "data_range")
    _warn(doubt or _unconverted(image))
    return to_pixels(samples, white), white


def pair(clean: Given, image: Given, data_range: float | None) -> tuple[Image, Image]:
    """A reference and an image that can be compared with it."""
    first, second, stated = _samples(clean, "clean"), _samples(image, "image"), _stated(data_range)
    if first.shape != second.shape:
        raise InputError(f"clean has the shape {first.shape} and image {second.shape}; they must be equal")
    white, doubt = scale_of(first, stated, "clean", "data_range")
    own = WHITE_OF_TYPE.get(second.dtype.name, white)
    if stated is None and own != white and 1 not in (own, white):  # black and white fit any scale
        raise InputError(f"clean is {first.dtype.name} and image is {second.dtype.name}; bring them to one scale")
    other = scale_of(second, stated or own, "image", "data_range")
    reference, judged = to_pixels(first, white), to_pixels(second, other.white)
    unlike = doubt_beside(judged, reference, "image", "clean") or doubt_beside(reference, judged, "clean", "image")
    _warn(doubt or unlike or other.doubt or _unconverted(clean) or _unconverted(image))
    return reference, judged


def _stated(data_range: float | None) -> float | None:
    if data_range is None:
        return None
    if isinstance(data_range, bool) or not isinstance(data_range, numbers.Real) or not 0 < float(data_range) < np.inf:
        raise InputError(f"data_range must be a positive number, not {data_range!r}")
    return float(data_range)


def _samples(image: Given, name: str) -> Samples:
    """A Pillow image gives the colours that it shows, without its alpha."""
    if isinstance(image, PIL.Image.Image) and not _unconverted(image):
        from chromarank.datasets.formats import from_pillow

        return from_pillow(image).samples
    samples = np.asarray(image)
    if samples.size == 0 or samples.ndim not in (2, 3) or bands_come_first(samples.shape):
        raise InputError(f"{name} must be H x W, or H x W x C with the bands last, and its shape is {samples.shape}")
    return samples


def _unconverted(image: Given) -> str | None:
    """A caller may mean to work in another colour space."""
    if isinstance(image, PIL.Image.Image) and image.mode in ("HSV", "LAB", "YCbCr"):
        return f'the planes of a {image.mode} image are taken for R, G and B; for its colours, use convert("RGB")'
    return None


def _warn(doubt: str | None) -> None:
    if doubt:
        warnings.warn(doubt, stacklevel=4)


def observation(
    method: Method,
    pixels: Image,
    white: float,
    degradation: str | None,
    sigma: ArrayLike | None,
    kernel: ArrayLike | str | None,
    mask: ArrayLike | None,
) -> Observation:
    if pixels.shape[2:] not in ((), (3,)):
        raise InputError(f"image must be H x W or H x W x 3, and its shape is {pixels.shape}")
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


def _levels(sigma: ArrayLike, white: float, channels: int) -> Array:
    levels = np.atleast_1d(_numbers(sigma, "sigma"))
    if levels.shape not in ((1,), (channels,)) or np.asarray(sigma).dtype.kind == "b":
        raise InputError(f"sigma must be one number{' or three' if channels == 3 else ' for a grey image'}")
    if levels.min() < 0:
        raise InputError(f"sigma cannot be negative, and is {sigma!r}")
    if levels.max() > 2 * white:
        raise InputError(f"sigma={sigma!r} does not fit data_range={white:g}; give it in the image's own units")
    return to_pixels(np.atleast_1d(sigma), white) * np.ones(channels)


def _mask(mask: ArrayLike, shape: tuple[int, ...]) -> Mask:
    known = np.asarray(mask)
    if known.dtype != bool or known.shape != shape:
        raise InputError(f"mask must be boolean with the image's shape {shape}, not {known.dtype} of {known.shape}")
    if not known.any():
        raise InputError("mask is false everywhere; it must be true where a sample is known")
    return np.ascontiguousarray(known)


def _kernel(kernel: ArrayLike | str) -> Array:
    from chromarank.datasets.kernels import load_kernel

    return load_kernel(kernel)
