import math

import numpy as np
import pytest
from numpy.random import RandomState

from chromarank.errors import NotApplicableError
from chromarank.metrics.channels import reduced

TEXTURE = RandomState(0).uniform(0, 255, (33, 47, 3))


def test_equal_images_get_the_best_score(variants):
    best = {"psnr": math.inf, "ssim": 1, "fsim": 1, "erga": 0, "scie": 0, "sam": 0}
    for name, metric in variants.items():
        assert metric(TEXTURE, TEXTURE) == pytest.approx(best[name[:4]]), name


def test_psnr_of_black_against_sixteen(variants):
    assert variants["psnr"](np.zeros((4, 4)), np.full((4, 4), 16.0)) == pytest.approx(24.05, abs=0.005)


def test_walds_ergas_is_the_relative_error_in_per_cent(variants):
    clean = np.broadcast_to([50.0, 100.0, 200.0], (4, 4, 3))
    assert variants["ergas"](clean, 1.1 * clean) == pytest.approx(10)


@pytest.mark.parametrize(
    ("name", "image", "reason"),
    [
        ("ssim_channel_mean", TEXTURE[:8], "at least 11 x 11"),
        ("scielab_mean", TEXTURE[:23], "at least 24 x 24"),
        ("fsim", TEXTURE[:1], "at least 3 x 3"),
        ("scielab_mean", TEXTURE[..., 0], "colour"),
        ("fsimc", TEXTURE[..., 0], "colour"),
        ("ergas", TEXTURE * (1, 0, 1), "not positive"),
        ("fsim", np.full((33, 47), 100.0), "any feature"),
    ],
)
def test_an_undefined_score_gives_its_reason(variants, name, image, reason):
    with pytest.raises(NotApplicableError, match=reason):
        variants[name](image, image + 1)


def test_one_flat_image_still_has_an_fsim(variants):
    clean = np.kron(np.eye(2), np.full((20, 20), 200.0))
    assert 0 < variants["fsim"](clean, np.zeros_like(clean)) < 0.7


@pytest.mark.parametrize(("padding", "corner"), [("constant", 4 / 9), ("symmetric", 1)])
def test_a_side_of_640_is_reduced_by_three_with_centred_blocks(padding, corner):
    small = reduced(np.ones((640, 700)), padding)
    assert small.shape == (214, 234)
    assert small[0, 0] == pytest.approx(corner)
