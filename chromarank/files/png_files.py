"""The chunks of a PNG. Pillow cannot write 16-bit colour and imagecodecs knows no metadata, so they are joined here."""

import struct
import zlib
from collections.abc import Iterable

import imagecodecs

from chromarank.files.credentials import CREDENTIALS_NOTE, without_reference
from chromarank.files.decoded import Decoded
from chromarank.imaging.white import Samples

Chunk = tuple[bytes, bytes]  # its kind and its body

SIGNATURE = b"\x89PNG\r\n\x1a\n"
DEPTH_OFFSET = 24

_HEADER_BYTES = 33  # the signature and the IHDR chunk
_LARGEST_PROFILE = 2**27
_TEXT = (b"tEXt", b"zTXt", b"iTXt")
_MAY_HOLD_ORIENTATION = (b"Raw profile type exif\0", b"XML:com.adobe.xmp\0\0")
_IMAGE_CHUNKS = b"IHDR PLTE IDAT IEND tRNS hIST sBIT iDOT acTL fcTL".split()
# A chunk whose name ends in a capital may depend on the pixels. These are known not to.
_SAFE_TO_COPY = b"bKGD cHRM cICP cLLI gAMA iCCP mDCV pCAL sCAL sPLT sRGB sTER tIME".split()


def split(content: bytes) -> tuple[list[Chunk], bytes]:
    """The chunks, and what follows the last. Damaged metadata is left out, as a viewer ignores it."""
    chunks, start, kind = [], len(SIGNATURE), b""
    while kind != b"IEND" and start + 8 <= len(content):
        length, kind = struct.unpack_from(">I4s", content, start)
        body, end = content[start + 8 : start + 8 + length], start + 12 + length
        if content[end - 4 : end] == zlib.crc32(kind + body).to_bytes(4):
            chunks.append((kind, body))
        elif kind[:1].isupper() and kind != b"IEND":
            raise ValueError("it is truncated or damaged")
        start = end
    return chunks, content[start:]


def without_large_metadata(content: bytes) -> tuple[bytes, bytes | None]:
    """The file without its text and profile, of which Pillow refuses over 1 MB, and that profile."""
    kept, profile = [], None
    for kind, body in split(content)[0]:
        if kind == b"iCCP":
            try:
                profile = zlib.decompressobj().decompress(body.partition(b"\0")[2][1:], _LARGEST_PROFILE)
            except zlib.error:
                continue
        elif kind not in _TEXT or body.startswith(_MAY_HOLD_ORIENTATION):
            kept.append((kind, body))
    return SIGNATURE + _joined(kept), profile


def encode_png(samples: Samples, metadata: Iterable[Chunk], level: int) -> bytes:
    encoded = bytes(imagecodecs.png_encode(samples, level=level))
    return encoded[:_HEADER_BYTES] + _joined(metadata) + encoded[_HEADER_BYTES:]


def rewrite_png(samples: Samples, decoded: Decoded, original: bytes, notes: list[str]) -> bytes:
    (chunks, trailer), kept, depth = split(original), [], original[DEPTH_OFFSET]
    if depth < 8 and not decoded.converted_from:
        notes.append(f"saved with 8 bits, and not {depth}")
    for kind, body in chunks:
        if kind == b"caBX":
            notes.append(CREDENTIALS_NOTE)
        elif kind in _IMAGE_CHUNKS or (kind == b"bKGD" and (decoded.converted_from or depth < 8)):
            continue
        elif kind in _SAFE_TO_COPY or kind[3:].islower():
            kept.append((kind, without_reference(body, notes) if kind == b"iTXt" else body))
        else:
            notes.append(f"its chunk {kind.decode('latin-1')} is dropped, since it may depend on the original pixels")
    return encode_png(samples, kept, level=6) + trailer


def _joined(chunks: Iterable[Chunk]) -> bytes:
    return b"".join(len(body).to_bytes(4) + kind + body + zlib.crc32(kind + body).to_bytes(4) for kind, body in chunks)
