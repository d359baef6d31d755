"""Decoding an image file of any format, at the depth that it has."""

import io
import warnings
from dataclasses import replace
from pathlib import Path

import imagecodecs
import numpy as np
import PIL.ExifTags
import PIL.Image

from chromarank.errors import InputError
from chromarank.files import png_chunks, tiff_files
from chromarank.files.decoded import (
    TOO_LARGE,
    Decoded,
    SeveralPicturesError,
    check_shape,
    from_inks,
    grey_if_colourless,
    without_alpha,
)
from chromarank.files.matlab_files import read_variable

SUFFIXES = (".bmp", ".jpeg", ".jpg", ".mat", ".npy", ".png", ".tif", ".tiff", ".webp")

_PNG_DEPTH_OFFSET = 24
_CONVERTED = {"P": "a palette", "PA": "a palette", "CMYK": "CMYK"}


def decode(path: Path, variable: str = "image") -> Decoded:
    """Decode a file by its content, whatever its name says. `variable` is the one to prefer in a .mat file."""
    try:
        with path.open("rb") as file:
            header = file.read(32)
        if header.startswith(b"\x93NUMPY"):
            mapped = np.load(path, mmap_mode="r", allow_pickle=False)
            check_shape(mapped.shape)
            return Decoded(np.array(mapped), "NPY")
        if header.startswith(tiff_files.SIGNATURES):
            return tiff_files.decode_tiff(path)
        if header.startswith(b"MATLAB") or path.suffix.lower() == ".mat":  # format 4 has no signature
            samples = read_variable(path, variable)
            check_shape(samples.shape)
            return Decoded(samples, "MAT")
        return _decode_with_pillow(path, header)
    except Exception as error:  # each decoder has errors of its own for a damaged file
        kind = type(error) if isinstance(error, InputError) else InputError
        raise kind(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from error


def from_pillow(image: PIL.Image.Image) -> Decoded:
    """The colours that an image shows, which for a palette or inks are not the numbers that it holds."""
    profile, alpha = image.info.get("icc_profile") or None, None
    if image.mode == "CMYK":
        samples, profile = from_inks(np.asarray(image), profile), None
    elif image.mode in ("1", "F") or image.mode.startswith("I"):
        samples = np.asarray(image)
    else:
        mode = ("L" if image.mode in ("L", "LA", "La") else "RGB") + ("A" if image.has_transparency_data else "")
        samples = np.asarray(image if image.mode == mode else image.convert(mode))
        if image.has_transparency_data:
            samples, alpha = without_alpha(samples)
        if profile is None and (image.mode in ("P", "PA") or image.format == "WEBP"):  # these have no grey of their own
            samples = grey_if_colourless(samples)
    kind = "JPEG" if image.format == "MPO" else str(image.format)  # an MPO is a JPEG with previews
    return Decoded(samples, kind, alpha, profile, converted_from=_CONVERTED.get(image.mode))


def _decode_with_pillow(path: Path, header: bytes) -> Decoded:
    content, is_png = path.read_bytes(), header.startswith(png_chunks.SIGNATURE)
    if is_png:
        content = b"".join([png_chunks.SIGNATURE, *(whole for _, whole in png_chunks.chunks(content))])
    try:
        with (
            warnings.catch_warnings(action="ignore"),  # of size and of metadata, which are both judged here
            PIL.Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "BMP", "WEBP")) as image,
        ):
            check_shape(image.size)
            if image.format != "MPO" and getattr(image, "n_frames", 1) > 1:
                raise SeveralPicturesError("it is an animation")
            image.load()
            decoded = _oriented(from_pillow(image), image)
    except PIL.Image.DecompressionBombError:
        raise InputError(TOO_LARGE) from None
    except PIL.UnidentifiedImageError:
        raise InputError("it is damaged, or is not a PNG, JPEG, BMP, TIFF, WebP, .npy or .mat file") from None
    if is_png and header[_PNG_DEPTH_OFFSET] == 16:
        samples = imagecodecs.png_decode(content)  # Pillow keeps 8 bits of a colour sample
        samples, alpha = without_alpha(samples) if samples.shape[2:] in ((2,), (4,)) else (samples, None)
        return replace(decoded, samples=samples, alpha=alpha)
    return decoded


def _oriented(decoded: Decoded, image: PIL.Image.Image) -> Decoded:
    try:
        return replace(decoded, orientation=int(image.getexif().get(PIL.ExifTags.Base.Orientation, 1)))
    except Exception:  # damaged EXIF surfaces as any of several errors
        return replace(decoded, doubt="its EXIF is damaged, so it is taken to be upright as it is stored")
