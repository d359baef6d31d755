"""The baseline of super-resolution."""

from chromarank.imaging.arrays import Image
from chromarank.imaging.linear import upsampled
from chromarank.imaging.observation import Operator


def bicubic(image: Image, *, factor: int, operator: Operator) -> Image:
    """Cubic convolution (R. Keys, IEEE TASSP 29(6), 1981) as MATLAB's imresize does it, on `downsample`'s own grid."""
    return upsampled(image, factor, operator.adjoint(image).shape)
