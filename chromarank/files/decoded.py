"""What every decoder returns, and the limits and conversions that they share."""

import io
import math
from dataclasses import dataclass

import numpy as np
import PIL.Image
import PIL.ImageCms

from chromarank.errors import InputError
from chromarank.imaging.colour import is_grey
from chromarank.imaging.white import Samples

LARGEST_MEGAPIXELS = 150
TOO_LARGE = f"it has more than {LARGEST_MEGAPIXELS} megapixels, which is the limit"


class UnsupportedError(InputError):
    """The file is sound, but is of a kind that cannot be read as one picture."""


@dataclass(frozen=True)
class Decoded:
    samples: Samples  # H x W or H x W x C, at the file's depth and not yet turned upright
    format: str  # as Pillow names it, or HEIF (also for AVIF), NPY or MAT
    alpha: Samples | None = None  # only where the file says that a channel is alpha
    icc_profile: bytes | None = None
    orientation: int = 1  # as in EXIF
    converted_from: str | None = None  # how the file stores colour, if not as these samples: "CMYK", "a palette"
    pages: int = 1
    doubt: str | None = None
    bands_are_last: bool = True  # false for a plain array, which does not say which axis they are on
    white: float | None = None  # where the file states it, as 1023 for 10 bits


def check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) not in (2, 3) or 0 in shape:
        raise InputError(f"it has the shape {shape}, and an image is H x W or H x W x C")
    if max(math.prod(sorted(shape)[-2:]), math.prod(shape) / 4) > LARGEST_MEGAPIXELS * 10**6:
        raise InputError(TOO_LARGE)


def band_axis(shape: tuple[int, ...]) -> int | None:
    """The axis of an array's bands, 0 or -1, or None if its shape does not tell.

    They are the side that is at most 4 long, or unlike two equal ones, or clearly the shortest.
    """
    if len(shape) < 3 or shape[2] <= 4:
        return -1
    first, middle, last = shape
    if first == middle:
        return -1
    if first <= 4 or middle == last or 2 * first <= min(middle, last):
        return 0
    ends_alike = middle < 2 * last and middle / last < first / middle  # 204 x 86 x 83 may well be 86 x 83 pixels
    return -1 if last <= min(first, middle) and not ends_alike else None


def bands_come_first(shape: tuple[int, ...]) -> bool:
    return band_axis(shape) == 0


def without_alpha(samples: Samples) -> tuple[Samples, Samples]:
    """Split samples whose last channel is alpha into the colours and that channel."""
    return samples[..., 0] if samples.shape[2] == 2 else samples[..., :-1], samples[..., -1]


def grey_if_colourless(samples: Samples) -> Samples:
    """One plane for three equal ones."""
    return samples[..., 0] if samples.shape[2:] == (3,) and is_grey(samples) else samples


def cmyk_to_rgb(inks: Samples, profile: bytes | None) -> tuple[Samples, str | None]:
    """CMYK to sRGB through the file's profile, or by the plain formula. The doubt says why a profile was not used."""
    full, doubt = np.iinfo(inks.dtype).max, None
    if profile is not None:
        image = PIL.Image.frombytes("CMYK", inks.shape[1::-1], np.rint(inks * (255 / full)).astype(np.uint8).tobytes())
        try:
            source, target = PIL.ImageCms.ImageCmsProfile(io.BytesIO(profile)), PIL.ImageCms.createProfile("sRGB")
            return np.asarray(PIL.ImageCms.profileToProfile(image, source, target, outputMode="RGB")), None
        except (OSError, PIL.ImageCms.PyCMSError):
            fault = {b"RGB ": "for RGB", b"GRAY": "for grey"}.get(profile[16:20], "damaged")
            doubt = f"it is CMYK, but its colour profile is {fault}, so the inks are converted without a profile"
    return np.asarray(np.rint((full - inks[..., :3]) * (1 - inks[..., 3:] / full)), dtype=inks.dtype), doubt


def upright(samples: Samples, orientation: int) -> Samples:
    if orientation in (5, 6, 7, 8):
        samples = samples.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        samples = samples[:, ::-1]
    return samples[::-1] if orientation in (3, 4, 7, 8) else samples
