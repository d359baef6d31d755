"""Denoising one photograph's samples, which stay as the file has them: at its depth, and not turned upright."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from chromarank.errors import NotApplicableError
from chromarank.files.decoded import Decoded, grey_if_colourless
from chromarank.imaging.arrays import PEAK, Array, Image
from chromarank.imaging.noise_profile import noise_profile
from chromarank.imaging.observation import Observation
from chromarank.imaging.white import Samples, likely_white, plain_white, scale_of, to_pixels
from chromarank.runtime.execution import in_parallel

_LEAST_NOISE = 0.5  # in steps of the file's depth; rounding alone gives 0.3


@dataclass(frozen=True)
class Cleaned:
    samples: Samples | None  # None if there is no noise to remove
    levels: Array  # as found, on 0-255


def working_white(samples: Samples) -> float:
    """The result goes back on the scale that it came on, so 12 bits stored as 16 need no word from the user."""
    if samples.dtype == np.uint8:
        return PEAK
    white = plain_white(samples) if samples.dtype.kind == "f" else None
    return white or likely_white(float(samples.max()))


def clean(decoded: Decoded, restore: Callable[[Observation], Image], strength: float) -> Cleaned:
    stored = decoded.samples
    if stored.shape[2:] not in ((), (3,)) or decoded.pages > 1:
        raise NotApplicableError("several pages or bands, and no single photograph; dataset=folder restores cubes")
    if stored.dtype == bool:
        return Cleaned(None, np.zeros(1))
    samples = grey_if_colourless(stored)
    white = decoded.white or working_white(samples)
    pixels = to_pixels(samples, scale_of(samples, white, "the picture", "white").white)
    noise = noise_profile(pixels, in_parallel)
    levels, whole = noise.levels, samples.dtype.kind != "f"
    if strength * levels.max() <= (_LEAST_NOISE * PEAK / white if whole else 0):
        return Cleaned(None, levels)
    facts = {"camera_noise": noise, "overwrite_image": not np.may_share_memory(pixels, stored)}
    restored = restore(Observation(pixels, "real", strength * levels, facts=facts))
    del pixels
    restored *= white / PEAK
    if whole:
        lowest, highest = min(0, samples.min()), min(max(white, samples.max()), np.iinfo(samples.dtype).max)
        np.rint(restored, out=restored).clip(lowest, highest, out=restored)
    result = restored.astype(stored.dtype.newbyteorder("="), order="C")
    return Cleaned(result if result.ndim == stored.ndim else np.dstack([result] * 3), levels)
