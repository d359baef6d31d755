"""Encoding cleaned samples in their original's format, with its metadata.

The samples lie as the original's do, so its EXIF, with the orientation, is right as it stands.
"""

import io
import warnings
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import PIL.Image
import PIL.JpegImagePlugin
import PIL.JpegPresets
import tifffile
from PIL.ExifTags import IFD
from PIL.ExifTags import Base as Tag

from chromarank.files.decoded import Decoded
from chromarank.files.png_chunks import chunks, encode_png
from chromarank.files.tiff_files import main_page
from chromarank.imaging.white import Samples

_JPEG_QUALITY, _WEBP_QUALITY = 95, 100
_MORE_THAN_A_PICTURE = (b"MotionPhoto", b"MicroVideo", b"hdrgm:")
# Those that say nothing of how the samples are stored
_PNG_CHUNKS = b"cHRM cICP cLLI eXIf gAMA iCCP iTXt mDCV pHYs sRGB tEXt tIME zTXt".split()
_TIFF_TAGS = (
    *(Tag.DocumentName, Tag.ImageDescription, Tag.Make, Tag.Model, Tag.Software, Tag.DateTime, Tag.Artist),
    *(Tag.Copyright, Tag.Rating, Tag.XMLPacket, Tag.IPTCNAA, Tag.XPTitle, Tag.XPComment, Tag.XPAuthor, Tag.XPKeywords),
    *(Tag.Orientation, Tag.XResolution, Tag.YResolution, Tag.ResolutionUnit, Tag.WhitePoint, Tag.PrimaryChromaticities),
)


def encode(decoded: Decoded, original: Path) -> tuple[bytes, list[str]]:
    """The file's content, and a note on each thing that could not be kept."""
    samples = decoded.samples if decoded.alpha is None else np.dstack([decoded.samples, decoded.alpha])
    notes = []
    if decoded.converted_from:
        notes.append(f"saved as {'RGB' if decoded.samples.ndim == 3 else 'grey'}, and not as {decoded.converted_from}")
    encoder = {"JPEG": _jpeg, "PNG": _png, "TIFF": _tiff, "WEBP": _webp, "BMP": _bmp}[decoded.format]
    with warnings.catch_warnings(action="ignore"):  # of damaged metadata
        return encoder(samples, decoded, original, notes), notes


def time_taken(original: Path) -> str:
    """As EXIF gives it, or empty."""
    try:
        with warnings.catch_warnings(action="ignore"), PIL.Image.open(original) as image:
            exif = image.getexif()
            return str(exif.get_ifd(IFD.Exif).get(Tag.DateTimeOriginal) or exif.get(Tag.DateTime, ""))
    except Exception:  # damaged EXIF surfaces as any of several errors
        return ""


def _saved(samples: Samples, kind: str, **options: Any) -> bytes:
    file = io.BytesIO()
    PIL.Image.fromarray(samples).save(file, kind, **options)
    return file.getvalue()


def _jpeg(samples: Samples, decoded: Decoded, original: Path, notes: list[str]) -> bytes:
    """No step is coarser than the original's or than quality 95's, and the chroma keeps its full resolution."""
    with (
        PIL.JpegImagePlugin.JpegImageFile(original) as source,
        PIL.JpegImagePlugin.JpegImageFile(io.BytesIO(_saved(samples[:8, :8], "JPEG", quality=_JPEG_QUALITY))) as fine,
    ):
        tables = [
            np.minimum(source.quantization[own[3]], fine.quantization[standard[3]]).clip(1).tolist()
            for own, standard in zip(source.layer, fine.layer, strict=False)
        ]
        metadata = b"".join(_jpeg_segments(source, decoded))
        if "mp" in source.info or any(map(original.read_bytes().count, _MORE_THAN_A_PICTURE)):
            notes.append("its embedded preview, HDR gain map, depth map or video is not kept")
    if tables[1:2] == tables[2:]:
        tables = tables[:2]
    encoded = _saved(samples, "JPEG", qtables=tables, subsampling=0)
    after_jfif = 4 + int.from_bytes(encoded[4:6])
    return encoded[:2] + metadata + encoded[after_jfif:] if metadata else encoded


def _jpeg_segments(source: PIL.JpegImagePlugin.JpegImageFile, decoded: Decoded) -> Iterator[bytes]:
    """Byte for byte, but without those that point into the old file or describe its coding."""
    outdated = (b"MPF\0", b"Adobe\0", *([] if decoded.icc_profile else [b"ICC_PROFILE\0"]))
    for name, body in source.applist:
        if not body.startswith(outdated):
            marker = 0xFE if name == "COM" else 0xE0 + int(name.removeprefix("APP"))
            yield bytes([0xFF, marker]) + (len(body) + 2).to_bytes(2) + body


