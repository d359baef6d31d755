"""The proximal maps of the l1 norm, the nuclear norm and the tensor nuclear norm, for whole images."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.kernels.whole_image.shrinkage import decompose, gram_of, shrunk
from chromarank.patches.arrays import Samples
from chromarank.runtime.execution import current, in_parallel

SMALLEST_SIDE = 8  # in a thinner matrix, low rank and sparsity cannot be told apart


def soft(values: Samples, threshold: Samples | float) -> Samples:
    """sign(a) max(|a| - t, 0), entry by entry."""
    shrunk: Samples = values - values.clip(-threshold, threshold)
    return shrunk


def is_within(values: Samples, bound: float) -> bool:
    """Whether every entry is smaller than `bound` in size."""
    return bool(values.max() < bound and values.min() > -bound)


def soft_singular_values(matrix: Samples, threshold: float, tolerance: float | None = None) -> Samples:
    """U diag(max(s - t, 0)) V^H.

    An iteration that stops when no entry changes by `tolerance` must give it. In single precision the small singular
    values are then resolved more finely, so that rounding does not keep it going, and only the kept vectors are found.
    """
    return _soft_each([matrix], threshold, tolerance)[0]


def soft_tensor(planes: Samples, threshold: float, tolerance: float | None = None) -> Samples:
    """Shrink the singular values of each slice of the unnormalised DFT across the planes (C x H x W)."""
    return _from_slices(_soft_each(_to_slices(planes), threshold, tolerance))


def soft_unfolding(tensor: Samples, axis: int, threshold: float, tolerance: float | None = None) -> Samples:
    """Shrink the singular values of the matrix that has one row for each place along `axis`."""
    turned = np.moveaxis(tensor, axis, 0)
    shrunk = soft_singular_values(turned.reshape(len(turned), -1), float(threshold), tolerance)
    return np.moveaxis(shrunk.reshape(turned.shape), 0, axis)


def _soft_each(matrices: list[Samples], threshold: float, tolerance: float | None) -> list[Samples]:
    """Shrink the singular values of several matrices, which have one shape and precision."""
    if current().backend == "reference":
        return list(in_parallel(lambda matrix: _soft_plainly(matrix, threshold), matrices))
    if matrices[0].shape[0] > matrices[0].shape[1]:
        return [result.T for result in _soft_each([matrix.T for matrix in matrices], threshold, tolerance)]
    above = threshold if tolerance is not None and matrices[0].real.dtype == np.float32 else None
    *others, last = (matrix if matrix.flags.forc else matrix.copy() for matrix in matrices)

    def whole(wide: Samples) -> Samples:
        return shrunk(wide, decompose(gram_of(wide, threshold, tolerance), above), threshold)

    # The last, which in colour is the complex slice, has all the threads except during its serial step.
    tasks: list[Callable[[], Any]] = [partial(decompose, gram_of(last, threshold, tolerance), above)]
    decomposition, *results = in_parallel(operator.call, tasks + [partial(whole, wide) for wide in others])
    return [*results, shrunk(last, decomposition, threshold)]


def _soft_plainly(matrix: Samples, threshold: float) -> Samples:
    left, values, right = np.linalg.svd(matrix, full_matrices=False)
    return np.asarray((left * np.maximum(values - threshold, 0)) @ right)


def _to_slices(planes: Samples) -> list[Samples]:
    """The slices of which the others are conjugates. The first is real, as is the middle one of an even number."""
    parts, slices = np.tensordot(_real_dft(len(planes)).astype(planes.dtype), planes, 1), []
    for real, imaginary in zip(parts[1::2], parts[2::2], strict=False):
        slices.append(np.empty(real.shape, np.result_type(real, np.complex64)))
        slices[-1].real, slices[-1].imag = real, imaginary
    return [parts[0], *slices, *parts[2 * len(slices) + 1 :]]


def _from_slices(slices: list[Samples]) -> Samples:
    parts = np.stack([part for it in slices for part in ((it.real, it.imag) if np.iscomplexobj(it) else (it,))])
    return np.tensordot(np.linalg.inv(_real_dft(len(parts))).astype(parts.dtype), parts, 1)


def _real_dft(count: int) -> Array:
    """The DFT as a real matrix: its first row, and then the real and the imaginary part of each further one."""
    rows = np.fft.rfft(np.eye(count), axis=0)
    return np.delete(np.stack([rows.real, rows.imag], axis=1).reshape(-1, count), 1, axis=0)[:count]
