"""The Noise Clinic finds the noise for itself."""

import itertools

import numpy as np
import pytest

import chromarank
from chromarank.kernels.baselines.nc_groups import MARGIN, group_batches
from chromarank.kernels.baselines.nc_scores import structure_scores
from chromarank.methods.baselines.nc import from_mosaic, nc, to_mosaic
from chromarank.methods.baselines.noise_clinic.noise_model import estimate_noise


def clinic(image, threads=1):
    return chromarank.restore(image, "nc", data_range=255, sigma=1, threads=threads)  # it never sees this sigma


def test_scores_follow_their_definition():
    spectra = np.random.RandomState(0).randn(15, 23, 16).astype(np.float32)
    expected = np.zeros((15, 23))
    for row, column in itertools.product(range(15), range(23)):
        block, others = spectra[row, column], spectra[row + 4 : row + 14, column + 4 : column + 14].reshape(-1, 16)[1:]
        if len(others):
            votes = np.bincount(np.argsort(abs(others - block))[:, -4:].ravel(), minlength=16)
            terms = abs(others - block) * np.maximum(abs(others), abs(block))
            expected[row, column] = terms[:, np.argsort(votes, kind="stable")[-4:]].sum(axis=1).min()
    np.testing.assert_allclose(structure_scores(spectra), expected, rtol=1e-5)


@pytest.mark.parametrize("bound", [0, 130, 1000])
def test_a_group_is_the_patches_within_the_bound_or_else_the_32_nearest(bound):
    side = 2 * MARGIN + 1
    guide = np.random.RandomState(0).randint(4, size=(side, side, 3)).astype(float)  # with exact distances, and ties
    patches = np.lib.stride_tricks.sliding_window_view(guide, (4, 4), axis=(0, 1))[4:21, 4:21]
    distances = np.sum((patches - patches[8, 8]) ** 2, axis=(2, 3, 4)).ravel()
    near = np.flatnonzero(distances <= bound) if bound else np.argsort(distances, kind="stable")[:32]
    ((corners, _),) = group_batches(guide, np.full((1, 1), float(bound)), retire_all=True)
    np.testing.assert_array_equal(corners[0], (4 + near // 17) * side + 4 + near % 17)


def test_the_estimate_follows_the_intensity():
    dark = np.indices((300, 300, 1))[1] < 150
    noisy = np.where(dark, 60, 180) + np.where(dark, 3, 9) * np.random.RandomState(0).randn(300, 300, 1)
    (model,) = estimate_noise(noisy, 1.0)
    np.testing.assert_allclose(np.sqrt(model.variances(np.array([60, 180])).mean(axis=1)), [3, 9], rtol=0.2)


def test_down_and_up_again_is_a_binomial_blur():
    impulse = np.zeros((12, 16, 3))
    impulse[5, 8] = 16
    np.testing.assert_allclose(from_mosaic(to_mosaic(impulse))[4:7, 7:10, 0], np.outer([1, 2, 1], [1, 2, 1]))


def test_unknown_noise_is_removed_alike_on_any_threads(colour_image, add_noise):
    clean = colour_image[:61, :50]
    noisy = add_noise(clean, [12, 6, 9])
    restored = clinic(noisy)
    assert np.mean((restored - clean) ** 2) < 0.5 * np.mean((noisy - clean) ** 2)
    np.testing.assert_array_equal(clinic(noisy, threads=3), restored)


@pytest.mark.parametrize("value", [0.0, 200.0])
def test_a_constant_image_is_kept(value):
    np.testing.assert_allclose(nc(np.full((33, 38, 3), value), noise_factor=1), value, atol=1e-3)


def test_a_strip_is_told_the_least_size():
    with pytest.raises(ValueError, match="at least 32 x 32"):
        clinic(np.full((8, 200, 3), 100.0))
