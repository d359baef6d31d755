"""HaLRTC and TNN."""

import numpy as np
import pytest
from numpy.random import RandomState

import chromarank

both = pytest.mark.parametrize("method", ["halrtc", "tnn"])


def completed(clean, known, method, **options):
    return chromarank.restore(clean * known, method, mask=known, data_range=255, **options)


def psnr(clean, image):
    return chromarank.score(clean, image, "psnr", data_range=255)


@both
@pytest.mark.parametrize("bands", [(), (3,), (8,)])
def test_a_planted_low_rank_image_is_recovered(method, bands):
    """On the cube, HaLRTC's first thresholds leave nothing, which must not pass for convergence."""
    random = RandomState(1)
    clean = np.multiply.outer(
        random.uniform(2, 8, (40, 2)) @ random.uniform(2, 8, (2, 46)), random.uniform(1, 2, bands)
    )
    assert psnr(clean, completed(clean, random.random_sample(clean.shape) < 0.6, method)) > 55


@both
def test_known_samples_stay_and_back_ends_and_threads_agree(colour_image, method):
    clean = colour_image[:24, :32]
    known = RandomState(0).random_sample(clean.shape) < 0.5
    result = completed(clean, known, method, threads=1)
    np.testing.assert_array_equal(result[known], clean[known])
    np.testing.assert_array_equal(completed(clean, known, method, threads=3), result)
    assert psnr(completed(clean, known, method, backend="reference"), result) > 60


@pytest.mark.parametrize(("method", "expected"), [("halrtc", 23.52), ("tnn", 23.76)])
def test_it_meets_a_plain_implementation_of_its_papers_steps(real_data, method, expected):
    clean = chromarank.load("set3c")["starfish"].astype(float)
    result = completed(clean, np.random.default_rng(0).random(clean.shape) < 0.3, method)
    assert psnr(clean, result.clip(0, 255)) == pytest.approx(expected, abs=0.02)
