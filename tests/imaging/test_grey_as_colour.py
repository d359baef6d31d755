"""Grey that is stored as three equal channels."""

import numpy as np
import pytest
import skimage.data

import chromarank
from chromarank.catalogue.library import Library
from chromarank.catalogue.own import own_method
from chromarank.imaging.observation import with_gaussian_noise

CLEAN = skimage.data.camera()[100:148, 200:248].astype(float)
NOISY = CLEAN + np.random.RandomState(0).normal(0, 20, CLEAN.shape)


@pytest.mark.parametrize(
    ("method", "given"),
    [
        ("cbm3d", {"sigma": 20}),
        ("cbm3d", {"degradation": "real"}),
        ("cbm3d", {"peak": 30}),
        ("wtnn", {"sigma": 20}),
        ("pnp", {"sigma": 20, "kernel": np.ones((3, 3)) / 9, "denoiser": "cbm3d"}),
    ],
)
def test_it_gives_the_result_of_the_grey_picture(method, given):
    grey, stored = (
        chromarank.restore(each, method, data_range=255, **given) for each in (NOISY, np.dstack([NOISY] * 3))
    )
    assert np.array_equal(stored, np.dstack([grey] * 3))


def test_a_method_that_needs_colour_removes_the_noise_and_returns_grey():
    result = chromarank.restore(np.dstack([NOISY] * 3), "nc", data_range=255)
    assert np.ptp(result, axis=2).max() == 0
    assert np.std(result[..., 0] - CLEAN) < 11


def test_a_users_function_gets_the_three_channels():
    stored = np.dstack([NOISY] * 3)
    restore = own_method("own", lambda image: image[:, :, ::-1], Library()).prepared()
    assert np.array_equal(restore(with_gaussian_noise(stored, 20)), stored)
