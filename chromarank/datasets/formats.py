"""Decoders of the image formats. Each gives the samples at the depth that the file has."""

import io
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import imagecodecs
import numpy as np
import PIL.ExifTags
import PIL.Image
import PIL.ImageCms
import tifffile
from numpy.typing import NDArray

from chromarank.core.errors import InputError

SUFFIXES = (".bmp", ".jpeg", ".jpg", ".npy", ".png", ".tif", ".tiff", ".webp")
LARGEST_MEGAPIXELS = 150

Samples = NDArray[Any]

_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_PNG_DEPTH_OFFSET = 24
_TOO_LARGE = f"it has more than {LARGEST_MEGAPIXELS} megapixels, which is the limit"


@dataclass(frozen=True)
class Decoded:
    samples: Samples  # H x W, or H x W x C: grey or RGB, and then alpha if there is one
    suffix: str  # of a lossless format that can hold a result
    icc_profile: bytes | None = None
    orientation: int = 1  # as in EXIF


def decode(path: Path) -> Decoded:
    """Decode a file by its content, whatever its name says."""
    with path.open("rb") as file:
        header = file.read(32)
    if header.startswith(b"\x93NUMPY"):
        return _decode_array(path)
    if header.startswith(_TIFF_SIGNATURES):
        return _decode_tiff(path)
    try:
        with warnings.catch_warnings(action="ignore", category=PIL.Image.DecompressionBombWarning):
            return _decode_with_pillow(path, header)
    except PIL.Image.DecompressionBombError:
        raise InputError(_TOO_LARGE) from None
    except PIL.UnidentifiedImageError:
        raise InputError("it is damaged, or is not a PNG, JPEG, BMP, TIFF, WebP or .npy file") from None


def _check_shape(shape: tuple[int, ...]) -> None:
    if len(shape) not in (2, 3) or 0 in shape or (len(shape) == 3 and shape[2] > 4):
        raise InputError(f"it has the shape {shape}, and an image is H x W, or H x W x C with up to four channels")
    if shape[0] * shape[1] > LARGEST_MEGAPIXELS * 10**6:
        raise InputError(_TOO_LARGE)


def _decode_array(path: Path) -> Decoded:
    mapped = np.load(path, mmap_mode="r", allow_pickle=False)
    _check_shape(mapped.shape)
    return Decoded(np.array(mapped), ".npy")


def _decode_with_pillow(path: Path, header: bytes) -> Decoded:
    with PIL.Image.open(path, formats=("PNG", "JPEG", "BMP", "WEBP")) as image:
        _check_shape(image.size)
        if image.format != "MPO" and getattr(image, "n_frames", 1) > 1:  # an MPO is a JPEG with previews
            raise InputError("it is an animation")
        image.load()
        profile = image.info.get("icc_profile") or None
        if image.format == "PNG" and header[_PNG_DEPTH_OFFSET] == 16:
            samples = imagecodecs.png_decode(path.read_bytes())  # Pillow would keep 8 bits of a colour sample
        elif image.mode == "CMYK":
            samples, profile = _from_inks(np.asarray(image), profile), None
        else:
            mode = "L" if image.mode in ("1", "L", "LA") else "RGB"
            samples = np.asarray(image.convert(mode + "A" if image.has_transparency_data else mode))
            if profile is None and (image.mode == "P" or image.format == "WEBP"):
                samples = _grey_if_colourless(samples)
        return Decoded(samples, ".png", profile, image.getexif().get(PIL.ExifTags.Base.Orientation, 1))


def _decode_tiff(path: Path) -> Decoded:
    with tifffile.TiffFile(path) as file:
        if not file.series:
            raise InputError("it is truncated")
        series = file.series[0]
        page = series.keyframe
        planar = series.axes == "SYX"
        _check_shape((*series.shape[1:], series.shape[0]) if planar else series.shape)
        if series.ndim == 3 and series.axes[0] not in "SYQ":
            raise InputError(f"it is a stack of {series.shape[0]} images")
        if max(np.add(page.dataoffsets, page.databytecounts)) > file.filehandle.size:
            raise InputError("it is truncated")
        samples = np.moveaxis(series.asarray(), 0, -1) if planar else series.asarray()
        profile = None if page.photometric == tifffile.PHOTOMETRIC.SEPARATED else page.iccprofile
        return Decoded(_tiff_colours(samples, page), ".tif", profile, int(page.tags.valueof("Orientation", 1)))


def _tiff_colours(samples: Samples, page: tifffile.TiffPage) -> Samples:
    """Turn a TIFF's samples into grey or RGB that fills its type's range."""
    space = tifffile.PHOTOMETRIC(page.photometric).name
    if space == "PALETTE" and page.colormap is not None:
        palette: Samples = page.colormap.T
        palette = palette >> 8 if palette.max() > 255 else palette  # programs differ in how they widen 8 bits to 16
        return _grey_if_colourless(palette.astype(np.uint8)[samples.astype(np.intp)])
    if samples.dtype.kind == "u" and page.bitspersample < 8 * samples.itemsize:
        samples = np.rint(samples / (2**page.bitspersample - 1) * np.iinfo(samples.dtype).max).astype(samples.dtype)
    if tifffile.EXTRASAMPLE.ASSOCALPHA in page.extrasamples:
        raise InputError("its colours are premultiplied by alpha; save it with straight alpha")
    if space == "SEPARATED" and samples.dtype.kind == "u" and samples.shape[2:] == (4,):
        return _from_inks(samples, page.iccprofile)
    if space == "MINISWHITE" and samples.dtype.kind in "bu" and samples.ndim == 2:
        return ~samples
    if space in ("MINISBLACK", "RGB") or (space == "YCBCR" and page.compression == tifffile.COMPRESSION.JPEG):
        return samples
    raise InputError(f"its colour space, {space}, is not supported; save it as RGB")


def _grey_if_colourless(samples: Samples) -> Samples:
    """Palettes and WebP have no other way to store grey than three equal channels."""
    return samples[..., 2:] if (samples[..., :2] == samples[..., 2:3]).all() else samples


def _from_inks(inks: Samples, profile: bytes | None) -> Samples:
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
