"""A picture of a data set, with the way in which its file stored it."""

from dataclasses import dataclass, field, replace

import numpy as np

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
    factor: int = 1  # by which `noisy` is smaller than the reference, as in the data sets of super-resolution
    window: tuple[int, int, int, int] | None = None  # of a part: its top and left, and the whole's height and width

    @property
    def largest(self) -> Image:
        """The reference, or the photograph if there is none."""
        return np.asarray(self.noisy if self.clean is None else self.clean)

    def part(self, top: int, left: int, height: int, width: int) -> "Picture":
        """A rectangle, in pixels of the reference, whose edges `factor` divides."""

        def cut(image: Image | None, by: int = 1) -> Image | None:
            rows, columns = slice(top // by, (top + height) // by), slice(left // by, (left + width) // by)
            return None if image is None else np.ascontiguousarray(image[rows, columns])

        above, beside, rows, columns = self.window or (0, 0, *self.largest.shape[:2])
        style, window = replace(self.style, alpha=cut(self.style.alpha)), (above + top, beside + left, rows, columns)
        return replace(self, clean=cut(self.clean), noisy=cut(self.noisy, self.factor), style=style, window=window)
