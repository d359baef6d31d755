"""From pixels on 0-255 to a lossless file in the style of the input."""

import struct
import zlib
from pathlib import Path

import imagecodecs
import numpy as np
import tifffile

from chromarank.core.arrays import PEAK, Image
from chromarank.core.storage import replacing
from chromarank.datasets.entries import Style
from chromarank.datasets.formats import Samples

_PNG_HEADER_BYTES = 33  # the signature and the IHDR chunk


def write_image(stem: Path, image: Image, style: Style | None = None) -> Path:
    """Write `stem` plus the style's suffix, by default as an 8-bit PNG. Whole-number types are rounded and clipped."""
    style = style or Style()
    path = stem.with_name(stem.name + style.suffix)
    alpha = style.alpha if style.alpha is not None and style.alpha.shape == image.shape[:2] else None  # not on a crop
    samples = (image if alpha is None else np.dstack([image, alpha])) * (style.white / PEAK)
    if np.issubdtype(style.dtype, np.integer):
        np.rint(samples, out=samples).clip(0, style.white, out=samples)
    samples = samples.astype(style.dtype, order="C")
    with replacing(path) as scratch:
        if style.suffix == ".npy":
            np.save(scratch, samples)
        elif style.suffix == ".tif":
            tifffile.imwrite(
                scratch,
                samples,
                photometric="rgb" if image.ndim == 3 else "minisblack",
                extrasamples=None if alpha is None else ["unassalpha"],
                iccprofile=style.icc_profile,
                compression="zlib",
            )
        else:
            scratch.write_bytes(_png(samples, style.icc_profile))
    return path


def _png(samples: Samples, icc_profile: bytes | None) -> bytes:
    """Pillow cannot write 16-bit colour and imagecodecs cannot attach a profile, so its chunk is added here."""
    encoded = bytes(imagecodecs.png_encode(samples, level=3))
    if icc_profile is None:
        return encoded
    body = b"iCCP" + b"ICC profile\0\0" + zlib.compress(icc_profile)
    chunk = struct.pack(">I", len(body) - 4) + body + struct.pack(">I", zlib.crc32(body))
    return encoded[:_PNG_HEADER_BYTES] + chunk + encoded[_PNG_HEADER_BYTES:]
