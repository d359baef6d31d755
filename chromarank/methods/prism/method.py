"""PRISM: Wiener filtering of groups of similar patches, in each group's own principal colours."""

import math
from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.imaging.colour import OPPONENT
from chromarank.imaging.noise_profile import NoiseProfile, noise_profile
from chromarank.imaging.tensors import (
    AnyArray,
    copied,
    is_tensor,
    like,
    namespace,
    on_host,
    takes_tensors,
    with_channels,
)
from chromarank.methods.prism.blocks import blockwise
from chromarank.methods.prism.refining import PILOT_SIDE, Settings, first_estimate, refine, stages
from chromarank.methods.prism.scales import halve, mix_low_frequencies
from chromarank.methods.proximal.planes import working_type
from chromarank.patches.wiener import eigenvectors

_NO_NOISE, _WIDEST_RATIO = 1e-3, 1e4  # a channel with less noise, or so far below another's, is left as it is


@takes_tensors
def prism(
    image: Image,
    *,
    sigma: Array,
    degradation: str,
    threshold: float,
    scales: int,
    coarse_share: float,
    camera_levels: list[float],
    **settings: Unpack[Settings],
) -> AnyArray:
    """Refine a first estimate by passes, each of which has the last result as its pilot. Any number of channels works.

    A pass turns a noisy group Y and its pilot P to P's principal colours, and estimates each colour's plane as
    (I - c (P P' + c I)^-1) Y, with c = ridge * columns * sigma^2. The rows are the members in one pass, as in the
    second step of NL-Ridge (S. Herbreteau and C. Kervrann, 2022), and the pixels in the next, as in that of NL-Bayes
    (M. Lebrun, A. Buades and J.-M. Morel, 2013).

    Smaller copies of the image are restored too, and supply its lowest frequencies. Under white noise they are mixed
    into the result. A camera's noise is strongest there, so they replace the input's instead, and each scale has its
    own multiple of sigma. Only the noise's shape is read from the picture: its level is always `sigma`.
    """
    passes, bands = stages(settings), with_channels(image)
    smallest = max(PILOT_SIDE, *(stage.patch_size for stage in passes))
    require_size(image, smallest, "PRISM")
    sigma = namespace(sigma).broadcast_to(sigma, bands.shape[2:])
    least = max(_NO_NOISE, sigma.max() / _WIDEST_RATIO)
    if sigma.max() <= least:
        return copied(image)
    noise = NoiseProfile(sigma, coarseness=0, chroma=1)
    if degradation == "real":
        noise = noise_profile(np.asarray(on_host(bands), float))

    def denoise(noisy: Image, scale: int) -> AnyArray:
        level = 1 + noise.coarseness * (camera_levels[min(scale, len(camera_levels) - 1)] - 1)
        if scale + 1 == scales or min(noisy.shape[:2]) < 4 * smallest:
            return one_scale(noisy / level) * level
        coarse = denoise(halve(noisy), scale + 1)
        fine = one_scale(mix_low_frequencies(noisy, coarse, noise.coarseness) / level) * level
        return mix_low_frequencies(fine, coarse, (1 - noise.coarseness) * coarse_share)

    def one_scale(noisy: Image) -> AnyArray:
        estimate = first_estimate(noisy, threshold)
        for stage in passes:
            estimate = refine(noisy, estimate, stage)
        return estimate

    def restore(block: Image) -> AnyArray:
        mean = block.mean(axis=(0, 1))
        centred = block - mean
        axes = like(_axes(centred, whitening), block)
        components = centred @ (like(whitening.T, block) @ axes)
        components = components if is_tensor(block) else components.astype(working_type())
        return denoise(components, 0) @ (like(mixing, block) @ axes).T + mean

    mixing = _noise_mixing(sigma.clip(min=least), noise.chroma)
    whitening = namespace(mixing).linalg.inv(mixing)
    result = blockwise(restore, bands)
    for channel in np.flatnonzero(on_host(sigma <= least)):
        result[..., channel] = bands[..., channel]
    return result.reshape(image.shape)


def _noise_mixing(levels: Array, chroma: float) -> AnyArray:
    """The matrix that makes the channels' noise out of independent noises of deviation 1."""
    to_luma = np.full((len(levels),) * 2, 1 / len(levels))
    return levels[:, None] * like(to_luma + chroma * (np.eye(len(levels)) - to_luma), levels)


def _axes(centred: Image, whitening: AnyArray) -> AnyArray:
    """Orthonormal axes for the whitened samples, as columns. The first holds most of the picture.

    For colour they are the opponent ones, which serve the first estimate better than the picture's own. For other
    bands they are the principal ones, and beyond three, those that hold no more than noise are left out.
    """
    count = len(whitening)
    if count == 3:
        axes = namespace(whitening).linalg.qr(whitening @ like(OPPONENT.T, whitening))[0]
    else:
        samples, whitening = centred.reshape(-1, count), like(whitening, centred)
        covariance = whitening @ (samples.T @ samples / len(samples)) @ whitening.T
        axes = namespace(covariance).flip(eigenvectors(covariance), axis=1)
        if count > 3:
            noise_alone = (1 + math.sqrt(count / len(samples))) ** 2  # the largest variance, by Marchenko and Pastur
            axes = axes[:, : max(3, np.count_nonzero(np.linalg.eigvalsh(on_host(covariance)) > noise_alone))]
    return namespace(axes).where(axes[0] < 0, -axes, axes)  # LAPACK's signs vary, and the dither would tell
