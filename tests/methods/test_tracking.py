"""PRISM as the prior of `pnp`."""

import numpy as np
import pytest
import skimage.data
from numpy.random import RandomState

import chromarank
from chromarank.imaging.linear import downsampling
from chromarank.methods.prism import tracking

PRINT = skimage.data.page()[:96, 100:196].astype(float)


def restore(image, **options):
    return chromarank.restore(image, "pnp", data_range=255, **{"threads": 1} | options)


def psnr(a, b):
    return 10 * np.log10(255**2 / np.mean((a - b) ** 2))


def test_the_half_size_copy_sharpens_edges():
    rows, columns = np.indices((288, 288))
    rings = downsampling(4, (288, 288)).forward(40 + 170.0 * (np.hypot(rows - 100, columns - 130) // 44 % 2))
    small = downsampling(3, rings.shape).forward(rings)
    with_copy, without = (psnr(rings, restore(small, factor=3, iterations=5, smaller_members=n)) for n in (10, 0))
    assert with_copy > without + 0.5


def test_it_fills_gaps_better_than_a_denoiser_that_starts_afresh(colour_image):
    known = RandomState(0).rand(*colour_image.shape) < 0.2
    tracked, afresh = (restore(colour_image * known, mask=known, denoiser=each) for each in (None, "prism_quick"))
    assert psnr(colour_image, tracked) > psnr(colour_image, afresh) + 0.3
    np.testing.assert_allclose(tracked[known], colour_image[known], atol=0.1)


def test_tiles_and_threads_do_not_show(monkeypatch):
    small = downsampling(2, PRINT.shape).forward(PRINT)
    whole = restore(small, factor=2, iterations=2)
    monkeypatch.setattr(tracking, "_MOST_KEYS", 7)
    alone, shared = (restore(small, factor=2, iterations=2, threads=count) for count in (1, 3))
    assert np.array_equal(alone, shared)
    assert psnr(whole, alone) > 55


@pytest.mark.parametrize("shape", [(6, 6), (6, 50), (21, 23, 3), (20, 20, 7)])
@pytest.mark.parametrize("backend", ["fast", "reference"])
def test_a_ramp_of_any_shape_is_filled_in(shape, backend):
    ramp, known = 60.0 + 2 * np.indices(shape).sum(0), RandomState(0).rand(*shape) < 0.7
    filled = restore(ramp * known, mask=known, iterations=2, smaller_members=5, backend=backend)
    assert np.abs(filled - ramp).mean() < 1
