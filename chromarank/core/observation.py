"""A degraded image with what is known about its degradation: all that a method may see."""

from dataclasses import dataclass

from chromarank.core.arrays import Array, Image, Mask


@dataclass(frozen=True)
class Observation:
    image: Image
    degradation: str  # gaussian, salt_pepper, mixed, missing, blur or real
    sigma: Array  # the Gaussian noise's deviation in each channel; an estimate on real noise
    kernel: Array | None = None
    mask: Mask | None = None  # true where a sample is known
