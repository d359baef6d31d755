"""The edges of a blurred picture.

Deblurring methods assume that a blur wraps around, as it does in the papers' experiments. In a photograph the scene
goes on past the edges instead. Such a picture is given a margin that makes it a periodic blur of some larger scene.
"""

import numpy as np
import scipy.fft
from scipy.sparse.linalg import LinearOperator, cg

from chromarank.imaging.arrays import EPS, Array, Image, Mask
from chromarank.imaging.fourier import to_image, to_spectrum, transfer_function

_RUN = 8  # so many samples along an edge are averaged, to see through noise
_REACH = 4  # the rows on each side of the seam that are looked at
_MOST_WINDOWS = 256  # the other rows that the seam is compared with
_LEAST_VARIANCE = 1e-3  # of a step between rows, for a picture without noise
# The log likelihood ratios that show a jump and a dip. They were calibrated on 700 crops of 32 to 128 pixels, of which
# 2% were then taken for open though they were periodic. That error costs little, and the opposite one can cost 20 dB.
_EVIDENCE = 0.75, 2.0

_ROOM = 8  # the pixels of margin beyond the kernel's radius, in which opposite edges blend
_STEPS = 60
_SMOOTHNESS, _SMOOTHNESS_PER_VARIANCE = 1e-4, 1e-3


def wraps_around(image: Image, kernel: Array, mask: Mask | None = None) -> bool:
    """Whether the picture is a periodic blur, as far as the seams between its opposite edges show."""
    bands, known = np.atleast_3d(image, np.ones(image.shape, bool) if mask is None else mask)
    return not any(
        _has_seam(bands.swapaxes(0, axis), known.swapaxes(0, axis), kernel.sum(axis=1 - axis))
        for axis in (0, 1)
        if np.count_nonzero(kernel.any(axis=1 - axis)) > 1
    )


def _has_seam(bands: Image, known: Mask, taps: Array) -> bool:
    """Whether the picture breaks, between its last row and its first, in a way that no blur by `taps` can leave.

    The scene's top and bottom may differ either way, but a periodic blur spreads that break like any edge. A real blur
    leaves a sharp jump, and one that padded the picture with zeros also leaves a dip. The steps between rows are
    whitened by their covariance elsewhere in the picture, so that noise and texture do not pass for either.
    """
    reach, starts = min(_REACH, len(bands) // 4), np.arange(0, bands.shape[1], _RUN)
    with np.errstate(invalid="ignore"):  # a run without a known sample becomes NaN
        runs = np.add.reduceat(bands * known, starts, axis=1) / np.add.reduceat(known, starts, axis=1, dtype=float)
    steps, offsets = (runs - np.roll(runs, 1, axis=0)).reshape(len(runs), -1), np.arange(-reach, reach + 1)

    def windows(centres: range) -> Array:
        found = steps[np.add.outer(offsets, centres).astype(int)].reshape(len(offsets), -1)
        return np.asarray(found[:, np.isfinite(found).all(axis=0)])

    seam = windows(range(1))
    others = windows(range(reach + 1, len(steps) - reach, 1 + len(steps) // _MOST_WINDOWS))
    if not (reach and seam.size and others.size):
        return True  # nothing can be told, and an open boundary suits any picture
    covariance = others @ others.T / others.shape[1] + _LEAST_VARIANCE * np.eye(len(offsets))
    whitening = np.linalg.inv(np.linalg.cholesky(covariance))
    seam = whitening @ seam

    def unexplained(*shapes: Array) -> float:
        """The variance at the seam once these shapes are fitted to the steps of each run, plus that of other rows."""
        basis = whitening @ np.transpose(shapes)
        return 1 + float(np.mean((seam - basis @ np.linalg.lstsq(basis, seam)[0]) ** 2))

    spread = np.pad(taps, reach)[len(taps) // 2 + reach + offsets]
    jump, line, dip = 1.0 * (offsets == 0), np.gradient(np.pad(spread, 1))[1:-1], np.sign(offsets) * spread
    ratios = unexplained(spread) / unexplained(jump), unexplained(spread, line) / unexplained(jump, dip)
    return bool(np.any(len(offsets) * np.log(ratios) > _EVIDENCE))


def margins(shape: tuple[int, ...], kernel: Array) -> list[tuple[int, int]]:
    """The widths for `np.pad` that leave room for the blur, and give a size at which Fourier transforms are fast."""
    sides = zip(shape, kernel.shape, strict=False)
    added = [scipy.fft.next_fast_len(length + taps + 2 * _ROOM, real=True) - length for length, taps in sides]
    return [(total // 2, total - total // 2) for total in added] + [(0, 0)] * (len(shape) - 2)


def with_margins(image: Image, kernel: Array, sigma: Array) -> Image:
    """The picture within margins that continue it to a periodic blur.

    They are the blur of the smooth scene x that minimises |K x - y|^2 on the picture, plus weight |D x|^2. With x
    eliminated, this is the quadratic form of the filter weight D'D / (K'K + weight D'D) on the enlarged picture, which
    conjugate gradients minimise over the margins.
    """
    if image.ndim == 3:
        return np.dstack([with_margins(image[..., band], kernel, level) for band, level in enumerate(sigma)])
    widths = margins(image.shape, kernel)
    enlarged, unknown = np.pad(image, widths, mode="edge"), ~np.pad(np.ones(image.shape, bool), widths)
    laplacian = transfer_function(np.array([[0, -1, 0], [-1, 4, -1], [0, -1, 0.0]]), enlarged.shape).real
    penalty = (_SMOOTHNESS + _SMOOTHNESS_PER_VARIANCE * sigma**2) * laplacian
    misfit = penalty / (np.abs(transfer_function(kernel, enlarged.shape)) ** 2 + penalty + EPS)

    def gradient(picture: Image) -> Array:
        return np.asarray(to_image(to_spectrum(picture) * misfit, picture.shape)[unknown])

    def product(values: Array) -> Array:
        picture = np.zeros(enlarged.shape)
        picture[unknown] = values
        return gradient(picture)

    right = -gradient(enlarged)
    enlarged[unknown] += cg(LinearOperator((right.size,) * 2, product, dtype=float), right, maxiter=_STEPS)[0]
    return enlarged
