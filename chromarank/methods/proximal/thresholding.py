"""The proximal maps of the l1 norm, the nuclear norm and the tensor nuclear norm, for whole images."""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import scipy.fft

from chromarank.kernels.whole_image.shrinkage import decompose, gram_of, shrunk
from chromarank.patches.arrays import Samples
from chromarank.runtime.execution import current, in_parallel

SMALLEST_SIDE = 8  # in a thinner matrix, low rank and sparsity cannot be told apart

_SINE = 3**0.5 / 2  # of a third of a turn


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
    return _from_slices(_soft_each(_to_slices(planes), threshold, tolerance), len(planes))


def _soft_each(matrices: list[Samples], threshold: float, tolerance: float | None) -> list[Samples]:
    """Of matrices of one shape and precision."""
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
    """The slices of which the others are conjugates. The first is real, as is the middle one of an even number.

    For colour the sums are written out, which is quicker than an FFT of length 3.
    """
    if len(planes) == 3:
        red, green, blue = planes
        return [planes.sum(axis=0), red - (green + blue) / 2 + 1j * _SINE * (blue - green)]
    slices = enumerate(scipy.fft.rfft(planes, axis=0))
    return [matrix if 2 * k % len(planes) else matrix.real.copy() for k, matrix in slices]


def _from_slices(slices: list[Samples], count: int) -> Samples:
    if count == 3:
        mean, cosine, sine = slices[0] / 3, slices[1].real / 3, slices[1].imag * (2 * _SINE / 3)
        return np.stack([mean + 2 * cosine, mean - cosine - sine, mean - cosine + sine])
    return np.asarray(scipy.fft.irfft(np.stack(slices), count, axis=0))
