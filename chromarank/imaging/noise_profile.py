"""The noise of a photograph. A network reads a camera's, and tells it from white noise, which is measured directly."""

import functools
import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np

from chromarank.imaging import noise_network
from chromarank.imaging.arrays import Array, Image, require_size
from chromarank.imaging.colour import is_grey
from chromarank.imaging.noise_network import CELL, MARGIN, Reading, Weights
from chromarank.imaging.white_noise import SMALLEST_IMAGE, sampled_blocks, white_levels

_STRIP = 2**18  # pixels that are described at once
_RESOLUTION = 0.5  # the network cannot tell less noise from none
_FAINT, _MOST_GAIN = 2.0, 16.0  # below this level, a picture of many bits is read again, amplified
_HIGH_FLOOR = 3.0  # few clean pictures have as much at the highest frequencies
_FLAT = 0.25, 1.25  # what white noise may seem to have in a coarse octave, over its level
_PADDING = 0.2  # is added to all levels, so that the shape of noise that is not there is flat
_INK = 32  # the least contrast of a stroke

Mapper = Callable[[Callable[[int], Array], Iterable[int]], Iterable[Array]]


class NoiseProfile(NamedTuple):
    levels: Array  # for each channel, the sigma to give a denoiser of white noise
    # What to tell a filter, over those: cells x cells x (luma, chroma) x scales. It is None if the noise is white.
    shape: Array | None


def noise_profile(image: Image, each: Mapper = map) -> NoiseProfile:
    """`each` may share the parts of a large image among threads."""
    require_size(image, SMALLEST_IMAGE, "the noise estimate")
    bands = np.atleast_3d(image)
    channels, planes = bands.shape[2], bands[..., :1] if is_grey(bands) else bands
    if _is_drawn(planes):
        return NoiseProfile(np.zeros(channels), None)
    reading, white, gain = read_noise(planes, each), white_levels(planes), 1.0
    if (first := _overall(reading, planes)) < _FAINT and np.any(planes[::7, ::7] % 1):  # it is finer than 8 bits
        gain = _MOST_GAIN / max(1, _MOST_GAIN * first / (2 * _FAINT))
        reading = read_noise(planes, each, gain)
    spectrum, levels = (_by_component(maps, planes) for maps in (reading.spectrum, reading.levels))
    overall, coarse = _overall(reading, planes), max(_rms(spectrum[..., component, 2]) for component in (0, 1))
    if overall < _RESOLUTION / gain:
        return NoiseProfile(np.full(channels, white.clip(max=_RESOLUTION / gain)), None)
    # In an even texture the network is unsure, so a high floor that its coarse reading bears out counts too.
    is_flat = white.min() > _HIGH_FLOOR and _FLAT[0] < coarse / white.min() < _FLAT[1]
    if is_flat or reading.whiteness.mean() > 0:
        return NoiseProfile(np.full(channels, white), None)
    return NoiseProfile(np.full(channels, overall), (levels + _PADDING / gain) / (overall + _PADDING / gain))


def read_noise(bands: Image, each: Mapper = map, gain: float = 1) -> Reading:
    """The network's maps for an H x W x C image. Unless it is RGB, they are for the mean of its bands, as grey RGB.

    The network was trained on 8 bits. To read fainter noise, it can be shown all detail amplified by `gain`.
    """
    weights = {name: values * gain if name.startswith("filters") else values for name, values in _weights().items()}
    height, width = bands.shape[:2]
    step = max(_STRIP // width // CELL, 16) * CELL

    def described(top: int) -> Array:
        strip = bands[max(top - MARGIN * CELL, 0) : top + step + MARGIN * CELL].astype(np.float32)
        strip = strip if strip.shape[2] == 3 else strip.mean(axis=2, keepdims=True).repeat(3, axis=2)
        strip = np.pad(strip, [(0, -len(strip) % CELL), (0, -width % CELL), (0, 0)], mode="reflect")
        return np.asarray(noise_network.describe(strip[None], weights)[:, min(top, MARGIN) :][:, : step // CELL])

    cells = np.concat(list(each(described, range(0, height, step))), axis=1)
    reading = Reading(*(maps[0] for maps in noise_network.interpret(cells, weights)))
    return reading._replace(spectrum=reading.spectrum / gain, levels=reading.levels / gain)


def _is_drawn(bands: Image) -> bool:
    """Small print is as rough as noise. But most of its strokes lie beside a perfectly even row or column."""
    blocks = sampled_blocks(bands)
    contrast = np.ptp(blocks, axis=(2, 3)).max(axis=0)
    down, across = ((np.ptp(blocks, axis=axis).max(axis=0) == 0).any(axis=1) for axis in (2, 3))
    return bool(np.sum((down | across) & (contrast > _INK)) > np.sum(contrast > 0) / 2)


def _overall(reading: Reading, planes: Image) -> float:
    """The typical level for luma at full size."""
    return _rms(_by_component(reading.levels, planes)[..., 0, 0])


def _by_component(maps: Array, planes: Image) -> Array:
    """With luma and chroma on an axis of their own. Of other bands than RGB, the network saw the mean three times."""
    maps, channels = maps.reshape(*maps.shape[:2], 2, -1), planes.shape[2]
    return maps if channels == 3 else maps[:, :, [0, 0]] * math.sqrt(channels / 3)


def _rms(values: Array) -> float:
    return math.sqrt(np.mean(values**2, dtype=float))


@functools.cache
def _weights() -> Weights:
    with np.load(Path(noise_network.__file__).with_suffix(".npz")) as file:
        return dict(file)
