"""The container that HEIC and AVIF share: numbered items, each with its data and its properties.

No library writes a phone's gain map, depth map or maker's items. So a file is taken apart here, and put together again
with only the data and properties that were changed.
"""

import io
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import takewhile
from typing import NamedTuple

from chromarank.errors import InputError
from chromarank.files.decoded import UnsupportedError

DAMAGED = "it is truncated or damaged"


class Box(NamedTuple):
    kind: bytes
    body: bytes


@dataclass
class Item:
    kind: bytes  # such as hvc1, av01, grid, Exif or mime
    data: bytes = b""
    is_inline: bool = False  # its data is in the box idat, and not in mdat
    properties: dict[Box, bool] = field(default_factory=dict)  # in the order that they apply, and whether they must

    def find(self, kind: bytes, start: bytes = b"") -> Box | None:
        return next((each for each in self.properties if each.kind == kind and each.body.startswith(start)), None)

    def remove(self, *kinds: bytes) -> None:
        self.properties = {each: must for each, must in self.properties.items() if each.kind not in kinds}


class _Fields(io.BytesIO):
    def take(self, size: int) -> bytes:
        if size < 0 or len(taken := self.read(size)) < size:
            raise InputError(DAMAGED)
        return taken

    def number(self, size: int) -> int:
        return int.from_bytes(self.take(size))


