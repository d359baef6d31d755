"""Colour BM3D, as a denoiser and inside the plug-and-play loop."""

from typing import Unpack

import numpy as np

from chromarank.core.arrays import Array, Image, Mask
from chromarank.core.colour import OPPONENT, transform
from chromarank.methods.baselines.collaborative.filtering import Memory, denoise
from chromarank.methods.baselines.collaborative.stage import Settings, Stage, stages
from chromarank.methods.operators.plug_and_play import inpaint

# The first channel is the mean of R, G and B, which is the scale that the bounds on distance assume.
_TO_OPPONENT = OPPONENT / np.sqrt(3)


def cbm3d(image: Image, *, sigma: Array, **settings: Unpack[Settings]) -> Image:
    """BM3D on each opponent channel, with the groups of the luminance. On a grey image it is BM3D.

    K. Dabov, A. Foi, V. Katkovnik, K. Egiazarian, "Color Image Denoising via Sparse 3D Collaborative Filtering with
    Grouping Constraint in Luminance-Chrominance Space", ICIP 2007. `bm3d` gives the two stages and the one departure.
    """
    return _denoise(image, sigma, *stages(settings))


def pnp_cbm3d(
    image: Image,
    *,
    mask: Mask,
    level: float,
    iterations: int,
    start_width: float,
    match_every: int,
    **settings: Unpack[Settings],
) -> Image:
    """Fill in missing samples by plug-and-play ADMM, with CBM3D at the fixed noise `level` as the prior.

    This is the competitor in Table 5 of Hosono, Ono and Miyata (2019). Like `pnp_wtnn`, it finds new groups only once
    in `match_every` iterations.
    """
    hard, wiener = stages(settings)
    memory = Memory()

    def prior(estimate: Image, iteration: int) -> Image:
        nonlocal memory
        if iteration % match_every == 0:
            memory = Memory()
        return _denoise(estimate, np.array(level), hard, wiener, memory)

    return inpaint(image, mask, prior, iterations=iterations, start_width=start_width)


def _denoise(image: Image, sigma: Array, hard: Stage, wiener: Stage, memory: Memory | None = None) -> Image:
    variances = np.square(sigma, dtype=float)
    if image.ndim == 2 or not variances.any():
        return denoise(image, variances, hard, wiener, memory)
    variances = _TO_OPPONENT**2 @ np.broadcast_to(variances, 3)
    restored = denoise(transform(image, _TO_OPPONENT), variances, hard, wiener, memory)
    return transform(restored, np.linalg.inv(_TO_OPPONENT))
