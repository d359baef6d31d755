"""The data step of deblurring by splitting."""

import numpy as np

from chromarank.imaging.arrays import Array, Image
from chromarank.imaging.fourier import to_image, to_spectrum, transfer_function
from chromarank.imaging.tensors import like

_GRID = 128  # frequencies on each axis, at least


def noise_gain(kernel: Array, weight: float) -> float:
    """The level that white noise of level 1 has after `Deconvolution.near` with this weight.

    A mild blur lets more of it through than a strong one, as it leaves more frequencies worth amplifying.
    """
    response = np.abs(np.fft.fft2(kernel, [max(_GRID, taps) for taps in kernel.shape], axes=(0, 1)))
    return float(np.sqrt(np.mean((response / (response**2 + weight)) ** 2)))


class Deconvolution:
    """Regularised least squares for one image y under a periodic blur H."""

    def __init__(self, blurred: Image, kernel: Array) -> None:
        blur = transfer_function(kernel, blurred.shape)
        self._shape, self._gain = blurred.shape, like(np.abs(blur) ** 2, blurred)
        self._data = like(blur.conj(), blurred) * to_spectrum(blurred)

    def solve(self, penalty: Array | float, pull: Image | None = None) -> Image:
        """The x with (H'H + P) x = H'y + pull, where P is a number or a convolution's half spectrum."""
        data = self._data if pull is None else self._data + to_spectrum(pull)
        return to_image(data / (self._gain + penalty), self._shape)

    def near(self, target: Image, weight: float) -> Image:
        """The minimiser of |H x - y|^2 + weight |x - target|^2."""
        return self.solve(weight, weight * target)
