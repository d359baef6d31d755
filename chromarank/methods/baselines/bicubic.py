"""The baseline of super-resolution."""

from chromarank.core.arrays import Image
from chromarank.core.linear import upsampled
from chromarank.core.observation import Operator


def bicubic(image: Image, *, factor: int, operator: Operator) -> Image:
    """Cubic convolution (R. Keys, IEEE TASSP 29(6), 1981) as MATLAB's imresize does it, on `downsample`'s own grid."""
    return upsampled(image, factor, operator.adjoint(image).shape)
