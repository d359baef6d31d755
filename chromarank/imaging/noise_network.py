"""A small network that reads a picture's noise in each cell of 8 x 8 pixels. calibration/noise_network/ trains it.

It measures the energies of learnt filters at three scales. A cell alone cannot tell noise from texture, so the cells of
a wide neighbourhood vote, and each then weighs their verdict against its own evidence. The same code runs on NumPy's
arrays, and on PyTorch's tensors in training. Pictures and maps are batches: B x rows x columns x channels.
"""

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from chromarank.imaging.arrays import PEAK, Array
from chromarank.imaging.colour import OPPONENT
from chromarank.imaging.tensors import AnyArray, detached, like, namespace

CELL, SCALES, OCTAVES, VOTES = 8, 3, 4, 8
FILTER_SIDE, MARGIN = 4, 2  # in pixels, and in cells

_FAINTEST = 0.03  # energy, so that a flat cell has a logarithm
_REGION, _REACH = 16, 32  # in cells: how far apart the votes are taken, and the width of their window
# The octave in which each scale's filter works most, for luma and for chroma.
_OCTAVE_OF_SCALE = [1, 2, 3, OCTAVES + 2, OCTAVES + 3, OCTAVES + 3]

Weights = Mapping[str, AnyArray]


class Reading(NamedTuple):
    """Maps of cells, on 0-255. Those of two halves have luma first, and then chroma."""

    spectrum: AnyArray  # the noise's deviation in each octave, from the finest. White noise has its sigma in all.
    levels: AnyArray  # what a filter of white noise should be told at each scale
    departure: AnyArray  # the logarithm of each level over its octave's deviation
    bias: AnyArray  # the noise's mean in R, G and B. Only training uses it, as its sign differs between real cameras.
    whiteness: AnyArray  # the log odds that the noise is white, with independent channels


def describe(pictures: AnyArray, weights: Weights) -> AnyArray:
    """What each cell shows, from it and from those within `MARGIN`. CELL must divide the pictures' sides."""
    pictures = pictures.astype(np.float32, copy=False)
    image, measured = pictures @ OPPONENT.T.astype(np.float32), []
    for scale in range(SCALES):
        measured.append(_energies(_patches(image, FILTER_SIDE >> scale), weights[f"filters{scale}"]))
        image = _halved(image)
    xp, thirds = namespace(measured[0]), np.full((3, 1), 1 / 3, np.float32)
    clipped = [_halved(_halved(_halved(at @ thirds))) / CELL for at in (pictures == 0, pictures == PEAK)]
    plain = np.concat([image / (CELL * PEAK / 2) - np.array([1.5, 0, 0], np.float32), *map(np.sqrt, clipped)], axis=3)
    energies = xp.concat(measured, axis=3)
    cells = _linear(like(plain, energies), weights, "plain") + _linear(xp.log(energies + _FAINTEST) / 3, weights, "own")
    cells += _linear(xp.log(_with_neighbours(energies) + _FAINTEST) / 3, weights, "near")
    return _linear(cells.clip(min=0), weights, "cell").clip(min=0)


def interpret(cells: AnyArray, weights: Weights) -> Reading:
    """From the descriptions of all of a picture's cells."""
    xp = namespace(cells)
    out = _with_neighbours(_with_neighbours(_linear(cells, weights, "around")))
    out += _verdicts(cells, weights)
    out += _linear(cells, weights, "here")
    for layer in ("mixed", "out"):
        out = _linear(out.clip(min=0), weights, layer)
    spectrum, departure = xp.exp(out[..., :8].clip(-6, 5) + 1), xp.tanh(out[..., 8:14])
    deviations = detached(spectrum)[..., _OCTAVE_OF_SCALE]
    bias = xp.tanh(out[..., 14:17]) * deviations.mean(3)[..., None] / 4
    return Reading(spectrum, deviations * xp.exp(departure), departure, bias, out[..., 17])


