"""The main picture of a HEIC or AVIF file, which is coded whole or as a grid of tiles.

A result is its original with each tile coded anew. Alpha, the other pictures and the metadata stay byte for byte.
"""

import re
import struct

import numpy as np

from chromarank.errors import InputError
from chromarank.files.credentials import CREDENTIALS_NOTE, without_reference
from chromarank.files.decoded import Decoded, UnsupportedError, check_shape, without_alpha
from chromarank.files.heif_codecs import CODECS, Colour, in_full_range
from chromarank.files.heif_container import DAMAGED, Box, Container, Item
from chromarank.imaging.white import Samples
from chromarank.runtime.execution import in_parallel

SIGNATURE = re.compile(rb"....ftyp(avi[fs]|he[iv]|mif|msf1)", re.DOTALL)

_TRANSFORMS = b"clap", b"irot", b"imir"
_LAYERS = b"a1lx", b"a1op", b"lsel"  # of a progressive AVIF
_C2PA = bytes.fromhex("d8fec3d61b0e483c92975828877ec481")
_SAMSUNG_VIDEO = re.compile(rb"(?<=MotionPhoto_Datampv2).{8}", re.DOTALL)  # its offset in the file, and its length
_LARGEST_THUMBNAIL = 512
_SRGB, _LEFT_TO_ICC = Colour(1, 13), Colour(2, 2)


class _Picture:
    def __init__(self, content: bytes) -> None:
        self.file = file = Container(content)
        self.main = file.items[file.primary]
        is_grid = self.main.kind == b"grid"
        numbers = file.targets(b"dimg", file.primary) if is_grid else [file.primary]
        self.tiles = [file.items[number] for number in numbers]
        if (kind := self.tiles[0].kind) not in CODECS:
            raise UnsupportedError(f"its picture is of the type {kind.decode('latin-1')}, and not HEVC or AV1")
        self.codec = CODECS[kind](dict(self.tiles[0].properties.keys())[CODECS[kind].configuration])
        if self.codec.bits not in (8, 10, 12):
            raise UnsupportedError(f"it has {self.codec.bits} bits, and only 8, 10 and 12 are supported")
        self.shape, self.tile_shape = _shape(self.main), _shape(self.tiles[0])
        self.columns = self.main.data[3] + 1 if is_grid else 1
        check_shape(self.shape)
        check_shape((len(numbers) * self.tile_shape[0], self.tile_shape[1]))
        predicts = any(kind in (b"pred", b"tbas") and target in numbers for kind, _, target in file.references)
        turned = any(_transforms(each) not in ([], _transforms(self.main)) for each in self.tiles)  # some repeat these
        if predicts or turned or len(set(numbers)) < len(numbers):
            raise UnsupportedError("its tiles are shared, turned or cropped; save the picture as PNG or TIFF")

    def colour_box(self, *kinds: bytes) -> Box | None:
        found = (item.find(b"colr", kind) for item in (self.main, self.tiles[0]) for kind in kinds)
        return next(filter(None, found), None)

    def colour(self) -> Colour:
        if box := self.colour_box(b"nclx"):
            primaries, transfer, matrix, flags = struct.unpack_from(">HHHB", box.body, 4)
            return Colour(primaries, transfer, matrix, flags > 127)
        return _LEFT_TO_ICC if self.colour_box(b"prof", b"rICC") else _SRGB

    def state(self, colour: Colour) -> None:
        if colour != self.colour():
            stated = Box(b"colr", b"nclx" + struct.pack(">HHHB", *colour[:3], colour.full_range << 7))
            for item in (self.main, *self.tiles):
                item.properties.pop(item.find(b"colr", b"nclx") or stated, None)
                item.properties = {stated: False} | item.properties


def decode_heif(content: bytes) -> Decoded:
    """The samples are as they are shown. The container turns them, and so the orientation in EXIF does not count."""
    try:
        picture = _Picture(content)
        samples = _shown(_stored(content), picture.main)
    except (LookupError, struct.error, ZeroDivisionError):
        raise InputError(DAMAGED) from None
    colours, alpha = without_alpha(samples) if samples.shape[2:] in ((2,), (4,)) else (samples, None)
    profile = picture.colour_box(b"prof", b"rICC")
    return Decoded(
        colours, "HEIF", alpha, (profile.body[4:] or None) if profile else None, white=2**picture.codec.bits - 1
    )


