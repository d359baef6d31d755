"""Check what callers of the Python interface pass, and bring it to the scale 0-255."""

import math
import numbers
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import PIL.Image
from numpy.typing import ArrayLike

from chromarank.catalogue.about import LINEAR
from chromarank.catalogue.methods import Method
from chromarank.errors import InputError, unknown
from chromarank.files.decoded import bands_come_first
from chromarank.imaging.arrays import PEAK, Array, Image, Mask, finite_numbers
from chromarank.imaging.observation import BOUNDARIES, NEEDS, Observation, Operator, as_picture
from chromarank.imaging.tensors import AnyArray, contiguous, is_tensor, namespace, on_host
from chromarank.imaging.white import WHITE_OF_TYPE, Samples, doubt_beside, scale_of, to_pixels

Given = ArrayLike | PIL.Image.Image

_NEEDS = NEEDS | {"downsample": ("factor",)}  # from which its operator is made
_FACTS = "peak", "factor"
_NOISY = "gaussian", "mixed", "blur", "real"  # where no level of Gaussian noise goes without saying
_HINTS = {name: f"; give it a {needs[0]}" for name, needs in _NEEDS.items()} | {
    LINEAR: "; give it an operator, a kernel or a mask"
}


def channels_last(image: AnyArray, channel_axis: int | None, name: str) -> AnyArray:
    """A grey image has no such axis, and is left as it is. So is a Pillow image, which knows its own layout."""
    if channel_axis is None:
        return image
    if isinstance(channel_axis, bool) or not isinstance(channel_axis, numbers.Integral) or not -3 <= channel_axis < 3:
        raise InputError(f"channel_axis must be an axis of {name}, such as 0 or -1, not {channel_axis!r}")
    if isinstance(image, PIL.Image.Image):
        if channel_axis % 3 != 2:
            raise InputError(f"{name} is a Pillow image, whose channels come last; leave channel_axis out")
        return image
    image = image if is_tensor(image) else np.asarray(image)
    return namespace(image).moveaxis(image, channel_axis, -1) if image.ndim == 3 else image


def as_given(result: AnyArray, image: AnyArray, channel_axis: int | None) -> AnyArray:
    """A result in the library and the layout of the caller's image. A tensor keeps its device and a floating type."""
    if channel_axis is not None and result.ndim == 3:
        result = contiguous(namespace(result).moveaxis(result, -1, channel_axis))
    if not is_tensor(image):
        return result
    xp = namespace(image)
    result = result if is_tensor(result) else xp.from_numpy(result)
    return result.to(image.device, image.dtype if image.is_floating_point() else xp.float32)


def picture(image: Given, data_range: float | None, channel_axis: int | None = None) -> tuple[Image, float]:
    """The pixels on 0-255, and the value that was white."""
    samples, stated = _samples(image, "image", channel_axis), _stated(data_range)
    white, doubt = scale_of(samples, stated, "image", "data_range")
    _warn(doubt or _unconverted(image))
    return to_pixels(samples, white), white


def pair(clean: Given, image: Given, data_range: float | None, channel_axis: int | None = None) -> tuple[Image, Image]:
    """A reference and an image that can be compared with it."""
    first, second = _samples(clean, "clean", channel_axis), _samples(image, "image", channel_axis)
    stated = _stated(data_range)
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
    return None if data_range is None else _positive("data_range", data_range)


def _samples(image: Given, name: str, channel_axis: int | None) -> Samples:
    """A Pillow image gives the colours that it shows, without its alpha."""
    image = channels_last(on_host(image), channel_axis, name)
    if isinstance(image, PIL.Image.Image) and not _unconverted(image):
        from chromarank.files.formats import from_pillow

        return from_pillow(image).samples
    samples = np.asarray(image)
    if samples.size == 0 or samples.ndim not in (2, 3) or (channel_axis is None and bands_come_first(samples.shape)):
        raise InputError(
            f"{name} must be H x W, or H x W x C with the bands last unless channel_axis says where they are, "
            f"and its shape is {samples.shape}"
        )
    return samples


def _unconverted(image: Given) -> str | None:
    """A caller may mean to work in another colour space."""
    if isinstance(image, PIL.Image.Image) and image.mode in ("HSV", "LAB", "YCbCr"):
        return f'the planes of a {image.mode} image are taken for R, G and B; for its colours, use convert("RGB")'
    return None


def _warn(doubt: str | None, stacklevel: int = 4) -> None:
    if doubt:
        warnings.warn(doubt, stacklevel=stacklevel)


def measurements(measured: Given, operator: Any, data_range: float | None) -> tuple[Array, Operator, float]:
    """Data from a user's operator on 0-255, the operator checked, and white. No range of values can be expected."""
    from chromarank.imaging.linear import checked, in_real_numbers

    samples = np.asarray(on_host(measured))
    if (white := _stated(data_range) or WHITE_OF_TYPE.get(samples.dtype.name)) is None:
        raise InputError(
            f"{samples.dtype.name} data need data_range, the value of white in the image, such as 1 or 255"
        )
    if samples.dtype.kind == "c":
        samples, operator = in_real_numbers(samples, operator)
    values = finite_numbers(samples, "image") * (PEAK / white)
    return values, checked(operator, values), white