def _verdicts(cells: AnyArray, weights: Weights) -> AnyArray:
    """What the votes of a wide neighbourhood say to each cell."""
    xp, (down, across) = namespace(cells), (_regions(length) for length in cells.shape[1:3])
    trust = xp.exp(4 * xp.tanh(_linear(cells, weights, "trust")))  # bounded, so that no single cell sways a region
    ballots = _linear(cells, weights, "ballots").reshape(*trust.shape[:3], -1, VOTES) * trust[..., None, :]
    totals, turnout = (_resampled(each.reshape(*trust.shape[:3], -1), down[0], across[0]) for each in (ballots, trust))
    votes = totals.reshape(*turnout.shape[:3], -1, VOTES) / turnout[..., None, :]
    verdicts = _linear(xp.concat([votes.reshape(totals.shape), xp.log(turnout) / 2], axis=3), weights, "verdict")
    return _resampled(_linear(verdicts.clip(min=0), weights, "far"), down[1], across[1])


def _linear(values: AnyArray, weights: Weights, layer: str) -> AnyArray:
    flat = values.reshape(-1, values.shape[-1]) @ weights[layer]
    flat += weights[f"{layer}_offset"]
    return flat.reshape(*values.shape[:-1], -1)


def _energies(patches: Array, filters: AnyArray) -> AnyArray:
    """The mean square response of each pair of filters in each cell."""
    taps = (filters - filters.mean(0)).reshape(-1, filters.shape[2])
    responses = like(patches.reshape(-1, len(taps)), taps) @ taps
    energy, pairs = (responses * responses).reshape(*patches.shape[:4], -1).sum(0), taps.shape[1] // 2
    return (energy[..., :pairs] + energy[..., pairs:]) / 8


def _patches(image: Array, step: int) -> Array:
    """The 4 patches of each cell, flattened: 4 x B x rows x columns x samples."""
    spare = FILTER_SIDE - step
    padded = np.pad(image, [(0, 0), *[(spare // 2, spare - spare // 2)] * 2, (0, 0)], mode="reflect")
    lines = padded.reshape(*padded.shape[:2], -1)
    windows = sliding_window_view(lines, (FILTER_SIDE, 3 * FILTER_SIDE), axis=(1, 2))[:, ::step, :: 3 * step]
    return np.stack([windows[:, row::2, column::2] for row in (0, 1) for column in (0, 1)])


def _halved(images: Array) -> Array:
    """Half the size and twice the values, which leaves the level of white noise as it is."""
    rows = images[:, ::2] + images[:, 1::2]
    return np.asarray((rows[:, :, ::2] + rows[:, :, 1::2]) / 2)


def _with_neighbours(cells: AnyArray) -> AnyArray:
    """The mean of 3 x 3 cells."""
    xp = namespace(cells)
    for _ in range(2):
        padded = xp.concat([cells[:, :1], cells, cells[:, -1:]], axis=1)
        cells = (padded[:, :-2] + cells + padded[:, 2:]).swapaxes(1, 2)
    return cells / 9


def _regions(cells: int) -> tuple[Array, Array]:
    """Along one axis, the matrices that average the cells around each region, and that spread the regions back."""
    centres = (np.arange(count := math.ceil(cells / _REGION)) + 0.5) * cells / count
    distance = centres[:, None] - (np.arange(cells) + 0.5)
    there, back = np.exp(-((distance / _REACH) ** 2) / 2), (1 - np.abs(distance.T) * count / cells).clip(min=0)
    there[there < 1e-4] = 0  # subnormal numbers are slow
    return there / there.sum(1, keepdims=True), back / back.sum(1, keepdims=True)


def _resampled(maps: AnyArray, down: Array, across: Array) -> AnyArray:
    down, across = (like(matrix.astype(np.float32), maps) for matrix in (down, across))
    rows = (down @ maps.reshape(*maps.shape[:2], -1)).reshape(len(maps), len(down), *maps.shape[2:])
    return across @ rows
