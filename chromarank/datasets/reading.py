"""From an image file to upright float64 pixels on 0-255."""

from pathlib import Path

import numpy as np

from chromarank.core.arrays import PEAK, Image
from chromarank.core.errors import InputError
from chromarank.datasets.entries import Picture, Style
from chromarank.datasets.formats import Samples, decode

_WHITES = {"bool": 1, "uint8": 255, "uint16": 65535}


def read_picture(name: str, files: dict[str, Path], data_range: float | None = None) -> Picture:
    """Read the files given for the roles `clean` and `noisy`. Results take the style of the noisy one."""
    images, styles = {}, {}
    for role, path in files.items():
        images[role], styles[role] = read_image(path, data_range)
    require_one_size({files[role]: image for role, image in images.items()})
    clean, noisy = images.get("clean"), images.get("noisy")
    return Picture(name, clean, noisy, style=styles.get("noisy") or styles["clean"])


def require_one_size(images: dict[Path, Image]) -> None:
    by_shape = {image.shape: path for path, image in images.items()}
    if len(by_shape) > 1:
        sizes = (f"{path} is {' x '.join(map(str, shape))}" for shape, path in by_shape.items())
        raise InputError(f"the files of a picture must have one size, but {' and '.join(sizes)}")


def read_image(path: Path, data_range: float | None = None) -> tuple[Image, Style]:
    """Read grey or RGB pixels, and what is needed to write a result in the same style.

    Alpha is set aside, not composited. `data_range` is white in a file whose type does not imply it, or, if it is
    above 255, in a 16-bit file that uses fewer bits.
    """
    try:
        decoded = decode(path)
        samples = np.atleast_3d(_upright(decoded.samples, decoded.orientation))
        white = _white(samples, data_range)
    except Exception as error:  # each decoder has errors of its own for a damaged file
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from error
    scaled = samples.astype(np.float64, order="C")
    if white != PEAK:
        scaled *= PEAK  # before the division, so that 16 bits widened from 8 come back exactly
        scaled /= white
    image = scaled[..., :3] if scaled.shape[2] >= 3 else scaled[..., 0]
    alpha = scaled[..., -1].copy() if scaled.shape[2] in (2, 4) else None
    stored_as = ("uint8", PEAK) if samples.dtype == bool else (samples.dtype.name, white)
    return np.ascontiguousarray(image), Style(decoded.suffix, *stored_as, alpha, decoded.icc_profile)


def _upright(samples: Samples, orientation: int) -> Samples:
    if orientation in (5, 6, 7, 8):
        samples = samples.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        samples = samples[:, ::-1]
    return samples[::-1] if orientation in (3, 4, 7, 8) else samples


def _white(samples: Samples, data_range: float | None) -> float:
    """The stored value of full intensity. Noise takes values out of range, so only the plainly wrong is refused."""
    if samples.dtype.name == "uint16" and data_range is not None and data_range > PEAK:
        if samples.max() > data_range:
            raise InputError(f"its values reach {samples.max()}, which does not fit data_range={data_range:g}")
        return data_range
    if samples.dtype.name in _WHITES:
        return _WHITES[samples.dtype.name]
    if samples.dtype.kind not in "iuf":
        raise InputError(f"its values are of the type {samples.dtype}, not real numbers")
    if not np.isfinite(samples).all():
        raise InputError("it has NaN or infinite pixels")
    low, middle, high = (float(measure(samples)) for measure in (np.min, np.median, np.max))
    if data_range is not None:
        if middle > 2 * data_range:
            raise InputError(f"its median is {middle:g}, which does not fit data_range={data_range:g}")
        return data_range
    if 0 <= middle <= 1.1 and high <= 4:
        return 1
    if 0 <= middle <= 1.1 * PEAK and 16 <= high <= 4 * PEAK:
        return PEAK
    raise InputError(
        f"its values run from {low:g} to {high:g}, which is not plainly 0-1 or 0-255; "
        "give the value of white as dataset.data_range"
    )
