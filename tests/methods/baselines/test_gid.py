"""The parts of GID, against dense matrices and sums over windows."""

import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view
from scipy.spatial.distance import cdist

from chromarank.kernels.baselines.gid import non_local_means
from chromarank.methods.baselines.glide import affinities
from chromarank.methods.baselines.glide.nystrom import Spectrum


@pytest.mark.parametrize("side", [1, 3, 4, 5])
def test_non_local_means_at_every_pixel(side):
    image = 100 + 15 * np.random.RandomState(0).randn(5, 70)
    padded = np.pad(image, 10 + side // 2, "symmetric")
    patches, expected = sliding_window_view(padded, (side, side)), np.empty_like(image)
    for row, column in np.ndindex(image.shape):
        window = patches[row : row + 21, column : column + 21]
        weights = np.exp(-np.maximum(np.mean((window - window[10, 10]) ** 2, axis=(2, 3)) - 200, 0) / 64)
        expected[row, column] = np.average(window[..., side // 2, side // 2], weights=weights)
    np.testing.assert_allclose(non_local_means(image, 10, side, 8), expected, atol=1e-4)


@pytest.mark.parametrize("kept_bytes", [0, 1e9])
def test_affinities_are_the_same_whether_kept_or_computed_again(monkeypatch, kept_bytes):
    monkeypatch.setattr(affinities, "_KEPT_BYTES", kept_bytes)
    features = np.random.RandomState(0).randn(1500, 5)
    matrix = affinities.Affinities(features.__getitem__, 1500, features[:19])
    expected = np.exp(-cdist(features, features[:19], "sqeuclidean"))
    for _ in range(2):
        rows = np.concatenate([matrix[block] for block in matrix.blocks])
        np.testing.assert_allclose(rows, expected / expected.max(axis=1, keepdims=True), atol=2e-5)
    np.testing.assert_allclose(matrix.peaks, expected.max(axis=1), rtol=1e-4)


@pytest.mark.parametrize("count", [4, 12])  # in single and in double precision
def test_nystrom_with_every_pixel_sampled_gives_the_exact_eigenpairs(count):
    features = 2 * np.random.RandomState(0).rand(30, 6)
    balanced = np.exp(-cdist(features, features, "sqeuclidean"))
    for _ in range(300):
        balanced = (balanced / balanced.sum(axis=0)).T
    values, vectors = np.linalg.eigh(balanced)
    spectrum = Spectrum(features.__getitem__, np.arange(30), np.eye(30), count)
    np.testing.assert_allclose(spectrum.values[:4], values[:-5:-1], atol=1e-3)
    np.testing.assert_allclose(abs(spectrum.coefficients[:, :4].T @ vectors[:, :-5:-1]), np.eye(4), atol=1e-2)
    np.testing.assert_allclose(spectrum.combine(np.array([0, 2.0])), 2 * spectrum.coefficients[:, 1], atol=1e-5)
