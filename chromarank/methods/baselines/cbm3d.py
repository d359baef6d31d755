"""Colour BM3D, as a denoiser and inside the plug-and-play loop."""

from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import Array, Image, Mask
from chromarank.imaging.colour import transform
from chromarank.methods.baselines.collaborative.filtering import Memory, denoise
from chromarank.methods.baselines.collaborative.stage import Settings, Stage, stages
from chromarank.methods.operators.bands import cosine_basis
from chromarank.methods.operators.plug_and_play import inpaint
from chromarank.runtime.iterates import iterative


def cbm3d(image: Image, *, sigma: Array, **settings: Unpack[Settings]) -> Image:
    """BM3D on each opponent channel, with the groups of the luminance. On a grey image it is BM3D.

    For another number of bands than three, their DCT takes the place of the opponent space.

    K. Dabov, A. Foi, V. Katkovnik, K. Egiazarian, "Color Image Denoising via Sparse 3D Collaborative Filtering with
    Grouping Constraint in Luminance-Chrominance Space", ICIP 2007. `bm3d` gives the two stages and the one departure.
    """
    return _denoise(image, sigma, *stages(settings))


@iterative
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
    bands = image.shape[2]
    basis = cosine_basis(bands) / np.sqrt(bands)  # the first is the bands' mean, as the bounds on distance assume
    restored = denoise(transform(image, basis), basis**2 @ np.broadcast_to(variances, bands), hard, wiener, memory)
    return transform(restored, np.linalg.inv(basis))
