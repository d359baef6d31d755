"""Linear demosaicking: H. S. Malvar, L. He and R. Cutler, ICASSP 2004."""

import numpy as np
from scipy import ndimage

from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Array, Image, Mask, require_size


def _symmetric(quarter: list[list[float]]) -> Array:
    """A 5 x 5 filter from its top left 3 x 3 taps, in eighths."""
    return np.pad(np.array(quarter) / 8, (0, 2), mode="reflect")


_GREEN = _symmetric([[0, 0, -1], [0, 0, 2], [-1, 2, 4]])
_ALONG_ROW = _symmetric([[0, 0, 0.5], [0, -1, 0], [-1, 4, 5]])  # at a green pixel, the colour to its left and right
_DIAGONAL = _symmetric([[0, 0, -1.5], [0, 2, 0], [-1.5, 0, 6]])  # red at a blue pixel, and blue at a red one


def malvar(image: Image, *, mask: Mask) -> Image:
    """Bilinear interpolation of each colour, corrected by the Laplacian of the colour that the pixel has (Fig. 2).

    The mosaic is mirrored about its edge pixels, which continues the pattern. Noise is left as it is.
    """
    require_size(image, 2, "demosaicking")
    cell = mask[:2, :2]
    repeated = np.array_equal(mask[2:], mask[:-2]) and np.array_equal(mask[:, 2:], mask[:, :-2])
    spelt = np.where(cell.sum(axis=2) == 1, cell.argmax(axis=2), -1).ravel().tolist()
    if not repeated or spelt not in ([0, 1, 1, 2], [2, 1, 1, 0], [1, 0, 2, 1], [1, 2, 0, 1]):
        raise NotApplicableError("malvar needs the mask of a Bayer pattern")
    mosaic = np.sum(image * mask, axis=2)
    green, along_row, along_column, diagonal = (
        ndimage.correlate(mosaic, taps, mode="mirror") for taps in (_GREEN, _ALONG_ROW, _ALONG_ROW.T, _DIAGONAL)
    )
    red, blue = (
        np.select([known.any(axis=1, keepdims=True), known.any(axis=0)], [along_row, along_column], diagonal)
        for known in (mask[..., 0], mask[..., 2])
    )
    return np.where(mask, image, np.stack([red, green, blue], axis=2))