def observation(method: Method, pixels: Array, white: float, degradation: str | None, **given: Any) -> Observation:
    """`given` holds those of `restore`'s arguments about the degradation that are not None."""
    degradation = degradation or _evident_degradation(method, given)
    if not method.about.handles(degradation, linear=degradation == LINEAR):
        hint = _HINTS.get(method.degradations[0], "")
        raise InputError(f"{method.name} handles {', '.join(method.handled)}, and not {degradation}{hint}")
    _require_fit(method, degradation, given)
    mask = _mask(given["mask"], pixels.shape) if "mask" in given else None
    kernel = _kernel(given["kernel"]) if "kernel" in given else None
    operator, facts = given.get("operator"), {name: _positive(name, given[name]) for name in _FACTS if name in given}
    if "factor" in facts:
        from chromarank.imaging.linear import downsampling

        if not facts["factor"].is_integer():
            raise InputError(f"factor must be a whole number, not {given['factor']!r}")
        factor = facts["factor"] = int(facts["factor"])
        operator = downsampling(factor, (factor * pixels.shape[0], factor * pixels.shape[1]))
    sigma = _noise(method, as_picture(pixels, operator), white, degradation, given)
    seen, boundary = pixels if mask is None else pixels * mask, given.get("boundary", "auto")
    return Observation(seen, degradation, sigma, kernel, mask, operator, facts, boundary)


def _evident_degradation(method: Method, given: Mapping[str, Any]) -> str:
    if "operator" in given or (given.keys() >= {"kernel", "mask"} and LINEAR in method.degradations):
        return LINEAR
    possible = [name for name, needs in _NEEDS.items() if needs[0] in given]
    if possible:
        return next((name for name in possible if name in method.handled), possible[0])
    if "salt_pepper" in method.degradations and ("sigma" not in given or "gaussian" not in method.degradations):
        return "salt_pepper"
    return "gaussian"


def _require_fit(method: Method, degradation: str, given: Mapping[str, Any]) -> None:
    """Refuse an argument that the degradation lacks, or has no use for."""
    needs = _NEEDS.get(degradation, ())
    if degradation == LINEAR:
        needs = ("kernel", "mask") if given.keys() >= {"kernel", "mask"} and "operator" not in given else ("operator",)
    if degradation in method.degradations and degradation not in ("blur", "missing") and not method.function.is_ours:
        needs = tuple(name for name in needs if name in given)  # a user's method may mean something else by the name
    for name in ("kernel", "mask", "operator", *_FACTS):
        if (name in needs) != (name in given):
            need = f"needs {'an' if name == 'operator' else 'a'}" if name in needs else "takes no"
            raise InputError(f"the degradation {degradation} {need} {name}")
    if "boundary" in given and str(given["boundary"]) not in BOUNDARIES:
        raise unknown("boundary", given["boundary"], BOUNDARIES)
    if "boundary" in given and "kernel" not in given:
        raise InputError("boundary says how a blur treats the edges, so it needs a kernel")
    if "strength" in given and (degradation != "real" or "sigma" in given):
        raise InputError('strength multiplies the estimated noise, so it needs degradation="real" and no sigma')


def _noise(method: Method, picture: Image, white: float, degradation: str, given: Mapping[str, Any]) -> Array:
    """The level in each channel."""
    channels = math.prod(picture.shape[2:])
    told = method.takes("sigma") or any(preset.when.sigma_up_to < np.inf for preset in method.about.presets)
    if "sigma" in given:
        levels = _levels(given["sigma"], white, channels, bounded="operator" not in given)
        if levels.any() and (degradation not in method.degradations if told else degradation not in _NOISY):
            raise InputError(f"{method.name} cannot use sigma under the degradation {degradation}; leave it out")
        if levels.any() and not told:  # it still says which degradation is meant
            _warn(f"{method.name} takes no noise level, so the value of sigma has no effect", stacklevel=5)
        return levels
    if degradation == "real":
        from chromarank.imaging.noise_level import estimate_sigma

        strength = _positive("strength", given.get("strength", 1), or_zero=True)
        if strength != 1 and not told:
            raise InputError(f"{method.name} takes no noise level, so strength would have no effect")
        return strength * estimate_sigma(picture)
    if degradation in _NOISY and method.takes("sigma"):
        hint = ', or degradation="real" to have it estimated' if "real" in method.degradations else ""
        raise InputError(f"{method.name} needs sigma, the deviation of the noise in the image's units{hint}")
    return np.zeros(channels)


def _positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    if (
        isinstance(value, bool)
        or not isinstance(value, numbers.Real)
        or not 0 <= float(value) < np.inf
        or not (value or or_zero)
    ):
        raise InputError(f"{name} must be a positive number{' or 0' * or_zero}, not {value!r}")
    return float(value)


def _levels(sigma: ArrayLike, white: float, channels: int, *, bounded: bool) -> Array:
    levels = np.atleast_1d(finite_numbers(sigma, "sigma"))
    if levels.shape not in ((1,), (channels,)) or np.asarray(sigma).dtype.kind == "b":
        others = {1: "for a grey image", 3: "or three"}.get(channels, f"or one for each of the {channels} bands")
        raise InputError(f"sigma must be one number {others}")
    if levels.min() < 0:
        raise InputError(f"sigma cannot be negative, and is {sigma!r}")
    if bounded and levels.max() > 2 * white:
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
