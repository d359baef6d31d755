"""Colour BM3D, as a denoiser and inside the plug-and-play loop."""

from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import Array, Image, Mask
from chromarank.imaging.colour import transform
from chromarank.methods.baselines.bm3d import Settings, denoise, stages
from chromarank.methods.proximal.collaborative import KnownGroups
from chromarank.methods.proximal.inpainting import inpaint
from chromarank.methods.proximal.planes import cosine_basis
from chromarank.patches.collaborative import Stage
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
    known: KnownGroups = {}

    def prior(estimate: Image, iteration: int) -> Image:
        if iteration % match_every == 0:
            known.clear()
        return _denoise(estimate, np.array(level), hard, wiener, known)

    return inpaint(image, mask, prior, iterations=iterations, start_width=start_width)


def _denoise(image: Image, sigma: Array, hard: Stage, wiener: Stage, known: KnownGroups | None = None) -> Image:
    variances = np.square(sigma, dtype=float)
    if image.ndim == 2 or not variances.any():
        return denoise(image, variances, hard, wiener, known)
    bands = image.shape[2]
    basis = cosine_basis(bands) / np.sqrt(bands)  # the first is the bands' mean, as the bounds on distance assume
    restored = denoise(transform(image, basis), basis**2 @ np.broadcast_to(variances, bands), hard, wiener, known)
    return transform(restored, np.linalg.inv(basis))
