"""Writing pictures: a lossless file in the style of the input, or an address that a page can hold."""

import base64
import io
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import PIL.Image
import tifffile

from chromarank.files.png_files import encode_png
from chromarank.imaging.arrays import PEAK, Image
from chromarank.imaging.picture import Style
from chromarank.imaging.white import Samples
from chromarank.storage.locations import replacing


def write_image(stem: Path, image: Image, style: Style | None = None) -> Path:
    """Write `stem` plus the style's suffix, by default as an 8-bit PNG. Whole-number types are rounded and clipped.

    A PNG cannot hold other than one band or three, so those become a TIFF.
    """
    style, is_cube = style or Style(), image.shape[2:] not in ((), (3,))
    path = stem.with_name(stem.name + (".tif" if is_cube and style.suffix == ".png" else style.suffix))
    alpha = style.alpha if style.alpha is not None and style.alpha.shape == image.shape[:2] else None  # not on a crop
    samples = (image if alpha is None else np.dstack([image, alpha])) * (style.white / PEAK)
    if np.issubdtype(style.dtype, np.integer):
        np.rint(samples, out=samples).clip(0, style.white, out=samples)
    samples = samples.astype(style.dtype, order="C")
    with replacing(path) as scratch:
        if path.suffix == ".npy":
            np.save(scratch, samples)
        elif path.suffix == ".tif":
            further = ["unspecified"] * (image.shape[2] - 1 if is_cube else 0)
            tifffile.imwrite(
                scratch,
                samples,
                photometric="rgb" if image.shape[2:] == (3,) else "minisblack",
                planarconfig="contig" if samples.ndim == 3 else None,
                extrasamples=further + ([] if alpha is None else ["unassalpha"]),
                iccprofile=style.icc_profile,
                compression="zlib",
            )
        else:
            profile = style.icc_profile
            metadata = [(b"iCCP", b"ICC profile\0\0" + zlib.compress(profile))] if profile else []
            scratch.write_bytes(encode_png(samples, metadata, level=3))
    return path


def encoded(samples: Samples, kind: str, **options: Any) -> bytes:
    """8-bit samples in one of Pillow's formats."""
    file = io.BytesIO()
    PIL.Image.fromarray(samples).save(file, kind, **options)
    return file.getvalue()


def data_url(content: bytes, kind: str) -> str:
    return f"data:image/{kind};base64,{base64.b64encode(content).decode()}"
