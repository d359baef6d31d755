"""PRISM: Wiener filtering of groups of similar patches, in each group's own principal colours."""

import itertools
import math
from typing import Any

import numpy as np

from chromarank.core.arrays import Array, Image, require_size
from chromarank.core.execution import current, in_parallel
from chromarank.methods.baselines.collaborative.filtering import run_stage
from chromarank.methods.baselines.collaborative.stage import Stage as Thresholding
from chromarank.methods.operators.planes import to_planes, working_type
from chromarank.methods.prism.refining import refine
from chromarank.methods.prism.scales import halve, mix_low_frequencies
from chromarank.methods.prism.stage import Stage

_PILOT = Thresholding(8, 4, 16, math.inf, radius=11, kaiser_beta=2.0, transform="bior1.5", threshold=2.7)
_BLOCK, _MARGIN = 1024, 32


def prism(
    image: Image, *, sigma: Array, passes: int, scales: int, radius: int, blend: float, ridge: float, share: float
) -> Image:
    """Each pass filters the noisy group Y as (I - c (P P' + c I)^-1) Y, where P is the last estimate's group."""
    require_size(image, _PILOT.patch_size, "PRISM")
    bands = np.atleast_3d(image)
    sigma = np.broadcast_to(sigma, bands.shape[2])
    least = max(1e-3, 1e-4 * sigma.max())
    if sigma.max() <= least:
        return image.copy()
    levels = np.maximum(sigma, least)
    stages = [Stage(True, 5, 40, 4, radius, blend, ridge, 2.0), Stage(False, 6, 32, 4, radius, blend, ridge, 2.0)]

    def denoise(noisy: Image, scales: int) -> Image:
        planes = to_planes(noisy)
        estimate: Any = np.moveaxis(run_stage(planes, None, planes[0], np.ones((1, 1, 1, 1, 1)), _PILOT), 0, 2)
        for stage in stages[:passes]:
            estimate = refine(noisy, estimate, stage)
        if scales == 1 or min(noisy.shape[:2]) < 4 * _PILOT.patch_size:
            return np.asarray(estimate)
        return mix_low_frequencies(estimate, denoise(halve(noisy), scales - 1), share)

    def restore(block: tuple[slice, ...]) -> None:
        outer = tuple(slice(max(span.start - _MARGIN, 0), span.stop + _MARGIN) for span in block)
        inner = tuple(slice(a.start - b.start, a.stop - b.start) for a, b in zip(block, outer, strict=True))
        mean = bands[outer].mean(axis=(0, 1))
        white = (bands[outer] - mean) / levels
        samples = white.reshape(-1, white.shape[2])
        axes = np.linalg.eigh(samples.T @ samples)[1][:, ::-1]
        result[block] = denoise((white @ axes).astype(working_type()), scales)[inner] @ axes.T * levels + mean

    result, blocks = np.empty(bands.shape), list(itertools.product(*map(_cut, image.shape[:2])))
    list((in_parallel if len(blocks) >= 2 * current().threads else map)(restore, blocks))
    np.copyto(result, bands, where=sigma <= least)
    return result.reshape(image.shape)


def _cut(length: int) -> list[slice]:
    edges = np.linspace(0, length, math.ceil(length / _BLOCK) + 1).astype(int)
    return [slice(start, stop) for start, stop in itertools.pairwise(edges)]
