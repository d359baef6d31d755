"""PRISM on a camera's noise, whose level differs between scales, between luma and chroma, and from place to place."""

from collections.abc import Callable

import numpy as np

from chromarank.imaging.arrays import Array, Image
from chromarank.imaging.noise_network import CELL, SCALES
from chromarank.imaging.tensors import AnyArray, like
from chromarank.methods.prism.blocks import Region
from chromarank.methods.prism.scales import halve, mix_low_frequencies
from chromarank.patches.arrays import Floats
from chromarank.patches.tiles import LocalLevels

_REACH = 1.5  # of a cell's level, in cells of the scale at which it is used

Denoise = Callable[[Image, int, LocalLevels], Image]  # an image, its scale and its noise


def across_scales(
    noisy: Image, levels: Array, region: Region, scales: int, denoise: Denoise, scale: int = 0
) -> AnyArray:
    """Restore a block from its coarsest scale up. Each result replaces the lowest frequencies of the next input.

    `noisy` has luma first. `levels` is cells x cells x (luma, chroma) x scales, for the picture that has the `region`.
    """
    if scale + 1 < scales:
        coarse = across_scales(halve(noisy), levels, region, scales, denoise, scale + 1)
        noisy = mix_low_frequencies(noisy, coarse, 1)
    components, own = [0] + [1] * (noisy.shape[2] - 1), levels[..., min(scale, SCALES - 1)]
    usual = own.mean(axis=(0, 1))[components]  # of the whole picture, so that all blocks match their patches alike

    def relative(*axes: Array) -> Floats:
        places = (span.start + (axis + 0.5) * 2**scale - 0.5 for span, axis in zip(region, axes, strict=True))
        local = _interpolated(own, *places, reach=_REACH * 2**scale)[components]
        return np.asarray(local.reshape(len(usual), -1) / usual[:, None])

    return denoise(noisy / like(usual, noisy), scale, relative) * like(usual, noisy)


def _interpolated(cells: Array, *places: Array, reach: float) -> Floats:
    """A map of cells at these rows and columns of its picture, under a triangular window. Its channels come first."""
    matrices, used = [], []
    for pixels, count in zip(places, cells.shape, strict=False):
        at = (pixels + 0.5) / CELL - 0.5
        used.append(slice(max(int(at[0] - reach), 0), int(at[-1] + reach) + 1))
        weights = (1 - np.abs(at[:, None] - np.arange(count)[used[-1]]) / reach).clip(min=0).astype(np.float32)
        matrices.append(weights / weights.sum(axis=1, keepdims=True))
    return np.asarray(matrices[0] @ np.ascontiguousarray(cells[*used].transpose(2, 0, 1)) @ matrices[1].T)