def rewrite_heif(samples: Samples, decoded: Decoded, original: bytes, notes: list[str]) -> bytes:
    picture, colours = _Picture(original), decoded.samples
    stored = np.empty(picture.shape + colours.shape[2:], colours.dtype)
    if picture.main.find(b"clap"):  # what a crop hides is kept as it is
        whole = np.atleast_3d(_stored(original))
        stored[...] = whole[..., :3] if colours.ndim == 3 else whole[..., 0]
    _shown(stored, picture.main)[...] = colours
    if not picture.colour_box(b""):
        notes.append("it has no colour profile, so it is saved as sRGB")
    picture.state(picture.codec.writable(picture.colour()))
    _store(stored, picture)
    file = picture.file
    if signatures := [each for each in file.further if each.kind == b"uuid" and each.body.startswith(_C2PA)]:
        file.further = [each for each in file.further if each not in signatures]
        notes.append(CREDENTIALS_NOTE)
    for item in file.items.values():
        if item.kind == b"mime":
            item.data = without_reference(item.data, notes)
    if _has_other_views(file):
        notes.append("its embedded preview or second view is kept, but is not cleaned")
    return _with_video_pointer(file.joined(), original)


def _stored(content: bytes) -> Samples:
    """Decode a copy that asks for no turn, no crop and no division by alpha, since the libraries differ in those."""
    picture = _Picture(content)
    for item in picture.file.items.values():
        item.remove(*_TRANSFORMS)
    picture.file.forget(b"prem")
    colour = picture.colour()
    picture.state(readable := picture.codec.readable(colour))
    samples = picture.codec.decode(picture.file.joined())
    if samples.shape[:2] != picture.shape:
        raise InputError(DAMAGED)
    return samples if readable == colour else in_full_range(samples, colour.matrix)


def _shown(stored: Samples, item: Item) -> Samples:
    """A view, so that it can be written to as well."""
    for kind, body in _transforms(item):
        if kind == b"irot":
            stored = np.rot90(stored, body[0] % 4)
        elif kind == b"imir":
            stored = np.flip(stored, body[0] % 2)
        else:
            width, height, right, down = (above / below for above, below in struct.iter_unpack(">iI", body))
            top, left = int((stored.shape[0] - height) / 2 + down), int((stored.shape[1] - width) / 2 + right)
            stored = stored[max(top, 0) : top + round(height), max(left, 0) : left + round(width)]
            check_shape(stored.shape)
    return stored


def _store(stored: Samples, picture: _Picture) -> None:
    height, width = picture.tile_shape

    def coded(place: int) -> Item:
        row, column = divmod(place, picture.columns)
        part = stored[row * height :, column * width :][:height, :width]
        margins = [(0, height - part.shape[0]), (0, width - part.shape[1]), (0, 0)][: part.ndim]
        file = Container(picture.codec.encode(np.pad(part, margins, "edge"), picture.colour()))
        return file.items[file.primary]

    for tile, new in zip(picture.tiles, in_parallel(coded, range(len(picture.tiles))), strict=True):
        if _shape(new) != picture.tile_shape:  # HEVC's encoder pads a side that is odd or under 64
            raise UnsupportedError(f"it is coded at {height} x {width}, which the encoder cannot do; save it as PNG")
        kind = picture.codec.configuration
        tile.remove(kind, *_LAYERS)
        tile.data, tile.properties = new.data, {it: True for it in new.properties if it.kind == kind} | tile.properties


def _has_other_views(file: Container) -> bool:
    """Whether a viewer may show a picture other than the main one, apart from a small thumbnail."""
    parts = {file.primary}
    for kind, source, target in file.references:
        if kind == b"dimg":
            parts |= {target, source} if target == file.primary else {target}  # such as the picture with its gain map
        elif kind == b"auxl" or (kind == b"thmb" and max(_shape(file.items[source])) <= _LARGEST_THUMBNAIL):
            parts.add(source)
    return any(item.find(b"ispe") for number, item in file.items.items() if number not in parts)


def _with_video_pointer(content: bytes, original: bytes) -> bytes:
    def moved(pointer: re.Match[bytes]) -> bytes:
        start, length = struct.unpack(">II", pointer[0])
        video = original[start : start + length]
        return (
            struct.pack(">II", content.find(video), length)
            if video[4:8] == b"ftyp" and video in content
            else pointer[0]
        )

    return _SAMSUNG_VIDEO.sub(moved, content)


def _shape(item: Item) -> tuple[int, int]:
    size = item.find(b"ispe")
    width, height = struct.unpack_from(">II", size.body, 4) if size else (0, 0)
    return height, width


def _transforms(item: Item) -> list[Box]:
    return [each for each in item.properties if each.kind in _TRANSFORMS and each != (b"irot", b"\0")]
