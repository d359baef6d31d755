"""A JPEG is metadata segments, a coded picture, and often a trailer: a video, a gain map or a maker's data."""

import io
import re
from dataclasses import dataclass

import numpy as np
from PIL.JpegImagePlugin import JpegImageFile

from chromarank.files.credentials import CREDENTIALS_NOTE, without_reference
from chromarank.files.decoded import Decoded, UnsupportedError
from chromarank.files.jpeg_offsets import Move, updated_segment, updated_trailer
from chromarank.files.writing import encoded
from chromarank.imaging.white import Samples

SIGNATURE = b"\xff\xd8\xff"

_START, _END = b"\xff\xd8", b"\xff\xd9"
_MARKER = re.compile(rb"\xff[^\x00\x01\xd0-\xd8\xff]")  # those left out have no length, or occur within coded data
_METADATA = {*range(0xE0, 0xF0), 0xFE}
_FRAMES = set(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}
_QUALITY = 95


@dataclass(frozen=True)
class _Parts:
    metadata: dict[int, bytes]  # whole segments, by their place in the file
    picture: bytes  # the tables, the frame and the scans, up to the end marker
    trailer: bytes


def with_metadata_first(content: bytes) -> bytes:
    """Pillow overlooks a profile that follows the frame header, and any metadata after the first scan."""
    parts = _split(content)
    return b"".join([_START, *parts.metadata.values(), parts.picture])


def rewrite_jpeg(samples: Samples, decoded: Decoded, original: bytes, notes: list[str]) -> bytes:
    old, new = _split(original), _split(_at_high_quality(samples, original))
    old_end, kept, size = len(original) - len(old.trailer), [], len(_START)
    for place, segment in (_valid_metadata(old.metadata, decoded, notes) or new.metadata).items():
        if segment.startswith(b"http://ns.adobe.com/xap/", 4):
            # In the directory of a motion photo or a gain map, 0 stands for the picture's length, whatever that is.
            stated = b'Length="%d"' % old_end
            segment = without_reference(segment, notes).replace(stated, b'Length="0"'.ljust(len(stated)))
        kept.append((segment, place, size))
        size += len(segment)
    move = Move(old.trailer, old_end, size + len(new.picture))
    segments = [updated_segment(*each, move, notes) for each in kept]
    return b"".join([_START, *segments, new.picture, updated_trailer(move)])


def _split(content: bytes) -> _Parts:
    metadata, picture, position = {}, [], len(_START)
    while (found := _MARKER.search(content, position)) and found[0] != _END:
        start, marker = found.start(), found[0][1]
        end = start + 2 + int.from_bytes(content[start + 2 : start + 4])
        if marker in _FRAMES and (depth := content[start + 4 : start + 5]) not in (b"\x08", b""):
            raise UnsupportedError(f"it is a JPEG of {depth[0]} bits, and only 8 are supported; convert it to TIFF")
        if marker in _METADATA:
            metadata[start] = content[start:end]
        picture.append(content[position : start if marker in _METADATA else end])
        position = end
    end = found.end() if found else len(content)
    return _Parts(metadata, b"".join([*picture, content[position:end]]), content[end:])


def _valid_metadata(metadata: dict[int, bytes], decoded: Decoded, notes: list[str]) -> dict[int, bytes]:
    """Leave out Adobe's marker, which describes the old coding of colour, a CMYK profile, and a C2PA signature."""
    outdated = [(0xEE, b"Adobe"), *([(0xE2, b"ICC_PROFILE\0")] if decoded.converted_from else [])]
    for segment in metadata.values():
        if segment[1] == 0xEB and b"c2pa" in segment[:64]:
            outdated.append((0xEB, segment[4:8]))  # all the segments of one box start with its number
            notes.append(CREDENTIALS_NOTE)
    return {
        place: segment
        for place, segment in metadata.items()
        if not any(segment[1] == marker and segment.startswith(start, 4) for marker, start in outdated)
    }


def _at_high_quality(samples: Samples, original: bytes) -> bytes:
    """No step is coarser than the original's or than quality 95's, and the chroma keeps its full resolution."""
    reference = io.BytesIO(encoded(samples[:8, :8], "JPEG", quality=_QUALITY))
    with JpegImageFile(io.BytesIO(original)) as source, JpegImageFile(reference) as fine:
        tables = [
            np.minimum(source.quantization[own[3]], fine.quantization[standard[3]]).clip(1).tolist()
            for own, standard in zip(source.layer, fine.layer, strict=False)
        ]
    tables = tables[:2] if tables[1:2] == tables[2:] else tables
    return encoded(samples, "JPEG", qtables=tables, subsampling=0)
