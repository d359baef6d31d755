"""Updating the offsets that point into a JPEG's trailer, which moves when the picture before it changes its size.

Motion photos and Samsung's and Canon's trailers count from the end of the file, so they need nothing.
"""

import re
import struct
from dataclasses import dataclass

_MAKER_NOTE, _MP_ENTRIES = 0x927C, 0xB002
_LONG, _UNDEFINED = 4, 7
_PREVIEWS_AND_OTHER_VIEWS = (1, 2)  # classes of image in the Multi-Picture Format; a gain map is neither
_TARGETS = (b"\xff\xd8\xff", b"CANON OPTIONAL DATA")  # how the data start that a maker note points to


@dataclass(frozen=True)
class Move:
    """The trailer, and how far it has moved."""

    trailer: bytes
    old: int  # where it started in the original
    new: int

    def holds(self, start: int, length: int) -> bool:
        return self.old <= start <= start + length <= self.old + len(self.trailer)


def updated_segment(segment: bytes, old_place: int, new_place: int, move: Move, notes: list[str]) -> bytes:
    """The same segment, of the same length, for its new place in the file."""
    if segment.startswith(b"Exif\0\0", 4):
        return segment[:10] + _exif(segment[10:], old_place + 10, new_place + 10, move)
    if segment.startswith(b"MPF\0", 4):
        try:
            return segment[:8] + _multi_picture(segment[8:], old_place + 8, new_place + 8, move, notes)
        except (struct.error, LookupError):
            notes.append("its index of further pictures (MPF) is dropped, since it does not fit the file")
            return segment[:4].ljust(len(segment), b"\0")
    return segment


def updated_trailer(move: Move) -> bytes:
    """An AFCP trailer, in which some archives keep captions, counts from the start of the file."""
    trailer = bytearray(move.trailer)
    for found in re.finditer(rb"AXS[!*]", move.trailer[:-8]):
        order = ">" if found[0].endswith(b"!") else "<"
        header = struct.unpack_from(order + "I", trailer, found.end())[0] - move.old
        if 0 <= header < found.start() and trailer.startswith(found[0], header):  # the closing record points to it
            count = struct.unpack_from(order + "H", trailer, header + 6)[0]
            for at in [found.end(), *range(header + 20, found.start(), 12)[:count]]:
                _shift_offset(trailer, at, order, move.new - move.old)
    return bytes(trailer)


def _multi_picture(index: bytes, old_base: int, new_base: int, move: Move, notes: list[str]) -> bytes:
    """The first entry holds the size of the picture itself, and the others the offsets of those in the trailer."""
    updated, order = bytearray(index), "<" if index.startswith(b"II") else ">"
    _, length, start = _entries(index, order)[_MP_ENTRIES]
    struct.pack_into(order + "I", updated, start + 4, move.new)
    for at in range(start + 16, start + length, 16):
        attributes, _, offset = struct.unpack_from(order + "III", index, at)
        if not move.holds(old_base + offset, 1):
            raise LookupError
        _shift_offset(updated, at + 8, order, (move.new - new_base) - (move.old - old_base))
        if attributes >> 16 & 0xFF in _PREVIEWS_AND_OTHER_VIEWS:
            notes.append("its embedded preview or second view is kept, but is not cleaned")
    return bytes(updated)


def _exif(exif: bytes, old_base: int, new_base: int, move: Move) -> bytes:
    """Some cameras put a large preview in the trailer, and its offset in the maker note.

    Each maker has its own layout, but all use TIFF's entries. So the bytes are searched for an entry that points to
    the start of such data, counting from the EXIF, from the maker note or from the start of the file.
    """
    updated = bytearray(exif)
    for order in "<>":
        note = _entries(exif, order).get(_MAKER_NOTE, (0, 0, 0))[2]
        bases = [(old_base + inner, new_base + inner) for inner in (0, note, note + 10)] + [(0, 0)]
        for at in _entry_places(exif, order):
            _, kind, count, value = struct.unpack_from(order + "HHII", exif, at)
            for old, new in bases:
                if move.holds(old + value, count) and _is_target(move.trailer, old + value - move.old, kind, count):
                    _shift_offset(updated, at + 8, order, (move.new - new) - (move.old - old))
                    break
    return bytes(updated)


def _is_target(trailer: bytes, start: int, kind: int, count: int) -> bool:
    if kind == _UNDEFINED:  # Sony's preview starts with a short header
        return count > 64 and b"\xd8\xff" in trailer[start : start + 64]
    return count == 1 and trailer.startswith(_TARGETS, start)


def _entries(tiff: bytes, order: str) -> dict[int, tuple[int, int, int]]:
    """The type, count and value of the first entry of each tag."""
    found = (struct.unpack_from(order + "HHII", tiff, at) for at in reversed(_entry_places(tiff, order)))
    return {tag: (kind, count, value) for tag, kind, count, value in found}


def _entry_places(tiff: bytes, order: str) -> list[int]:
    """Where twelve bytes look like an entry of whole numbers or of bytes."""
    types = b"|".join(struct.pack(order + "H", kind) for kind in (_LONG, _UNDEFINED))
    return [found.start() for found in re.finditer(rb"(?s)(?=..(?:%b).{8})" % types, tiff)]


def _shift_offset(content: bytearray, at: int, order: str, shift: int) -> None:
    struct.pack_into(order + "I", content, at, (struct.unpack_from(order + "I", content, at)[0] + shift) % 2**32)