class Container:
    def __init__(self, content: bytes) -> None:
        found = list(_places(content))
        places = [
            found[0],
            *takewhile(lambda each: each[0] != b"ftyp", found[1:]),
        ]  # a second ftyp starts an appended video
        boxes = [Box(kind, content[start:end]) for kind, start, end in places if kind != b"mdat"]
        if b"moov" in dict(boxes):
            raise UnsupportedError("it is an animation or a burst")
        if b"mini" in dict(boxes):
            raise UnsupportedError("its compact header is not supported; save the picture as PNG or TIFF")
        self._brands, self._meta = boxes[0], _boxes(dict(boxes)[b"meta"][4:])
        self.further = [each for each in boxes[1:] if each.kind != b"meta"]  # such as a video or a signature
        self._trailer = content[places[-1][2] :]
        meta = dict(self._meta)
        self.primary = int.from_bytes(meta[b"pitm"][4:])
        self.items = dict(_items(meta[b"iinf"]))
        self.references = list(_references(meta.get(b"iref", bytes(4))))
        self._read_properties(meta[b"iprp"])
        used = self._read_data(meta[b"iloc"], content, meta.get(b"idat", b""))
        media = [(start, end) for kind, start, end in places if kind == b"mdat"]
        self._loose = b"".join(content[start:end] for span in media for start, end in _unused(*span, used))

    def targets(self, kind: bytes, source: int) -> list[int]:
        return [target for *reference, target in self.references if reference == [kind, source]]

    def forget(self, kind: bytes) -> None:
        """Leave the references of this kind out of the file."""
        self._meta = [
            Box(
                name,
                body[:4] + _joined(each for each in _boxes(body[4:]) if each.kind != kind) if name == b"iref" else body,
            )
            for name, body in self._meta
        ]

    def joined(self) -> bytes:
        """The file. Offsets have a fixed width, so a first draft of the header tells where the data will start."""
        data = b"".join([*(each.data for each in self.items.values() if not each.is_inline), self._loose])
        rest = _joined([Box(b"mdat", data), *self.further]) + self._trailer
        return self._header(len(self._header(0)) + 8) + rest

    def _read_properties(self, body: bytes) -> None:
        boxes = _boxes(body)
        listed = _boxes(dict(boxes)[b"ipco"])
        for fields in (_Fields(each.body) for each in boxes if each.kind == b"ipma"):
            version, size = fields.number(1), 1 + fields.number(3) % 2
            for _ in range(fields.number(4)):
                item = self.items.setdefault(fields.number(4 if version else 2), Item(b""))  # it may be a group
                for _ in range(fields.number(1)):
                    must, place = divmod(fields.number(size), 2 ** (8 * size - 1))
                    if place:
                        item.properties[listed[place - 1]] = bool(must)

    def _read_data(self, locations: bytes, content: bytes, inline: bytes) -> list[tuple[int, int]]:
        """Return the spans of the file that the items use."""
        fields, used, room = _Fields(locations), [], 4 * len(content)  # items may share data, but not without end
        version, sizes = fields.number(4) >> 24, fields.take(2)
        (offset_size, length_size), (base_size, index_size) = (divmod(each, 16) for each in sizes)
        for _ in range(fields.number(4 if version == 2 else 2)):
            item = self.items.setdefault(fields.number(4 if version == 2 else 2), Item(b""))
            method, other_file = fields.number(2 if version else 0) % 16, fields.number(2)
            if method > 1 or other_file:
                raise UnsupportedError("its parts are stored in other files or in each other")
            source, base, pieces = inline if method else content, fields.number(base_size), []
            for _ in range(fields.number(2)):
                fields.take(index_size if version else 0)
                start = base + fields.number(offset_size)
                end = start + (fields.number(length_size) or len(source) - start)
                if not start <= end <= len(source) or (room := room - max(end - start, 1)) < 0:
                    raise InputError(DAMAGED)
                pieces.append(source[start:end])
                used += [] if method else [(start, end)]
            item.data, item.is_inline = b"".join(pieces), bool(method)
        return sorted(used)

    def _header(self, start: int) -> bytes:
        id_size = 4 if max(self.items) >= 2**16 else 2
        entries, offsets = [], {False: start, True: 0}
        for number, item in self.items.items():
            if item.data:
                extent = b"\0\0\0\1" + offsets[item.is_inline].to_bytes(4) + len(item.data).to_bytes(4)
                entries.append(number.to_bytes(id_size) + item.is_inline.to_bytes(2) + extent)
                offsets[item.is_inline] += len(item.data)
        new = {
            b"iloc": b"".join([bytes([id_size // 2, 0, 0, 0, 0x44, 0]), len(entries).to_bytes(id_size), *entries]),
            b"iprp": self._properties(id_size),
            b"idat": b"".join(each.data for each in self.items.values() if each.is_inline),
        }
        meta = _joined(Box(kind, new.get(kind, body)) for kind, body in self._meta)
        return _joined([self._brands, Box(b"meta", bytes(4) + meta)])

    def _properties(self, id_size: int) -> bytes:
        owned = {number: item.properties for number, item in sorted(self.items.items()) if item.properties}
        places = {box: at for at, box in enumerate(dict.fromkeys(it for each in owned.values() for it in each), 1)}
        size = 2 if len(places) > 127 else 1
        table = [bytes([id_size // 4, 0, 0, size - 1]), len(owned).to_bytes(4)]
        for number, properties in owned.items():
            table += [number.to_bytes(id_size), len(properties).to_bytes(1)]
            table += [(must << 8 * size - 1 | places[box]).to_bytes(size) for box, must in properties.items()]
        return _joined([Box(b"ipco", _joined(places)), Box(b"ipma", b"".join(table))])


def _places(content: bytes) -> Iterator[tuple[bytes, int, int]]:
    """The kind of each box, and where its body starts and ends, up to the first that does not fit."""
    at = 0
    while at + 8 <= len(content):
        size, kind, start = int.from_bytes(content[at : at + 4]) or len(content) - at, content[at + 4 : at + 8], at + 8
        if size == 1:
            size, start = int.from_bytes(content[start : start + 8]), start + 8
        if not (kind.isascii() and kind[:1].isalnum() and start <= at + size <= len(content)):
            return
        at += size
        yield kind, start, at


def _boxes(content: bytes) -> list[Box]:
    return [Box(kind, content[start:end]) for kind, start, end in _places(content)]


def _joined(boxes: Iterable[Box]) -> bytes:
    return b"".join((len(body) + 8).to_bytes(4) + kind + body for kind, body in boxes)


def _items(body: bytes) -> Iterator[tuple[int, Item]]:
    for _, entry in _boxes(body[8 if body[0] else 6 :]):
        end = 8 if entry[0] > 2 else 6
        yield int.from_bytes(entry[4:end]), Item(entry[end + 2 : end + 6])


def _references(body: bytes) -> Iterator[tuple[bytes, int, int]]:
    """The kind, the source and the target of each."""
    size = 4 if body[0] else 2
    for kind, entry in _boxes(body[4:]):
        fields = _Fields(entry)
        source = fields.number(size)
        yield from ((kind, source, fields.number(size)) for _ in range(fields.number(2)))


def _unused(start: int, end: int, used: list[tuple[int, int]]) -> Iterator[tuple[int, int]]:
    for first, last in [*used, (end, end)]:
        if start < min(first, end):
            yield start, min(first, end)
        start = max(start, last)
