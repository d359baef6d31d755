"""From an image file to upright float64 pixels on 0-255."""

import logging
from collections.abc import Callable
from pathlib import Path

from chromarank.errors import InputError
from chromarank.files.decoded import Decoded, upright
from chromarank.files.formats import decode
from chromarank.imaging.arrays import PEAK, Image
from chromarank.imaging.picture import Picture, Style
from chromarank.imaging.white import WHITE_OF_TYPE, Samples, doubt_beside, evident_white, scale_of, to_pixels

Warn = Callable[[str], None]

_KEY = "dataset.data_range"
_LOSSLESS_SUFFIXES = {"NPY": ".npy", "TIFF": ".tif", "MAT": ".tif"}  # and PNG for the rest
_log: Warn = logging.getLogger(__name__).warning


def read_picture(name: str, files: dict[str, Path], data_range: float | None = None, warn: Warn = _log) -> Picture:
    """Read the files given for the roles `clean` and `noisy`. Results take the style of the noisy one."""
    images, styles = {}, {}
    for role, path in files.items():
        images[role], styles[role] = read_image(path, data_range, warn)
    require_one_size({files[role]: image for role, image in images.items()})
    style = styles.get("noisy") or styles["clean"]
    if data_range is not None and all(each.white != data_range for each in styles.values()):
        warn(f"{_KEY}={data_range:g} does not fit {name}, which is {style.dtype}, so its white is {style.white:g}")
    if len(images) == 2 and (doubt := _pair_doubt(images, files)):
        warn(doubt)
    return Picture(name, images.get("clean"), images.get("noisy"), style=style)


def require_one_size(images: dict[Path, Image]) -> None:
    by_shape = {image.shape: path for path, image in images.items()}
    if len(by_shape) > 1:
        sizes = (f"{path} is {' x '.join(map(str, shape))}" for shape, path in by_shape.items())
        raise InputError(f"the files of a picture must have one size, but {' and '.join(sizes)}")


def read_image(path: Path, data_range: float | None = None, warn: Warn = _log) -> tuple[Image, Style]:
    """Read the pixels, and what is needed to write a result in the same style. Alpha is set aside, not composited."""
    decoded = decode(path)
    samples = shown_samples(decoded)
    white, doubt = scale_of(samples, _stated_white(samples, data_range, path), str(path), _KEY)
    if decoded.doubt:
        warn(f"{path}: {decoded.doubt}")
    if doubt:
        warn(doubt)
    alpha = None if decoded.alpha is None else to_pixels(upright(decoded.alpha, decoded.orientation), white)
    stored_as = ("uint8", PEAK) if samples.dtype == bool else (samples.dtype.name, white)
    suffix = _LOSSLESS_SUFFIXES.get(decoded.format, ".png")
    return to_pixels(samples, white), Style(suffix, *stored_as, alpha, decoded.icc_profile)


def shown_samples(decoded: Decoded) -> Samples:
    """Upright, and H x W if there is one band."""
    samples = upright(decoded.samples, decoded.orientation)
    return samples[..., 0] if samples.shape[2:] == (1,) else samples


def _stated_white(samples: Samples, data_range: float | None, path: Path) -> float | None:
    """One setting serves a folder, where floats may lie beside whole numbers. Those keep their own white if it is not
    for them: if it is more than their type holds, or is one of the floats' scales and they exceed it."""
    implied = WHITE_OF_TYPE.get(samples.dtype.name)
    if implied is None:
        return data_range or evident_white(samples, str(path), _KEY)
    if data_range is None or data_range > implied or (data_range <= PEAK and samples.max() > data_range):
        return None
    return data_range


def _pair_doubt(images: dict[str, Image], files: dict[str, Path]) -> str | None:
    darker, brighter = sorted(images, key=lambda role: images[role].mean())
    return doubt_beside(images[darker], images[brighter], str(files[darker]), str(files[brighter]))
