"""PRISM: Wiener filtering of groups of similar patches, in each group's own principal colours."""

from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.imaging.noise_profile import NoiseProfile, noise_profile
from chromarank.imaging.tensors import (
    AnyArray,
    copied,
    like,
    namespace,
    on_host,
    takes_tensors,
    with_channels,
)
from chromarank.methods.prism.axes import colour_axes
from chromarank.methods.prism.blocks import Region, blockwise
from chromarank.methods.prism.camera import across_scales
from chromarank.methods.prism.refining import PILOT_SIDE, Settings, first_estimate, refine, stages
from chromarank.methods.prism.scales import halve, mix_low_frequencies
from chromarank.methods.proximal.planes import in_working_type
from chromarank.patches.tiles import LocalLevels
from chromarank.runtime.execution import in_parallel

_NO_NOISE, _WIDEST_RATIO = 1e-3, 1e4  # a channel with less noise, or so far below another's, is left as it is
_CAMERA_BLOCK = 0.55  # of the usual size, since photographs are large and memory is then scarce


@takes_tensors
def prism(
    image: Image,
    *,
    sigma: Array,
    degradation: str,
    threshold: float,
    scales: int,
    coarse_share: float,
    camera_passes: list[int],
    camera_noise: NoiseProfile | None = None,
    overwrite_image: bool = False,
    **settings: Unpack[Settings],
) -> AnyArray:
    """Refine a first estimate by passes, each of which has the last result as its pilot. Any number of channels works.

    A pass turns a noisy group Y and its pilot P to P's principal colours, and estimates each colour's plane as
    (I - c (P P' + c I)^-1) Y, with c = ridge * columns * sigma^2. The rows are the members in one pass, as in the
    second step of NL-Ridge (S. Herbreteau and C. Kervrann, 2022), and the pixels in the next, as in that of NL-Bayes
    (M. Lebrun, A. Buades and J.-M. Morel, 2013).

    Smaller copies of the image are restored too, and supply its lowest frequencies. Under white noise they are mixed
    into the result. A camera's noise is strongest there, so they replace the input's instead, and each scale makes
    its number of `camera_passes`. A learnt estimate gives that noise's shape, and its level is always `sigma`.
    A caller that has made that estimate already can give it as `camera_noise`, and `overwrite_image` saves memory.
    """
    passes, bands = stages(settings), with_channels(image)
    smallest = max(PILOT_SIDE, *(stage.patch_size for stage in passes))
    require_size(image, smallest, "PRISM")
    sigma = namespace(sigma).broadcast_to(sigma, bands.shape[2:])
    least = max(_NO_NOISE, sigma.max() / _WIDEST_RATIO)
    if sigma.max() <= least:
        return copied(image)
    if degradation == "real" and camera_noise is None:
        camera_noise = noise_profile(np.asarray(on_host(bands), float), in_parallel)
    shape = None if camera_noise is None else camera_noise.shape

    def one_scale(noisy: Image, count: int | None = None, levels: LocalLevels | None = None) -> AnyArray:
        estimate = first_estimate(noisy, threshold, levels)
        for stage in passes[:count]:
            estimate = refine(noisy, estimate, stage, levels)
        return estimate

    def for_camera(noisy: Image, scale: int, levels: LocalLevels) -> AnyArray:
        return one_scale(noisy, camera_passes[min(scale, len(camera_passes) - 1)], levels)

    def for_white(noisy: Image, count: int) -> AnyArray:
        fine = one_scale(noisy)
        return fine if count == 1 else mix_low_frequencies(fine, for_white(halve(noisy), count - 1), coarse_share)

    def restore(region: Region) -> AnyArray:
        mean = bands[region].mean(axis=(0, 1), dtype=result.dtype)
        components = in_working_type((bands[region] - mean) / like(unit, bands))
        axes = colour_axes(components, 1 / unit)
        components = components @ axes
        count = min(scales, max(min(components.shape[:2]) // (2 * smallest), 1).bit_length())
        if shape is None:
            restored = for_white(components, count)
        else:
            restored = across_scales(components, shape, region, count, for_camera)
        return restored @ axes.T * like(unit, bands) + mean

    unit = sigma.clip(min=least)
    result, bands = (bands, in_working_type(bands)) if overwrite_image else (namespace(bands).empty_like(bands), bands)
    blockwise(restore, result, 1 if shape is None else _CAMERA_BLOCK)
    for channel in np.flatnonzero(on_host(sigma <= least)):
        result[..., channel] = bands[..., channel]
    return result.reshape(image.shape)
