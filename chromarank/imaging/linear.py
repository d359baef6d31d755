"""Linear maps of images, each with its transpose. Degradations and solvers share them, so the two cannot disagree."""

from collections.abc import Callable

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from chromarank.errors import InputError
from chromarank.imaging.arrays import Array, Image, Mask
from chromarank.imaging.fourier import to_image, to_spectrum, transfer_function
from chromarank.imaging.observation import Operator
from chromarank.imaging.tensors import AnyArray, contiguous, is_tensor, like, once_per_device

_ADJOINT_TOLERANCE = 1e-4  # which an operator in float32 meets


def _times(factor: AnyArray) -> Callable[[AnyArray], AnyArray]:
    sent = once_per_device(lambda values: like(factor, values))
    return lambda values: values * sent(values)


def masking(mask: Mask) -> Operator:
    return Operator(_times(mask), _times(mask))


def convolution(kernel: Array, shape: tuple[int, ...]) -> Operator:
    """Periodic, in each channel."""
    blur = transfer_function(kernel, shape)
    forward, adjoint = _times(blur), _times(blur.conj())
    return Operator(
        lambda image: to_image(forward(to_spectrum(image)), shape),
        lambda measured: to_image(adjoint(to_spectrum(measured)), shape),
    )


def blurring_and_masking(shape: tuple[int, ...], kernel: Array | None, mask: Mask | None) -> Operator:
    """Whichever of the two is given, in that order."""
    keep = masking(np.ones(shape, bool) if mask is None else mask)
    if kernel is None:
        return keep
    blur = convolution(kernel, shape)
    return Operator(lambda image: keep.forward(blur.forward(image)), lambda seen: blur.adjoint(keep.adjoint(seen)))


def downsampling(factor: int, shape: tuple[int, ...]) -> Operator:
    """MATLAB's imresize(image, 1 / factor): bicubic, antialiased, and mirrored at the edges. Sizes round up."""
    down, across = (_bicubic(length, -(-length // factor), factor) for length in shape[:2])
    return Operator(_separably(down, across), _separably(down.T, across.T))


def upsampled(small: Image, factor: float, shape: tuple[int, ...]) -> Image:
    """MATLAB's imresize(small, factor), cut to `shape`."""
    down, across = (_bicubic(short, length, 1 / factor) for short, length in zip(small.shape[:2], shape, strict=False))
    return _separably(down, across)(small)


def _bicubic(length: int, samples: int, spacing: float) -> scipy.sparse.csr_array:
    """The matrix that takes samples so far apart with Keys's cubic kernel (a = -0.5), widened where they are sparse."""
    centres, width = (np.arange(samples)[:, None] + 0.5) * spacing - 0.5, max(spacing, 1)
    taps = np.floor(centres - 2 * width).astype(int) + np.arange(int(4 * width) + 2)
    t = np.abs(taps - centres) / width
    weights = np.where(t < 1, (1.5 * t - 2.5) * t**2 + 1, (((2.5 - 0.5 * t) * t - 4) * t + 2) * (t < 2))
    weights /= weights.sum(axis=1, keepdims=True)
    mirrored = np.minimum(taps % (2 * length), (-1 - taps) % (2 * length))
    rows = np.arange(samples).repeat(taps.shape[1])
    return scipy.sparse.csr_array((weights.ravel(), (rows, mirrored.ravel())), shape=(samples, length))


def _separably(down: scipy.sparse.sparray, across: scipy.sparse.sparray) -> Callable[[Image], Image]:
    dense = once_per_device(lambda tensor: [like(matrix.toarray(), tensor) for matrix in (down, across)])

    def apply(image: AnyArray) -> AnyArray:
        for matrix in dense(image) if is_tensor(image) else (down, across):
            image = (matrix @ image.reshape(len(image), -1)).reshape(-1, *image.shape[1:]).swapaxes(0, 1)
        return contiguous(image)

    return apply


def checked(pair: object, measured: Array) -> Operator:
    """A user's (forward, adjoint), once <A x, y> = <x, A'y> has held for random x and y.

    Both get copies, so they may work in place.
    """
    forward, adjoint = map(_guarded, _as_operator(pair), Operator._fields)
    random = np.random.RandomState(0)
    back = adjoint(y := random.standard_normal(measured.shape))
    if back.ndim not in (2, 3) or back.size == 0:
        raise InputError(f"the operator's adjoint must return an H x W or H x W x C image, not the shape {back.shape}")
    # With x correlated to A'y, the products are far from zero, and an error of scale cannot hide in their noise.
    x = back / (back.std() or 1) + random.standard_normal(back.shape)
    if (there := forward(x)).shape != measured.shape:
        raise InputError(f"the operator's forward gives the shape {there.shape}, and the data have {measured.shape}")
    left, right = np.vdot(there, y), np.vdot(x, back)
    if not abs(left - right) < _ADJOINT_TOLERANCE * abs(right):
        raise InputError(
            "the operator's adjoint is not the transpose of its forward, or they are not linear, or they are zero: "
            f"for random x and y, <forward(x), y> is {left:.6g} and <x, adjoint(y)> is {right:.6g}"
        )
    return Operator(forward, adjoint)


def in_real_numbers(measured: NDArray[np.complexfloating], pair: object) -> tuple[Array, Operator]:
    """Complex data of a real image, such as its Fourier samples, with the two parts on a new last axis."""
    forward, adjoint = _as_operator(pair)

    def parted(values: NDArray[np.inexact]) -> Array:
        return np.stack([np.real(values), np.imag(values)], axis=-1)

    return parted(measured), Operator(lambda x: parted(forward(x)), lambda y: np.real(adjoint(y @ [1, 1j])))


def _as_operator(pair: object) -> Operator:
    if not (isinstance(pair, tuple | list) and len(pair) == 2 and all(map(callable, pair))):
        raise InputError(f"operator must be a pair of functions, (forward, adjoint), not {pair!r}")
    return Operator(*pair)


def _guarded(function: Callable[[Array], Array], name: str) -> Callable[[Array], Array]:
    def apply(values: Array) -> Array:
        result = np.asarray(function(values.copy()))
        if result.dtype.kind not in "uif" or not np.isfinite(result).all():
            raise InputError(f"the operator's {name} must return an array of finite real numbers")
        return result.astype(np.float64)

    return apply
