"""Putting new samples into an existing TIFF.

Maker notes and other tags hold offsets that no library can update. So every kept value stays where it is, with its type
and byte order. The new strips fill the room of the old ones, and a new directory is appended.
"""

import io
import struct
import zlib

import numpy as np
import tifffile

from chromarank.files.credentials import CREDENTIALS_NOTE, without_reference
from chromarank.files.decoded import Decoded
from chromarank.files.tiff_files import main_page
from chromarank.imaging.white import Samples

_TAG = tifffile.TIFF.TAGS
_ENCODING_NAMES = """
    NewSubfileType SubfileType FillOrder MinSampleValue MaxSampleValue PlanarConfiguration FreeOffsets FreeByteCounts
    T4Options T6Options Predictor ColorMap TileWidth TileLength TileOffsets TileByteCounts SubIFDs InkSet InkNames
    NumberOfInks DotRange ExtraSamples SMinSampleValue SMaxSampleValue JPEGTables YCbCrCoefficients YCbCrSubSampling
    YCbCrPositioning ReferenceBlackWhite
"""
_ENCODING_TAGS = {_TAG[name] for name in _ENCODING_NAMES.split()} | set(range(512, 522))  # and those of the old JPEG
_DROPPED_WITH_NOTE = {
    52545: CREDENTIALS_NOTE,
    _TAG["ImageSourceData"]: "its layers are dropped, since an editor would show them in place of the cleaned picture",
}
_TYPES = {"H": 3, "I": 4, "Q": 16}
_STRIP_BYTES = 2**18


class _File:
    """The original's bytes, in which room is freed and used again."""

    def __init__(self, content: bytes, form: tifffile.TiffFormat, freed: list[tuple[int, int]]) -> None:
        self.content, self.form = bytearray(content), form
        self._room: list[list[int]] = []
        for start, length in sorted(span for span in freed if span[1]):
            self.content[start : start + length] = bytes(length)
            if self._room and start <= self._room[-1][1] + 1:
                self._room[-1][1] = max(self._room[-1][1], start + length)
            else:
                self._room.append([start, start + length])
        if self._room and self._room[-1][1] >= len(content):
            del self.content[self._room.pop()[0] :]

    def store(self, data: bytes) -> int:
        """Put the data at an even offset, and return that."""
        room = next((room for room in self._room if room[0] + len(data) < room[1]), None)
        if room is None:
            room = [len(self.content)]
            self.content += bytes(room[0] % 2)
        start = room[0] + room[0] % 2
        room[0] = start + len(data)
        self.content[start : room[0]] = data
        return start

    def entry(self, code: int, kind: str, values: list[int]) -> bytes:
        form, data = self.form, struct.pack(f"{self.form.byteorder}{len(values)}{kind}", *values)
        if len(data) > form.offsetsize:
            data = struct.pack(form.offsetformat, self.store(data))
        head = struct.pack(f"{form.byteorder}HH", code, _TYPES[kind]) + struct.pack(form.offsetformat, len(values))
        return head + data.ljust(form.offsetsize, b"\0")

    def finished(self, entries: dict[int, bytes]) -> bytes:
        form, ordered = self.form, [entry for _, entry in sorted(entries.items())]
        count, no_next_page = struct.pack(form.tagnoformat, len(ordered)), bytes(form.offsetsize)
        directory = self.store(b"".join([count, *ordered, no_next_page]))
        struct.pack_into(form.offsetformat, self.content, form.offsetsize, directory)
        return bytes(self.content)


def rewrite_tiff(samples: Samples, decoded: Decoded, original: bytes, notes: list[str]) -> bytes:
    with tifffile.TiffFile(io.BytesIO(original)) as source:
        form, page = source.tiff, main_page(source)
        pages = {each.offset: each for top in source.pages for each in (top, *(top.aspage().pages or ()))}
        freed = [span for each in pages.values() for span in zip(each.dataoffsets, each.databytecounts, strict=False)]
        tags = {tag.code: tag for each in (source.pages.first, page) for tag in each.tags}  # the first may be a preview
    dropped = _ENCODING_TAGS | _DROPPED_WITH_NOTE.keys()
    if page.shape != samples.shape and (page.is_shaped or page.is_ome):  # the description is of the old layout
        dropped.add(_TAG["ImageDescription"])
    if not decoded.icc_profile:
        dropped.add(_TAG["InterColorProfile"])
    notes += [note for code, note in _DROPPED_WITH_NOTE.items() if code in tags]
    if len(pages) > 1:
        notes.append("its previews and masks are dropped")
    if page.bitspersample != 8 * samples.itemsize and not decoded.converted_from:
        notes.append(f"saved with {8 * samples.itemsize} bits, and not {page.bitspersample}")
    values = {code: (tag.valueoffset, tag.valuebytecount) for code, tag in tags.items()}
    file = _File(original, form, freed + [values[code] for code in dropped & tags.keys()])
    if _TAG["XMP"] in tags:
        start, length = values[_TAG["XMP"]]
        file.content[start : start + length] = without_reference(original[start : start + length], notes)
    kept = {code: original[tag.offset : tag.offset + form.tagsize] for code, tag in tags.items() if code not in dropped}
    return file.finished(kept | _store_picture(file, samples, decoded))


def _store_picture(file: _File, samples: Samples, decoded: Decoded) -> dict[int, bytes]:
    """Store deflated strips, and return the entries that describe them."""
    height, width, channels = np.atleast_3d(samples).shape
    rows, stored = max(1, _STRIP_BYTES // samples[0].nbytes), samples.dtype.newbyteorder(file.form.byteorder)
    strips = [zlib.compress(samples[top : top + rows].astype(stored).tobytes(), 3) for top in range(0, height, rows)]
    layout = {
        "ImageWidth": ("I", [width]),
        "ImageLength": ("I", [height]),
        "SamplesPerPixel": ("H", [channels]),
        "BitsPerSample": ("H", [8 * samples.itemsize] * channels),
        "SampleFormat": ("H", [{"u": 1, "i": 2, "f": 3}[samples.dtype.kind]] * channels),
        "PhotometricInterpretation": ("H", [2 if decoded.samples.ndim == 3 else 1]),
        "Compression": ("H", [tifffile.COMPRESSION.ADOBE_DEFLATE]),
        "RowsPerStrip": ("I", [rows]),
        "StripOffsets": (file.form.offsetformat[-1], [file.store(strip) for strip in strips]),
        "StripByteCounts": ("I", [len(strip) for strip in strips]),
    }
    if decoded.alpha is not None:
        layout["ExtraSamples"] = "H", [tifffile.EXTRASAMPLE.UNASSALPHA]
    return {_TAG[name]: file.entry(_TAG[name], *content) for name, content in layout.items()}
