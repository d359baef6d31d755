"""The periodic gradient, and what deblurring with total variation needs of it."""

import numpy as np

from chromarank.imaging.arrays import EPS, Array, Image
from chromarank.methods.engine.compiling import kernel
from chromarank.runtime.execution import current


def gradient(image: Image) -> Array:
    """D x: the periodic differences down the rows and along the columns, on a new first axis."""
    return np.stack([np.roll(image, -1, axis) - image for axis in (0, 1)])


def gradient_adjoint(field: Array) -> Image:
    """D^T w, which is minus the divergence."""
    down, along = field
    image: Image = np.roll(down, 1, 0) - down + np.roll(along, 1, 1) - along
    return image


def laplacian_spectrum(shape: tuple[int, ...]) -> Array:
    """The half spectrum of D^T D, ready to multiply that of an image of `shape`."""
    down, along = np.fft.fftfreq(shape[0]), np.fft.rfftfreq(shape[1])
    spectrum: Array = 4 - 2 * np.cos(2 * np.pi * down[:, None]) - 2 * np.cos(2 * np.pi * along)
    return spectrum[..., None] if len(shape) == 3 else spectrum


def shrink_lengths(field: Array, threshold: float, axis: int | tuple[int, ...] = 0) -> Array:
    """Shorten each vector that lies along `axis` by `threshold`, or to nothing."""
    lengths = np.sqrt(np.sum(field**2, axis=axis, keepdims=True))
    shrunk: Array = field * (np.maximum(lengths - threshold, 0) / np.maximum(lengths, EPS))
    return shrunk


def split_edges(image: Image, dual: Array, threshold: float) -> Image:
    """ADMM's steps for total variation: e = shrink(D x + u), and u += D x - e in place. Returns D^T (e - u)."""
    if current().backend == "fast" and image.ndim == 2:
        return _split_edges(np.ascontiguousarray(image), dual[0], dual[1], threshold)
    wanted = gradient(image) + dual
    edges = shrink_lengths(wanted, threshold)
    dual[:] = wanted - edges
    return gradient_adjoint(edges - dual)


@kernel
def _split_edges(plane: Array, dual_down: Array, dual_along: Array, threshold: float) -> Array:
    """The same arithmetic in two sweeps. The first column of `along` repeats its last."""
    height, width = plane.shape
    down, along, pull = np.empty((height, width)), np.empty((height, width + 1)), np.empty((height, width))
    right = np.empty(width)
    for row in range(height):
        own, below = plane[row], plane[(row + 1) % height]
        for i in range(width - 1):
            right[i] = own[i + 1]
        right[-1] = own[0]
        for i in range(width):
            a, b = below[i] - own[i] + dual_down[row, i], right[i] - own[i] + dual_along[row, i]
            length = np.sqrt(a * a + b * b)
            gain = max(length - threshold, 0) / max(length, EPS)
            rest_a, rest_b = a - a * gain, b - b * gain
            dual_down[row, i], down[row, i] = rest_a, a * gain - rest_a
            dual_along[row, i], along[row, i + 1] = rest_b, b * gain - rest_b
        along[row, 0] = along[row, width]
    for row in range(height):
        for i in range(width):
            pull[row, i] = down[row - 1, i] - down[row, i] + along[row, i] - along[row, i + 1]
    return pull
