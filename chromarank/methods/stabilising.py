"""Poisson noise for any Gaussian denoiser: M. Makitalo and A. Foi, IEEE TIP 20(1), 2011."""

import functools
from dataclasses import dataclass

import numpy as np

from chromarank.imaging.arrays import PEAK, Array, Image
from chromarank.imaging.tensors import AnyArray, contiguous, like, namespace

_TABULATED = 400  # the mean count beyond which the asymptotic inverse is right to 1e-6 of a count


@dataclass(frozen=True)
class Anscombe:
    """f(k) = 2 sqrt(k + 3/8) gives counts k noise of nearly the deviation 1. Images hold 255 k / peak.

    A denoiser estimates E f(k), and the exact unbiased inverse is the mean count that has this expectation. Inverting f
    itself would leave a picture too dark, by a quarter of a count.

    >>> counts = np.random.RandomState(0).poisson(2.0, 100_000)
    >>> anscombe = Anscombe(peak=255)
    >>> round(anscombe.inverse(anscombe.forward(counts).mean(keepdims=True)).item(), 1)
    2.0
    """

    peak: float  # the mean count at white

    @property
    def sigma(self) -> float:
        """The deviation of the noise after `forward`, whose scale keeps white at 255."""
        return float(PEAK / _stabilised(np.array(self.peak)))

    def forward(self, image: Image) -> Image:
        return self.sigma * _stabilised(image.clip(min=0) * (self.peak / PEAK))

    def inverse(self, denoised: Image) -> AnyArray:
        expected, means = _expectations()
        values = denoised / self.sigma
        bias = _interpolated(values, expected, means - expected**2 / 4)  # which is smooth, and tends to -1/8
        return namespace(values).where(values > expected[0], values**2 / 4 + bias, 0) * (PEAK / self.peak)


def _stabilised(counts: Array) -> Array:
    return 2 * (counts + 3 / 8) ** 0.5


def _interpolated(values: AnyArray, points: AnyArray, heights: AnyArray) -> AnyArray:
    """`np.interp`, which the array API lacks."""
    values = contiguous(values.clip(points[0], points[-1]))
    slopes, points, heights = (like(each, values) for each in (np.diff(heights) / np.diff(points), points, heights))
    before = namespace(values).searchsorted(points[1:-1], values)
    return heights[before] + slopes[before] * (values - points[before])


@functools.cache
def _expectations() -> tuple[Array, Array]:
    """E f(k) for Poisson counts k, and their means."""
    from scipy.special import gammaln, xlogy  # every restoration imports this module, and few need SciPy

    means, counts = np.linspace(0, _TABULATED**0.5, 1000)[:, None] ** 2, np.arange(2.0 * _TABULATED)
    return np.exp(xlogy(counts, means) - means - gammaln(counts + 1)) @ _stabilised(counts), means[:, 0]
