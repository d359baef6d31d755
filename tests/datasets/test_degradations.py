import numpy as np
import pytest
from numpy.random import RandomState
from scipy.ndimage import convolve

from chromarank.core.errors import InputError, NotApplicableError
from chromarank.datasets import degradations
from chromarank.datasets.entries import Picture

CLEAN = RandomState(0).uniform(10, 200, (120, 150, 3))
PICTURE = Picture("texture", CLEAN)


def test_gaussian_noise_has_each_channels_level_and_is_clipped_only_on_request():
    seen = degradations.gaussian(PICTURE, RandomState(1), sigma=[40, 20, 30])
    np.testing.assert_allclose((seen.image - CLEAN).std(axis=(0, 1)), (40, 20, 30), rtol=0.02)
    assert (seen.sigma.tolist(), seen.image.min() < 0) == ([40, 20, 30], True)
    clipped = degradations.gaussian(PICTURE, RandomState(1), sigma=[40, 20, 30], clip=True)
    np.testing.assert_array_equal(clipped.image, seen.image.clip(0, 255))


def test_salt_is_the_images_own_maximum_and_hits_samples_independently():
    image = degradations.salt_pepper(PICTURE, RandomState(1), density=0.2).image
    shares = np.mean(image == 0), np.mean(image == CLEAN.max()), np.mean((image == CLEAN).all(axis=2))
    assert shares == pytest.approx((0.1, 0.1, 0.8**3), abs=0.01)


def test_impulses_are_uniform_and_replace_the_noisy_sample():
    image = degradations.mixed(Picture("far", CLEAN * 0 + 1000), RandomState(1), sigma=10, impulse=0.3).image
    impulses, rest = image[image <= 255], image[image > 255]
    found = impulses.size / image.size, impulses.mean(), impulses.std(), rest.std()
    assert found == pytest.approx((0.3, 127.5, 255 / 12**0.5, 10), rel=0.02)


def test_missing_samples_are_zero_and_masked():
    seen = degradations.missing(PICTURE, RandomState(1), rate=0.4)
    assert seen.mask.mean() == pytest.approx(0.6, abs=0.01)
    np.testing.assert_array_equal(seen.image, CLEAN * seen.mask)


@pytest.mark.parametrize("shape", [(3, 5), (4, 2)])
def test_blur_is_a_periodic_convolution_even_with_a_lopsided_kernel(tmp_path, shape):
    np.savetxt(tmp_path / "k.txt", RandomState(2).random_sample(shape))
    seen = degradations.blur(PICTURE, RandomState(1), kernel=str(tmp_path / "k.txt"), sigma=0)
    np.testing.assert_allclose(seen.image, convolve(CLEAN, seen.kernel[..., None], mode="wrap"))


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("gaussian", {"sigma": -1}, "sigma must be a number of 0 or more"),
        ("gaussian", {"sigma": float("nan")}, "sigma must be a number"),
        ("gaussian", {"sigma": "high"}, "'high'"),
        ("gaussian", {"sigma": [1, 2]}, "one number or three"),
        ("salt_pepper", {"density": 10}, "from 0 to 1"),
        ("missing", {"rate": 1}, "below 1"),
        ("blur", {"kernel": "disk", "sigma": 1}, "gaussian, motion, average"),
    ],
)
def test_bad_parameters_are_named(name, parameters, cause):
    with pytest.raises(InputError, match=cause):
        getattr(degradations, name)(PICTURE, RandomState(1), **parameters)


def test_a_degradation_that_does_not_suit_the_picture_says_why():
    with pytest.raises(NotApplicableError, match="degradation=real"):
        degradations.gaussian(Picture("photo", None, CLEAN), RandomState(1), sigma=5)
    with pytest.raises(NotApplicableError, match="noisy photograph"):
        degradations.real(PICTURE, RandomState(1), estimator="auto")
    with pytest.raises(NotApplicableError, match="grey"):
        degradations.gaussian(Picture("grey", CLEAN[..., 0]), RandomState(1), sigma=[1, 2, 3])
