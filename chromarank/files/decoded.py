"""What every decoder returns, and the limits and conversions that they share."""

import io
import math
from dataclasses import dataclass

import numpy as np
import PIL.Image
import PIL.ImageCms

from chromarank.errors import InputError
from chromarank.imaging.white import Samples

LARGEST_MEGAPIXELS = 150
TOO_LARGE = f"it has more than {LARGEST_MEGAPIXELS} megapixels, which is the limit"


class SeveralPicturesError(InputError):
    """The file is sound, but is an animation or a stack."""


@dataclass(frozen=True)
class Decoded:
    samples: Samples  # H x W or H x W x C, at the file's depth and not yet turned upright
    format: str  # as Pillow names it, or NPY or MAT
    alpha: Samples | None = None  # only where the file says that a channel is alpha
    icc_profile: bytes | None = None
    orientation: int = 1  # as in EXIF
    converted_from: str | None = None  # how the file stores colour, if not as these samples: "CMYK", "a palette"
    pages: int = 1
    doubt: str | None = None


def check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) not in (2, 3) or 0 in shape or bands_come_first(shape):
        raise InputError(f"it has the shape {shape}, and an image is H x W or H x W x C, with the bands last")
    if max(shape[0] * shape[1], math.prod(shape) / 4) > LARGEST_MEGAPIXELS * 10**6:
        raise InputError(TOO_LARGE)


def bands_come_first(shape: tuple[int, ...]) -> bool:
    """Whether this is plainly C x H x W, as PyTorch has it, and not a strip of a few rows in many bands."""
    return len(shape) == 3 and shape[2] > 4 and (shape[0] <= 4 or 8 * shape[0] <= min(shape[1:]))


def without_alpha(samples: Samples) -> tuple[Samples, Samples]:
    """Part samples whose last channel is alpha."""
    return samples[..., 0] if samples.shape[2] == 2 else samples[..., :-1], samples[..., -1]


def grey_if_colourless(samples: Samples) -> Samples:
    """One plane for three equal ones."""
    colourless = samples.shape[2:] == (3,) and (samples[..., :2] == samples[..., 2:]).all()
    return samples[..., 0] if colourless else samples


def from_inks(inks: Samples, profile: bytes | None) -> Samples:
    """CMYK to sRGB through the file's profile, or by the plain formula if it has none."""
    full = np.iinfo(inks.dtype).max
    if profile is None:
        return np.asarray(np.rint((full - inks[..., :3]) * (1 - inks[..., 3:] / full)), dtype=inks.dtype)
    eight_bits = np.rint(inks * (255 / full)).astype(np.uint8)
    image = PIL.Image.frombytes("CMYK", inks.shape[1::-1], eight_bits.tobytes())
    source = PIL.ImageCms.ImageCmsProfile(io.BytesIO(profile))
    return np.asarray(
        PIL.ImageCms.profileToProfile(image, source, PIL.ImageCms.createProfile("sRGB"), outputMode="RGB")
    )


def upright(samples: Samples, orientation: int) -> Samples:
    if orientation in (5, 6, 7, 8):
        samples = samples.swapaxes(0, 1)
    if orientation in (2, 3, 6, 7):
        samples = samples[:, ::-1]
    return samples[::-1] if orientation in (3, 4, 7, 8) else samples
