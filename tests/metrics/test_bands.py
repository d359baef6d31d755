import numpy as np
import pytest
from numpy.random import RandomState
from skimage.color import rgb2ycbcr
from skimage.metrics import peak_signal_noise_ratio, structural_similarity

from chromarank.errors import NotApplicableError


def test_scores_on_y_are_those_of_scikit_image(variants, colour_image, add_noise):
    noisy = add_noise(colour_image, 20)
    planes = [rgb2ycbcr(each / 255)[..., 0] for each in (colour_image, noisy)]
    window = {"gaussian_weights": True, "sigma": 1.5, "use_sample_covariance": False}
    assert variants["psnr_y"](colour_image, noisy) == pytest.approx(peak_signal_noise_ratio(*planes, data_range=255))
    assert variants["ssim_y"](colour_image, noisy) == pytest.approx(
        structural_similarity(*planes, data_range=255, **window)
    )


def test_a_grey_image_is_its_own_y(variants, grey_image):
    assert variants["psnr_y"](grey_image, grey_image + 16) == pytest.approx(24.05, abs=0.005)


def test_sam_is_the_mean_angle_of_the_pixels_that_have_one(variants):
    clean = np.array([[[9.0, 0, 0, 0], [1, 1, 1, 1], [0, 5, 0, 0], [1, 2, 3, 4], [0, 0, 0, 0]]])
    image = np.array([[[2.0, 2, 0, 0], [7, 0, 0, 0], [0, 0, 3, 0], [2, 4, 6, 8], [1, 2, 3, 4]]])
    assert variants["sam"](clean, image) == pytest.approx((45 + 60 + 90 + 0) / 4)


@pytest.mark.parametrize(("shape", "reason"), [((4, 4), "several bands"), ((4, 4, 3), "black")])
def test_sam_says_why_it_is_undefined(variants, shape, reason):
    with pytest.raises(NotApplicableError, match=reason):
        variants["sam"](np.ones(shape), np.zeros(shape))


@pytest.mark.parametrize("bands", [2, 4, 7])
def test_every_metric_takes_any_bands_or_says_that_it_needs_colour(variants, bands):
    plane, noise = RandomState(0).uniform(0, 200, (2, 30, 30))
    pair = plane, plane + noise / 9
    cubes = [np.dstack([each] * bands) for each in pair]
    general = {"psnr", "psnr_channel_mean", "ssim_channel_mean", "ssim_volume", "fsim_channel_mean", "ergas"}
    for name, metric in variants.items():
        if name in general | {"ergas_msiqa"}:
            assert metric(*cubes) == pytest.approx(metric(*pair)), name
        elif name != "sam":
            with pytest.raises(NotApplicableError, match=f"colour image.*{bands} bands"):
                metric(*cubes)
