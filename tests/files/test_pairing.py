import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from chromarank.errors import InputError
from chromarank.files.pairing import pair


@pytest.mark.parametrize(
    ("pairs", "strangers"),
    [
        ({"0801x2_SwinIR": "0801", "0802": "0802"}, ["10801", "0803x2"]),
        ({"0001_NOISY_SRGB_010": "0001_GT_SRGB_010", "0001_NOISY_SRGB_011": "0001_GT_SRGB_011"}, []),
        ({"1x2": "1", "2x2": "2", "3x2": "3"}, []),
        ({"a_net": "a", "a_b_net": "a_b"}, ["ab_net"]),
        ({"out-LENA": "Lena", "babyx4": "babyx4", "bird_LR": "bird_GT"}, ["Helena"]),
        ({"babyx2_SwinIR": "baby", "foxx2": "fox", "box2x2": "box2", "box3x2": "box3"}, []),
        ({"noisy": "clean"}, ["other"]),
    ],
)
def test_a_name_belongs_to_the_picture_that_it_contains(pairs, strangers):
    assert pair([*pairs, *strangers], pairs.values()) == pairs


def test_a_name_that_fits_two_pictures_equally_is_refused():
    with pytest.raises(InputError, match="1x2 may belong to 1 or to 2"):
        pair(["1x2"], ["1", "2"])


@settings(max_examples=50, derandomize=True, deadline=None)
@given(
    st.sets(st.from_regex(r"(img_)?[0-9]{1,2}(_[0-9])?", fullmatch=True), min_size=2, max_size=9),
    st.sampled_from(["{}", "{}x2", "{}_SwinIR", "net3_{}", "{}_sigma25_x4"]),
)
def test_whatever_a_program_adds_to_every_name_is_seen_through(pictures, pattern):
    expected = {pattern.format(picture): picture for picture in pictures}
    assert pair(expected, pictures) == expected
