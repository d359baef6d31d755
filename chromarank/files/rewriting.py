"""Writing cleaned samples in their original's format, with all of its metadata that is still true.

The samples lie as the original's do, so its EXIF, with the orientation, is right as it stands.
"""

import io
import warnings

import numpy as np
import PIL.Image

from chromarank.files.credentials import CREDENTIALS_NOTE, without_reference
from chromarank.files.decoded import Decoded, UnsupportedError
from chromarank.files.heif_files import rewrite_heif
from chromarank.files.jpeg_files import rewrite_jpeg
from chromarank.files.png_files import rewrite_png
from chromarank.files.tiff_rewriting import rewrite_tiff
from chromarank.files.writing import encoded
from chromarank.imaging.white import Samples

_WEBP_METADATA = {b"EXIF": "exif", b"ICCP": "icc_profile", b"XMP ": "xmp"}
_WEBP_IMAGE_CHUNKS = {b"VP8 ", b"VP8L", b"VP8X", b"ALPH", b"ANIM", b"ANMF"}


def rewrite(decoded: Decoded, original: bytes) -> tuple[bytes, list[str]]:
    """The new file's content, and a note on each thing that could not be kept."""
    writers = {
        "JPEG": rewrite_jpeg,
        "PNG": rewrite_png,
        "TIFF": rewrite_tiff,
        "HEIF": rewrite_heif,
        "WEBP": _webp,
        "BMP": _bmp,
    }
    if decoded.format not in writers:
        raise UnsupportedError("it is an array, and no photograph; dataset=folder restores arrays")
    samples = decoded.samples if decoded.alpha is None else np.dstack([decoded.samples, decoded.alpha])
    notes = [decoded.doubt] if decoded.doubt else []
    if decoded.converted_from:
        notes.append(f"saved as {'RGB' if decoded.samples.ndim == 3 else 'grey'}, and not as {decoded.converted_from}")
    with warnings.catch_warnings(action="ignore"):  # Pillow warns of damaged metadata, which is carried along
        return writers[decoded.format](samples, decoded, original, notes), list(dict.fromkeys(notes))


def _webp(samples: Samples, decoded: Decoded, original: bytes, notes: list[str]) -> bytes:
    """A lossy WebP does not record its quality, so it gets the highest."""
    chunks, start, end = {}, 12, 8 + int.from_bytes(original[4:8], "little")
    while start < min(end, len(original)):
        length = int.from_bytes(original[start + 4 : start + 8], "little")
        chunks[original[start : start + 4]] = original[start + 8 : start + 8 + length]
        start += 8 + length + length % 2
    for kind in sorted(chunks.keys() - _WEBP_METADATA.keys() - _WEBP_IMAGE_CHUNKS):
        notes.append(CREDENTIALS_NOTE if kind == b"C2PA" else f"its chunk {kind.decode('latin-1')} is dropped")
    kept = {key: without_reference(chunks[kind], notes) for kind, key in _WEBP_METADATA.items() if kind in chunks}
    coding = {"lossless": True} if b"VP8L" in chunks else {"quality": 100}
    return encoded(samples, "WEBP", exact=True, **coding, **kept) + original[end:]


def _bmp(samples: Samples, decoded: Decoded, original: bytes, notes: list[str]) -> bytes:
    with PIL.Image.open(io.BytesIO(original)) as source:
        plain = encoded(samples, "BMP", dpi=source.info.get("dpi", (96, 96)))
    if original[18:34] == plain[18:34] and original[28] == 24:  # the same layout, so only the pixels need change
        start, pixels = int.from_bytes(original[10:14], "little"), plain[54:]
        return original[:start] + pixels + original[start + len(pixels) :]
    if decoded.alpha is not None:
        notes.append("its alpha is saved as a fourth byte, which not every program reads in a BMP")
    if original[70:74] == b"DEBM":  # the colour space is "embedded"
        notes.append("its colour profile is dropped")
    return plain
