"""A picture of a data set, with the way in which its file stored it."""

from dataclasses import dataclass, field

from chromarank.imaging.arrays import PEAK, Array, Image


@dataclass(frozen=True)
class Style:
    """How a file stored its picture, so that a result can be written back alike."""

    suffix: str = ".png"
    dtype: str = "uint8"
    white: float = PEAK  # the stored value of full intensity
    alpha: Array | None = None  # H x W, on 0-255
    icc_profile: bytes | None = None


@dataclass(frozen=True)
class Picture:
    """A reference, a noisy photograph, or both."""

    name: str
    clean: Image | None
    noisy: Image | None = None
    altered: bool = False  # it has the name of a published image, and other pixels
    style: Style = field(default_factory=Style)
