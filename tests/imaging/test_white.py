import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.random import RandomState

from chromarank.errors import InputError
from chromarank.imaging.white import result_pixels, scale_of, to_pixels

PICTURE = RandomState(0).randint(0, 256, (32, 32, 3)).astype(np.uint8)
NOISE = RandomState(1).standard_normal(PICTURE.shape)


def sixteen(factor):
    return PICTURE * np.uint16(factor)


@pytest.mark.parametrize(
    ("samples", "stated", "white"),
    [
        (PICTURE, None, 255),
        (PICTURE > 9, None, 1),
        (sixteen(257), None, 65535),
        (sixteen(16), 4095, 4095),
        (sixteen(16), 65535, 65535),
        (PICTURE // 8, None, 255),
        (PICTURE // 128, 255, 255),
        (PICTURE + 200 * NOISE, 255, 255),
        (RandomState(2).poisson(PICTURE / 255) * 255.0, 255, 255),
        (np.zeros((4, 4)), 255, 255),
    ],
)
def test_a_sound_picture_raises_no_doubt(samples, stated, white):
    assert scale_of(samples, stated, "it", "key") == (white, None)


@pytest.mark.parametrize(
    ("samples", "stated", "advice"),
    [
        (sixteen(1), None, "if white is 255"),
        (sixteen(4), None, "if white is 1023"),
        (sixteen(16), None, "if white is 4095"),
        (sixteen(64), None, "if white is 16383"),
        (PICTURE / 255 + 0.1 * NOISE, 255, "if white is 1 "),
        (PICTURE * 1.0, 65535, "if white is 255"),
        (PICTURE // 128, None, "if white is 1 "),
        (PICTURE * 3.0, 255, "hardly fits"),
        (sixteen(20), 4095, "hardly fits"),
        (PICTURE / 200 - 1, 1, "black is 0"),
    ],
)
def test_an_unlikely_range_is_a_doubt_that_names_the_key(samples, stated, advice):
    doubt = scale_of(samples, stated, "it", "the_key").doubt
    assert advice in doubt
    assert "the_key" in doubt


@pytest.mark.parametrize(("samples", "stated"), [(PICTURE, 1), (sixteen(16), 255), (sixteen(16), 1023), (NOISE, None)])
def test_an_impossible_or_unknown_range_is_an_error(samples, stated):
    with pytest.raises(InputError, match="the_key"):
        scale_of(samples, stated, "it", "the_key")


@settings(max_examples=30, derandomize=True, deadline=None)
@given(st.floats(1e-3, 1e6), st.sampled_from([np.float32, np.float64]))
def test_whole_grey_levels_come_back_exactly_from_any_scale(white, dtype):
    np.testing.assert_array_equal(to_pixels((PICTURE / 255 * white).astype(dtype), white), PICTURE)


@pytest.mark.parametrize("result", [PICTURE, PICTURE * 1.0, PICTURE.astype(np.int16), sixteen(1), sixteen(257)])
def test_a_result_of_any_type_is_the_same_picture(result):
    np.testing.assert_array_equal(result_pixels(result, PICTURE + 25 * NOISE, "it"), PICTURE)


@pytest.mark.parametrize(
    "result",
    [
        PICTURE / 255,
        np.where(NOISE.max() == NOISE, 40, PICTURE / 255),
        sixteen(16),
        PICTURE * 257.0,
        PICTURE.astype(np.int32) * 16,
    ],
)
def test_a_result_on_another_scale_is_refused(result):
    with pytest.raises(InputError, match=r"scale|0-255"):
        result_pixels(result, PICTURE + 25 * NOISE, "it")


def test_a_dark_result_of_a_dark_picture_under_impulses_is_sound():
    night = PICTURE / 6
    given = np.where(NOISE > 0, 255 * RandomState(3).random_sample(NOISE.shape), night)
    np.testing.assert_array_equal(result_pixels(night, given, "it"), night)
