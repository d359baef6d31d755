"""The chunks of a PNG. Pillow cannot write 16-bit colour and imagecodecs knows no metadata, so they are joined here."""

import struct
import zlib
from collections.abc import Iterable, Iterator

import imagecodecs

from chromarank.imaging.white import Samples

SIGNATURE = b"\x89PNG\r\n\x1a\n"
_HEADER_BYTES = 33  # the signature and the IHDR chunk


def chunk(kind: bytes, body: bytes) -> bytes:
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def chunks(content: bytes) -> Iterator[tuple[bytes, bytes]]:
    """Each chunk's kind and all its bytes. Damaged metadata is left out, as a viewer ignores it."""
    start = len(SIGNATURE)
    while start + 8 <= len(content):
        length, kind = struct.unpack_from(">I4s", content, start)
        whole = content[start : start + length + 12]
        if kind[:1].isupper() or whole == chunk(kind, whole[8:-4]):
            yield kind, whole
        start += length + 12


def encode_png(samples: Samples, metadata: Iterable[bytes], level: int) -> bytes:
    encoded = bytes(imagecodecs.png_encode(samples, level=level))
    return b"".join([encoded[:_HEADER_BYTES], *metadata, encoded[_HEADER_BYTES:]])
