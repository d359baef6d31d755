"""From an image file to upright float64 pixels on 0-255."""

import logging
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from chromarank.errors import InputError
from chromarank.files.decoded import Decoded, band_axis, grey_if_colourless, upright
from chromarank.files.folders import Stored
from chromarank.files.formats import decode
from chromarank.imaging.arrays import PEAK, Image
from chromarank.imaging.picture import Picture, Style
from chromarank.imaging.white import (
    WHITE_OF_TYPE,
    Samples,
    doubt_beside,
    evident_white,
    result_pixels,
    scale_of,
    to_pixels,
)

Warn = Callable[[str], None]

_KEY = "dataset.data_range"
_LOSSLESS_SUFFIXES = {"NPY": ".npy", "TIFF": ".tif", "MAT": ".tif"}  # and PNG for the rest
_log: Warn = logging.getLogger(__name__).warning


def read_picture(
    name: str, files: dict[str, Stored], data_range: float | None, channel_axis: int | None, warn: Warn = _log
) -> Picture:
    """Read the files given for the roles `clean` and `noisy`. Results take the style of the noisy one."""
    images, styles = {}, {}
    for role, file in files.items():
        images[role], styles[role] = _read(file, data_range, channel_axis, warn)
    factor = _reduction(images["clean"].shape, images["noisy"].shape) if len(images) == 2 else None
    if factor is None:
        require_one_size({files[role]: image for role, image in images.items()})
    style = styles.get("noisy") or styles["clean"]
    if data_range is not None and all(each.white != data_range for each in styles.values()):
        warn(f"{_KEY}={data_range:g} does not fit {name}, which is {style.dtype}, so its white is {style.white:g}")
    if len(images) == 2 and (doubt := _pair_doubt(images, files)):
        warn(doubt)
    if factor is None:
        return Picture(name, images.get("clean"), images.get("noisy"), style=style)
    warn(f"The inputs in {files['noisy'].path.parent} are 1/{factor} the size, so they are taken as bicubic reductions")
    height, width = (factor * length for length in images["noisy"].shape[:2])
    reference = np.ascontiguousarray(images["clean"][:height, :width])
    return Picture(name, reference, images["noisy"], style=replace(style, alpha=None), factor=factor)


def _reduction(large: tuple[int, ...], small: tuple[int, ...]) -> int | None:
    """The factor by which one shape is the other's reduction. A remainder is cut off, as the field does."""
    return next((by for by in range(2, 33) if (large[0] // by, large[1] // by, *large[2:]) == small), None)


def require_one_size(images: dict[Stored, Image]) -> None:
    by_shape = {image.shape: path for path, image in images.items()}
    if len(by_shape) > 1:
        sizes = (f"{path} is {' x '.join(map(str, shape))}" for shape, path in by_shape.items())
        raise InputError(f"the files of a picture must have one size, but {' and '.join(sizes)}")


def read_image(path: Path, data_range: float | None = None, warn: Warn = _log) -> tuple[Image, Style]:
    """Read the pixels, and what is needed to write a result in the same style. Alpha is set aside, not composited."""
    return _read(Stored(path), data_range, None, warn)


def read_result(file: Stored, given: Image) -> Image:
    """A user's result for the input `given`, whose shape tells where the bands are."""
    samples = shown_samples(decode(file.path, "restored", file.index))
    samples = grey_if_colourless(samples) if given.ndim == 2 else samples  # many programs save only RGB
    height, width, bands = np.atleast_3d(given).shape
    if samples.shape == (bands, height, width) != given.shape:
        samples = np.moveaxis(samples, 0, -1).reshape(given.shape)
    return result_pixels(samples, given, str(file))


def _read(file: Stored, data_range: float | None, channel_axis: int | None, warn: Warn) -> tuple[Image, Style]:
    decoded = _with_bands_last(decode(file.path, index=file.index), channel_axis, file)
    samples = shown_samples(decoded)
    white, doubt = scale_of(samples, decoded.white or _stated_white(samples, data_range, file), str(file), _KEY)
    if decoded.doubt:
        warn(f"{file}: {decoded.doubt}")
    if doubt:
        warn(doubt)
    alpha = None if decoded.alpha is None else to_pixels(upright(decoded.alpha, decoded.orientation), white)
    if decoded.format == "TIFF" and alpha is not None and np.mean(alpha >= PEAK) < 0.01:  # hardly any pixel is opaque
        warn(f"{file} marks its last band as alpha, so that is set aside; if it is a band, save it as `minisblack`")
    stored_as = ("uint8", PEAK) if samples.dtype == bool else (samples.dtype.name, white)
    suffix = _LOSSLESS_SUFFIXES.get(decoded.format, ".png")
    return to_pixels(samples, white), Style(suffix, *stored_as, alpha, decoded.icc_profile)


def shown_samples(decoded: Decoded) -> Samples:
    """Upright, and H x W if there is one band."""
    samples = upright(decoded.samples, decoded.orientation)
    return samples[..., 0] if samples.shape[2:] == (1,) else samples


def _with_bands_last(decoded: Decoded, channel_axis: int | None, file: Stored) -> Decoded:
    shape, axis, doubt = decoded.samples.shape, channel_axis, None
    if decoded.bands_are_last or len(shape) == 2:
        return decoded
    if axis is None:
        # Where the shape does not tell, MATLAB's custom does, or a TIFF that has fewer pages than rows or columns.
        customary = {"MAT": -1, "TIFF": 0 if shape[0] == min(shape) else None}.get(decoded.format)
        axis = customary if band_axis(shape) is None else band_axis(shape)
        advice = "give dataset.channel_axis=0 if the bands come first, or -1 if they come last"
        if axis is None:
            raise InputError(f"{file} has the shape {shape}, so it may have {shape[0]} bands or {shape[2]}; {advice}")
        height, width, bands = np.moveaxis(decoded.samples, axis, -1).shape
        if bands > 4 and (axis == 0 or (height != width and 2 * bands > min(height, width))):
            doubt = f"it is read as {bands} bands of {height} x {width}; {advice}"
    return replace(decoded, samples=np.moveaxis(decoded.samples, axis, -1), doubt=doubt)


def _stated_white(samples: Samples, data_range: float | None, file: Stored) -> float | None:
    """One setting serves a folder, where floats may lie beside whole numbers. Those keep their own white if it is not
    for them: if it is more than their type holds, or is one of the floats' scales and they exceed it."""
    implied = WHITE_OF_TYPE.get(samples.dtype.name)
    if implied is None:
        return data_range or evident_white(samples, str(file), _KEY)
    if data_range is None or data_range > implied or (data_range <= PEAK and samples.max() > data_range):
        return None
    return data_range


def _pair_doubt(images: dict[str, Image], files: dict[str, Stored]) -> str | None:
    if np.array_equal(images["clean"], images["noisy"]):
        return f"{files['noisy']} has the very pixels of {files['clean']}, so it is scored against itself"
    darker, brighter = sorted(images, key=lambda role: images[role].mean())
    return doubt_beside(images[darker], images[brighter], str(files[darker]), str(files[brighter]))
