"""The two codecs of the HEIF container: HEVC for a HEIC file, and AV1 for an AVIF file."""

import io
from typing import Any, NamedTuple

import imagecodecs
import numpy as np

from chromarank.errors import InputError, install_command
from chromarank.files.decoded import UnsupportedError
from chromarank.imaging.white import Samples
from chromarank.runtime.execution import current

RGB, BT709, BT601, BT2020 = 0, 1, 6, 9  # matrices; the first is what lossless files use

_LUMA = {BT709: (0.2126, 0.7152, 0.0722), BT2020: (0.2627, 0.678, 0.0593)}


class Colour(NamedTuple):
    """As in the box nclx. The first two say what the colours are, and the others how they are coded."""

    primaries: int
    transfer: int
    matrix: int = BT601
    full_range: bool = True


class Hevc:
    configuration = b"hvcC"

    def __init__(self, record: bytes) -> None:
        self.bits, self._chroma = 8 + record[17] % 8, (420, 420, 422, 444)[record[16] % 4]

    def decode(self, content: bytes) -> Samples:
        file = _pillow_heif().open_heif(content, convert_hdr_to_8bit=False, hdr_to_16bit=False)
        if not file.info["primary"]:  # the library offers another picture in its place
            raise InputError("its main picture is damaged")
        return np.asarray(file)

    def readable(self, colour: Colour) -> Colour:
        return colour

    writable = readable

    def encode(self, samples: Samples, colour: Colour) -> bytes:
        file, mode = io.BytesIO(), ("RGB" if samples.ndim == 3 else "L") + (f";{self.bits}" if self.bits > 8 else "")
        pools = current().threads if current().threads > 1 else "none"
        _pillow_heif().encode(
            mode,
            samples.shape[1::-1],
            samples.tobytes(),
            file,
            quality=-1 if colour.matrix == RGB else 80 if self.bits == 8 else 95,
            chroma=self._chroma,  # many phones can show no other than the one that they save
            # At such a quality, a slower preset makes the file a little smaller, and the picture no better.
            enc_params={"preset": "ultrafast", "x265:pools": pools, "x265:frame-threads": 1},
            color_primaries=colour.primaries,
            transfer_characteristics=colour.transfer,
            matrix_coefficients=colour.matrix,
            full_range_flag=colour.full_range,
        )
        return file.getvalue()


class Av1:
    configuration = b"av1C"

    def __init__(self, record: bytes) -> None:
        self.bits = 12 if record[2] & 0x20 else 10 if record[2] & 0x40 else 8
        self._chroma = "yuv420" if record[2] & 4 else "yuv422" if record[2] & 8 else "yuv444"

    def decode(self, content: bytes) -> Samples:
        return np.asarray(imagecodecs.avif_decode(content, numthreads=current().threads))

    def readable(self, colour: Colour) -> Colour:
        """At 8 bits, the decoder's own conversion of these from the limited range is wrong in blue by 10 levels."""
        return colour._replace(full_range=True) if self.bits == 8 and colour.matrix in _LUMA else colour

    def writable(self, colour: Colour) -> Colour:
        """The encoder has only the full range, and at 8 bits its BT.601 tints a picture green by half a level."""
        kept = colour.matrix in (RGB, BT2020) or (colour.matrix == BT601 and self.bits > 8)
        return colour._replace(matrix=colour.matrix if kept else BT709, full_range=True)

    def encode(self, samples: Samples, colour: Colour) -> bytes:
        encoded = imagecodecs.avif_encode(
            samples,
            100 if colour.matrix == RGB else 98,
            speed=8,
            bitspersample=self.bits,
            pixelformat=self._chroma,
            primaries=colour.primaries,
            transfer=colour.transfer,
            matrix=colour.matrix if samples.ndim == 3 else BT709,  # grey needs none, and may not be called RGB
            numthreads=current().threads,
        )
        return bytes(encoded)


CODECS: dict[bytes, type[Hevc | Av1]] = {b"hvc1": Hevc, b"av01": Av1}


def in_full_range(samples: Samples, matrix: int) -> Samples:
    """Stretch 8 bits that were decoded as if their luma were not limited to 16-235, and their chroma to 224 steps."""
    for row in np.atleast_3d(samples):
        colours = row[:, : 3 if row.shape[1] > 2 else 1]
        luma = colours @ np.reshape(_LUMA[matrix], (3, 1)) if row.shape[1] > 2 else colours.astype(float)
        colours[:] = np.rint((luma - 16) * (255 / 219) + (colours - luma) * (255 / 224)).clip(0, 255)
    return samples


def _pillow_heif() -> Any:
    try:
        import pillow_heif
    except ImportError:
        raise UnsupportedError(f"HEIC needs the package pillow-heif: {install_command('heic')}") from None
    return pillow_heif
