"""Decoding a TIFF: which of its pages are the picture, where its bands lie, and what its samples mean."""

import math
from pathlib import Path

import numpy as np
import tifffile

from chromarank.errors import InputError
from chromarank.files.decoded import Decoded, UnsupportedError, check_shape, cmyk_to_rgb, grey_if_colourless
from chromarank.imaging.white import Samples

SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")

_CONVERTED = {"PALETTE": "a palette", "SEPARATED": "CMYK"}


def decode_tiff(path: Path) -> Decoded:
    with tifffile.TiffFile(path) as file:
        parts = _without_previews(file)
        page, pages = parts[0].keyframe, sum(len(series) for series in parts)
        if pages > 1 and any(series.keyframe.samplesperpixel > 1 for series in parts):
            raise UnsupportedError(f"it is a stack of {pages} colour images; save each as a file of its own")
        if len({series.dtype for series in parts}) > 1:
            raise InputError("its pages differ in depth, so they are not the bands of one picture")
        planes = [_read(series, len(parts)) for series in parts]
        planes[0], alpha = _without_alpha(planes[0], page)
        bands = [_colours(each, series.keyframe) for each, series in zip(planes, parts, strict=True)]
        samples, profile, doubt = bands[0] if len(bands) == 1 else np.dstack(bands), page.iccprofile, None
        converted = _CONVERTED.get(tifffile.PHOTOMETRIC(page.photometric).name)
        if converted == "CMYK":
            (samples, doubt), profile = cmyk_to_rgb(samples, profile), None
            if alpha is not None and alpha.dtype != samples.dtype:  # a profile gives 8 bits
                alpha = (alpha >> 8).astype(samples.dtype)
        is_array = len(parts) == 1 and parts[0].axes.startswith("Q") and pages > 1
        orientation = int(page.tags.valueof("Orientation", 1))
        return Decoded(samples, "TIFF", alpha, profile, orientation, converted, pages, doubt, not is_array)


def main_page(file: tifffile.TiffFile) -> tifffile.TiffPage:
    return _without_previews(file)[0].keyframe


def _without_previews(file: tifffile.TiffFile) -> list[tifffile.TiffPageSeries]:
    """The runs of pages of full size. A preview is marked as one, or has at most half the picture's sides."""
    found = [series for series in file.series if not series.keyframe.is_mask]
    if not found or _is_truncated(file):
        raise InputError("it is truncated")
    sizes = [(series.keyframe.imagelength, series.keyframe.imagewidth) for series in found]
    full = max(sizes, key=math.prod)
    for series, size in zip(found, sizes, strict=True):
        if size != full and not series.keyframe.is_reduced and 4 * math.prod(size) > math.prod(full):
            raise UnsupportedError("its pages differ in size; save each as a file of its own")
    return [series for series, size in zip(found, sizes, strict=True) if size == full]


def _is_truncated(file: tifffile.TiffFile) -> bool:
    """tifffile stops at a page that lies beyond the end, and would give the bands before it as the whole."""
    handle = file.filehandle
    handle.seek(file.pages.next_page_offset or 0)
    following = int.from_bytes(handle.read(file.tiff.offsetsize), "little" if file.byteorder == "<" else "big")
    ends = (max(np.add(page.dataoffsets, page.databytecounts)) for page in file.pages)
    return following >= handle.size or max(ends) > handle.size


def _read(series: tifffile.TiffPageSeries, siblings: int) -> Samples:
    """With the bands last. tifffile stores any array as pages, on an axis Q that need not be that of its bands."""
    kept = [(side, axis) for side, axis in zip(series.shape, series.axes, strict=True) if side > 1 or axis in "YX"]
    shape, axes = tuple(side for side, _ in kept), [axis for _, axis in kept]
    bands_first = len(shape) == 3 and axes[0] not in "YQ"
    arranged = (*shape[1:], shape[0]) if bands_first else shape
    check_shape(arranged if siblings == 1 else (*arranged[:2], siblings * math.prod(arranged[2:])))
    samples = series.asarray().reshape(shape)
    return np.moveaxis(samples, 0, -1) if bands_first else samples


def _without_alpha(samples: Samples, page: tifffile.TiffPage) -> tuple[Samples, Samples | None]:
    """Separate the colours from alpha. Associated alpha has been multiplied into them, which is undone."""
    kinds = [kind for kind in page.extrasamples if kind != tifffile.EXTRASAMPLE.UNSPECIFIED]
    if not kinds:
        return samples, None
    at = page.extrasamples.index(kinds[0]) - len(page.extrasamples)
    colours, alpha = np.delete(samples, at, axis=2), samples[..., at]
    if kinds[0] == tifffile.EXTRASAMPLE.ASSOCALPHA:
        is_whole = samples.dtype.kind != "f"
        full = 2**page.bitspersample - 1 if is_whole else 1
        partial = (alpha > 0) & (alpha < full)
        straight = colours[partial] * (full / alpha[partial].astype(np.float64))[:, None]
        colours[partial] = np.rint(straight).clip(0, full) if is_whole else straight
    return colours[..., 0] if colours.shape[2] == 1 else colours, alpha


def _colours(samples: Samples, page: tifffile.TiffPage) -> Samples:
    """Turn samples into grey, RGB, inks or bands that fill their type's range."""
    space = tifffile.PHOTOMETRIC(page.photometric).name
    if space == "PALETTE" and page.colormap is not None:
        palette: Samples = page.colormap.T
        palette = palette >> 8 if palette.max() > 255 else palette  # programs differ in how they widen 8 bits to 16
        colours = palette.astype(np.uint8)[samples.astype(np.intp)]
        if samples.ndim == 2:
            return grey_if_colourless(colours)
        if (colours != colours[..., :1]).any():
            raise UnsupportedError("it is a stack of colour images; save each as a file of its own")
        return colours[..., 0]
    if samples.dtype.kind == "u" and page.bitspersample < 8 * samples.itemsize:
        samples = np.rint(samples / (2**page.bitspersample - 1) * np.iinfo(samples.dtype).max).astype(samples.dtype)
    if space == "SEPARATED" and samples.dtype.kind == "u" and samples.shape[2:] == (4,):
        return samples
    if space == "MINISWHITE" and samples.dtype.kind in "bu":
        return ~samples
    if space in ("MINISBLACK", "RGB") or (space == "YCBCR" and page.compression == tifffile.COMPRESSION.JPEG):
        return samples
    raise UnsupportedError(f"its colour space, {space}, is not supported; save it as RGB")
