"""The noise in one channel: Gaussian, diagonal in the DCT of a 4 x 4 block, and dependent on the intensity."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy.fft
import scipy.interpolate
from numpy.lib.stride_tricks import sliding_window_view

from chromarank.imaging.arrays import Array, Image, Mask
from chromarank.kernels.baselines.nc_groups import SIDE
from chromarank.kernels.baselines.nc_scores import structure_scores
from chromarank.kernels.baselines.patch_rows import Patches
from chromarank.runtime.execution import in_parallel

_DCT = np.kron(*[scipy.fft.dct(np.eye(SIDE), axis=0, norm="ortho")] * 2)
_PIXELS_PER_BIN = 42_000
_QUIETEST = 0.005
_DEVIATIONS_PER_MAD = 1.791106  # the authors' factor, which allows for the choice of quiet blocks
_SMOOTHING_REACH = np.arange(-10, 11)
# The corners, then the edges, then the interior.
_MEDIAN_ORDER = sorted(np.ndindex(SIDE, SIDE), key=lambda place: sum(0 < index < SIDE - 1 for index in place))


@dataclass(frozen=True)
class NoiseModel:
    intensities: Array  # increasing
    table: Array  # the variance of each frequency at each of those intensities

    @cached_property
    def _curve(self) -> Callable[[Array], Array]:
        curve: Callable[[Array], Array] = scipy.interpolate.make_interp_spline(
            self.intensities, self.table, k=min(len(self.table) - 1, 1)
        )
        return curve

    def variances(self, intensities: Array) -> Array:
        """Each frequency's variance, which is linear between and beyond the bins, and never negative."""
        variances: Array = np.maximum(self._curve(intensities), 0)
        return variances

    def covariances(self, intensities: Array) -> Array:
        """The covariance of the 16 pixels of a block, for each intensity."""
        covariances: Array = _DCT.T * self.variances(intensities)[:, None] @ _DCT
        return covariances


def estimate_noise(image: Image, factor: float) -> list[NoiseModel]:
    """Each channel's model, from its blocks with the least structure. `factor` multiplies the deviations."""
    corners = sliding_window_view(image, (2, 2), axis=(0, 1))[: 2 - SIDE, : 2 - SIDE]
    varying = (np.ptp(corners, axis=(3, 4)) > 1e-3).any(axis=2)  # saturated areas hold no noise
    models = in_parallel(lambda plane: _estimate_plane(plane, varying), np.moveaxis(image, 2, 0))
    return [NoiseModel(model.intensities, factor**2 * model.table) for model in models]


def _estimate_plane(plane: Image, varying: Mask) -> NoiseModel:
    patches = Patches(plane, SIDE)
    spectra = patches[patches.corners.reshape(varying.shape)] @ _DCT.T.astype(np.float32)
    scores = structure_scores(spectra)
    usable = varying & (scores > 0)
    spectra, scores = spectra[usable].astype(np.float64), scores[usable]
    if not len(scores):
        return NoiseModel(np.zeros(1), np.zeros((1, SIDE**2)))
    bins, count = {}, np.clip(plane.size // _PIXELS_PER_BIN, 1, len(scores))
    for places in np.array_split(np.argsort(spectra[:, 0], kind="stable"), count):
        quiet = spectra[places[np.argsort(scores[places], kind="stable")[: max(int(_QUIETEST * len(places)), 1)]]]
        centre = np.median(quiet, axis=0)
        bins[centre[0] / SIDE] = (_DEVIATIONS_PER_MAD * np.median(abs(quiet - centre), axis=0)) ** 2
    model = NoiseModel(np.array(list(bins)), np.array(list(bins.values())))
    for _ in range(5):
        model = _smooth(model)
    return model


def _smooth(model: NoiseModel) -> NoiseModel:
    """Average over nearby intensities, and then take medians over adjacent frequencies, in place."""
    table = model.variances(model.intensities[:, None] + _SMOOTHING_REACH).mean(axis=1).reshape(-1, SIDE, SIDE)
    rows, columns = np.indices((SIDE, SIDE))
    for row, column in _MEDIAN_ORDER:
        table[:, row, column] = np.median(table[:, abs(rows - row) + abs(columns - column) <= 1], axis=1)
    return NoiseModel(model.intensities, table.reshape(-1, SIDE**2))
