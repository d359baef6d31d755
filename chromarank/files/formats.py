"""Decoding an image file of any format, at the depth that it has."""

import io
import re
import warnings
from dataclasses import replace
from pathlib import Path

import imagecodecs
import numpy as np
import PIL.ExifTags
import PIL.Image

from chromarank.errors import InputError
from chromarank.files import array_files, heif_files, jpeg_files, png_files, tiff_files
from chromarank.files.decoded import (
    TOO_LARGE,
    Decoded,
    UnsupportedError,
    check_shape,
    cmyk_to_rgb,
    grey_if_colourless,
    without_alpha,
)

_CONVERTED = {"P": "a palette", "PA": "a palette", "CMYK": "CMYK"}
_OTHER_FORMATS = {  # by how their files start
    "a raw": rb"....ftypcrx|FUJIFILM|IIR[OS]|IIU\0",
    "a video": rb"....ftyp|RIFF....AVI|\x1aE\xdf\xa3",
    "a GIF": rb"GIF8",
    "a JPEG XL": rb"\xff\x0a|....JXL ",
    "a JPEG 2000": rb"\xffO\xffQ|....jP  ",
    "a Photoshop": rb"8BPS",
    "an OpenEXR": rb"v/1\x01",
    "a PDF": rb"%PDF",
    "a ZIP or .npz": rb"PK\x03\x04",
    "an HTML or SVG": rb"(?i)\s*<(!doctype|html|\?xml|svg)",
    "a Git LFS pointer": rb"version https://git-lfs",
}


def decode(path: Path, variable: str = "image", index: array_files.Index = ()) -> Decoded:
    """Decode a file by its content, whatever its name says.

    `variable` is the one to prefer in a .mat file, and `index` chooses a picture from a stack.
    """
    try:
        with path.open("rb") as file:
            header = file.read(32)
        if not header:
            raise InputError("it is empty")
        if heif_files.SIGNATURE.match(header):
            return heif_files.decode_heif(path.read_bytes())
        for name, start in _OTHER_FORMATS.items():
            if re.match(start, header, re.DOTALL):
                raise UnsupportedError(f"it is {name} file, which is not supported; save the picture as PNG or TIFF")
        if header.startswith(tiff_files.SIGNATURES):
            return tiff_files.decode_tiff(path)
        if array_files.is_array_file(path, header):
            return array_files.decode_array(path, variable, index)
        if header.startswith(png_files.SIGNATURE):
            return _decode_png(path.read_bytes())
        if header.startswith(jpeg_files.SIGNATURE):
            return _decode_with_pillow(jpeg_files.with_metadata_first(path.read_bytes()))
        return _decode_with_pillow(path.read_bytes())
    except Exception as error:  # each decoder has errors of its own for a damaged file
        kind = type(error) if isinstance(error, InputError) else InputError
        raise kind(f"cannot read {path}: {getattr(error, 'strerror', None) or error}") from error


def from_pillow(image: PIL.Image.Image) -> Decoded:
    """The colours that an image shows, which for a palette or inks are not the numbers that it holds."""
    profile, alpha, doubt = image.info.get("icc_profile") or None, None, None
    if image.mode == "CMYK":
        (samples, doubt), profile = cmyk_to_rgb(np.asarray(image), profile), None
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
    return Decoded(samples, kind, alpha, profile, converted_from=_CONVERTED.get(image.mode), doubt=doubt)


def _decode_png(content: bytes) -> Decoded:
    content, profile = png_files.without_large_metadata(content)
    decoded = _decode_with_pillow(content, profile)
    if content[png_files.DEPTH_OFFSET] < 16:
        return decoded
    samples = imagecodecs.png_decode(content)  # Pillow keeps 8 bits of a colour sample
    samples, alpha = without_alpha(samples) if samples.shape[2:] in ((2,), (4,)) else (samples, None)
    return replace(decoded, samples=samples, alpha=alpha)


def _decode_with_pillow(content: bytes, profile: bytes | None = None) -> Decoded:
    try:
        with (
            warnings.catch_warnings(action="ignore"),  # of size and of metadata, which are both judged here
            PIL.Image.open(io.BytesIO(content), formats=("PNG", "JPEG", "BMP", "WEBP")) as image,
        ):
            check_shape(image.size)
            if image.format != "MPO" and getattr(image, "n_frames", 1) > 1:
                raise UnsupportedError("it is an animation")
            image.load()
            image.info.setdefault("icc_profile", profile)
            return _oriented(from_pillow(image), image)
    except PIL.Image.DecompressionBombError:
        raise InputError(TOO_LARGE) from None
    except PIL.UnidentifiedImageError:
        raise InputError(
            "it is damaged, or is not a PNG, JPEG, BMP, TIFF, WebP, HEIC, AVIF, .npy or .mat file"
        ) from None


def _oriented(decoded: Decoded, image: PIL.Image.Image) -> Decoded:
    try:
        return replace(decoded, orientation=int(image.getexif().get(PIL.ExifTags.Base.Orientation, 1)))
    except Exception:  # damaged EXIF surfaces as any of several errors
        return replace(decoded, doubt="its EXIF is damaged, so it is taken to be upright as it is stored")