def _png(samples: Samples, decoded: Decoded, original: Path, notes: list[str]) -> bytes:
    found = list(chunks(original.read_bytes()))
    if (depth := found[0][1][16]) < 8 and not decoded.converted_from:
        notes.append(f"saved with 8 bits, and not {depth}")
    return encode_png(samples, [whole for kind, whole in found if kind in _PNG_CHUNKS], level=6)


def _webp(samples: Samples, decoded: Decoded, original: Path, notes: list[str]) -> bytes:
    """A lossy WebP does not record its quality, so it gets the highest."""
    content, start = original.read_bytes(), 12
    while start < len(content) and not content.startswith((b"VP8 ", b"VP8L"), start):
        start += 8 + (int.from_bytes(content[start + 4 : start + 8], "little") + 1) // 2 * 2
    with PIL.Image.open(original) as source:
        kept = {key: source.info[key] for key in ("exif", "icc_profile", "xmp") if source.info.get(key)}
    coding = {"lossless": True} if content.startswith(b"VP8L", start) else {"quality": _WEBP_QUALITY}
    return _saved(samples, "WEBP", exact=True, **coding, **kept)


def _bmp(samples: Samples, decoded: Decoded, original: Path, notes: list[str]) -> bytes:
    if decoded.alpha is not None:
        notes.append("its alpha is saved as a fourth byte, which not every program reads in a BMP")
    with PIL.Image.open(original) as source:
        return _saved(samples, "BMP", dpi=source.info.get("dpi", (96, 96)))


def _tiff(samples: Samples, decoded: Decoded, original: Path, notes: list[str]) -> bytes:
    """One deflated strip. tifffile writes no EXIF and Pillow no 16-bit colour, so Pillow writes only the tags."""
    with tifffile.TiffFile(original) as file:
        page, tags = main_page(file), PIL.Image.Exif()
        if page.bitspersample != 8 * samples.itemsize and not decoded.converted_from:
            notes.append(f"saved with {8 * samples.itemsize} bits, and not {page.bitspersample}")
        try:
            tags.update(_descriptions(original, page.offset, file.byteorder, file.is_bigtiff))
            tags.tobytes()
            if page.shape != samples.shape and (page.is_shaped or page.is_ome):  # it describes the old layout
                del tags[Tag.ImageDescription]
        except Exception:  # damaged EXIF surfaces as any of several errors
            notes.append("its EXIF and resolution cannot be read, and only its orientation is kept")
            tags = PIL.Image.Exif()
            tags[Tag.Orientation] = decoded.orientation
    height, width, channels = np.atleast_3d(samples).shape
    strip, tags.endian = zlib.compress(samples.astype(samples.dtype.newbyteorder("<"), copy=False).data, 3), "<"
    tags.update(
        {
            Tag.ImageWidth: width,
            Tag.ImageLength: height,
            Tag.SamplesPerPixel: channels,
            Tag.BitsPerSample: (8 * samples.itemsize,) * channels,
            Tag.SampleFormat: ({"u": 1, "i": 2, "f": 3}[samples.dtype.kind],) * channels,
            Tag.PhotometricInterpretation: 2 if decoded.samples.ndim == 3 else 1,
            Tag.Compression: int(tifffile.COMPRESSION.ADOBE_DEFLATE),
            Tag.RowsPerStrip: height,
            Tag.StripOffsets: 0,  # from the end of the tags
            Tag.StripByteCounts: len(strip),
        }
    )
    if decoded.alpha is not None:
        tags[Tag.ExtraSamples] = int(tifffile.EXTRASAMPLE.UNASSALPHA)
    if decoded.icc_profile:
        tags[Tag.InterColorProfile] = decoded.icc_profile
    return tags.tobytes().removeprefix(b"Exif\0\0") + strip


def _descriptions(original: Path, offset: int, byte_order: str, is_big: bool) -> dict[int, Any]:
    def as_stored(tags: dict[int, Any]) -> dict[int, Any]:
        """Pillow reads text as Latin-1 but writes it as ASCII."""
        return {
            tag: value.encode("latin-1") if isinstance(value, str) and not value.isascii() else value
            for tag, value in tags.items()
            if tag != IFD.Interop  # an offset into the old file
        }

    with original.open("rb") as file:
        exif = PIL.Image.Exif()
        exif.endian, exif.bigtiff = byte_order, is_big
        exif.load_from_fp(file, offset)
        groups: dict[int, Any] = {tag: as_stored(exif.get_ifd(tag)) for tag in (IFD.Exif, IFD.GPSInfo) if tag in exif}
        return as_stored({**{tag: exif[tag] for tag in _TIFF_TAGS if tag in exif}, **groups})
