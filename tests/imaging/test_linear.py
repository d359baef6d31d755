import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

from chromarank.errors import InputError
from chromarank.imaging.linear import checked, convolution, downsampling, masking, upsampled
from chromarank.imaging.observation import as_picture


@settings(derandomize=True, deadline=None, database=None, max_examples=30)
@given(st.integers(1, 12), st.integers(1, 12), st.sampled_from([(), (3,), (5,)]), st.integers(1, 5))
def test_each_operator_has_its_transpose_and_reduction_keeps_a_constant(height, width, bands, factor):
    random, shape = np.random.RandomState(0), (height, width, *bands)
    x, reduction = random.standard_normal(shape), downsampling(factor, shape)
    for forward, adjoint in (reduction, masking(x > 0), convolution(random.rand(4, 3), shape)):
        y = random.standard_normal(forward(x).shape)
        assert np.vdot(forward(x), y) == pytest.approx(np.vdot(x, adjoint(y)))
    np.testing.assert_allclose(upsampled(reduction.forward(np.ones(shape)), factor, shape), np.ones(shape))


def test_enlarging_is_pillows_away_from_the_edges(grey_image):
    expected = np.asarray(Image.fromarray(grey_image.astype(np.float32)).resize((192, 192), Image.Resampling.BICUBIC))
    np.testing.assert_allclose(upsampled(grey_image, 3, (192, 192))[6:-6, 6:-6], expected[6:-6, 6:-6], atol=1e-3)


@pytest.mark.parametrize(
    ("pair", "cause"),
    [
        ((lambda x: np.roll(x, 1, 0), lambda y: np.roll(y, 1, 0)), "not the transpose"),
        ((lambda x: x, lambda y: 1.01 * y), "not the transpose"),
        ((np.abs, np.abs), "not linear"),
        ((np.zeros_like, np.zeros_like), "zero"),
        ((lambda x: x[::2], np.copy), r"shape \(20, 40\)"),
        ((np.copy, np.ravel), "H x W"),
        ((np.copy, lambda y: None), "adjoint must return"),
        (np.copy, "pair of functions"),
    ],
)
def test_a_wrong_operator_is_refused(pair, cause):
    with pytest.raises(InputError, match=cause):
        checked(pair, np.zeros((40, 40)))


def test_an_operator_may_work_in_place_and_in_single_precision():
    def third(values):
        values /= 3
        return values.astype(np.float32)

    ones = np.ones((40, 40))
    np.testing.assert_allclose(checked([third, third], ones).forward(ones) * 3, ones, rtol=1e-6)


def test_a_reduced_image_is_shown_at_its_own_brightness_up_to_an_odd_edge():
    reduction = downsampling(2, (9, 11))
    np.testing.assert_allclose(as_picture(reduction.forward(np.full((9, 11), 80.0)), reduction), np.full((9, 11), 80))
