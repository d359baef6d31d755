"""The remark on a result that is far worse than its input."""

import numpy as np
import pytest
import skimage.data
from scipy.ndimage import gaussian_filter

from chromarank.imaging.mistakes import likely_mistake

CLEAN = skimage.data.astronaut()[::2, ::2].astype(float)


@pytest.mark.parametrize("sigma", [15, 50])
@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda noisy, good: good[..., ::-1], "another order"),
        (lambda noisy, good: noisy - good, "the noise"),
        (lambda noisy, good: noisy - good + 128, "the noise"),
        (lambda noisy, good: 255 - good, "negative"),
        (lambda noisy, good: good.swapaxes(0, 1), "transposed"),
        (lambda noisy, good: skimage.data.coffee()[:256, :256].astype(float), "each other's names"),
        (lambda noisy, good: good - 110, "far worse than its input"),
    ],
)
def test_the_cause_is_named(add_noise, sigma, mistake, words):
    noisy = add_noise(CLEAN, sigma)
    assert words in likely_mistake(CLEAN, noisy, mistake(noisy, gaussian_filter(noisy, (1, 1, 0))))


@pytest.mark.parametrize("sigma", [15, 100])
@pytest.mark.parametrize("width", [0, 1])
def test_a_weak_result_gets_no_remark(add_noise, sigma, width):
    noisy = add_noise(CLEAN, sigma)
    assert likely_mistake(CLEAN, noisy, gaussian_filter(noisy, (width, width, 0))) == ""


def test_nor_does_one_that_fills_in_nothing():
    holed = CLEAN * (np.random.RandomState(0).rand(*CLEAN.shape) > 0.8)
    assert likely_mistake(CLEAN, holed, holed) == ""
