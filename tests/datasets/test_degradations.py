import numpy as np
import pytest
from numpy.random import RandomState
from PIL import Image
from scipy.ndimage import convolve

from chromarank.catalogue.degradations import Degradation
from chromarank.catalogue.library import Library
from chromarank.datasets import degradations
from chromarank.errors import InputError, NotApplicableError
from chromarank.imaging.picture import Picture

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


def test_noise_on_the_known_samples_leaves_the_draw_of_the_mask_alone():
    seen = degradations.missing(PICTURE, RandomState(1), rate=0.4, sigma=10)
    np.testing.assert_array_equal(seen.mask, RandomState(1).random_sample(CLEAN.shape) >= 0.4)
    assert ((seen.image - CLEAN)[seen.mask].std(), seen.image[~seen.mask].any()) == (pytest.approx(10, rel=0.02), False)


def test_poisson_counts_are_whole_and_have_their_mean_as_their_variance():
    counts, means = degradations.poisson(PICTURE, RandomState(1), peak=20).image * 20 / 255, CLEAN * 20 / 255
    np.testing.assert_allclose(counts, counts.round(), atol=1e-9)
    assert (np.mean(counts - means), np.mean((counts - means) ** 2 / means)) == pytest.approx((0, 1), abs=0.03)


@pytest.mark.parametrize("pattern", ["RGGB", "BGGR", "grbg", "GBRG"])
def test_a_mosaic_spells_its_pattern(pattern):
    seen = degradations.bayer(Picture("odd", CLEAN[:5, :7]), RandomState(1), pattern=pattern, sigma=0)
    assert "".join("RGB"[channel] for channel in seen.image[2:4, 4:6].argmax(axis=2).ravel()) == pattern.upper()
    assert (seen.mask.sum(axis=2) == 1).all()
    np.testing.assert_array_equal(seen.image, CLEAN[:5, :7] * seen.mask)


@pytest.mark.parametrize("factor", [2, 3])
def test_downsampling_is_pillows_away_from_the_edges(factor):
    small = degradations.downsample(PICTURE, RandomState(1), factor=factor, sigma=0).image
    plane = Image.fromarray(CLEAN[..., 1].astype(np.float32))
    expected = np.asarray(plane.resize((150 // factor, 120 // factor), Image.Resampling.BICUBIC))
    np.testing.assert_allclose(small[2:-2, 2:-2, 1], expected[2:-2, 2:-2], atol=1e-3)


@pytest.mark.parametrize(
    ("name", "parameters"),
    [
        ("gaussian", {"sigma": [5] * 3}),
        ("gaussian", {"sigma": list(range(8))}),
        ("poisson", {"peak": 9}),
        ("salt_pepper", {"density": 0.1}),
        ("mixed", {"sigma": 5, "impulse": 0.1}),
        ("missing", {"rate": 0.3, "sigma": 5}),
        ("blur", {"kernel": "motion", "sigma": 5}),
        ("downsample", {"factor": 4, "sigma": 5}),
    ],
)
def test_eight_bands_are_degraded(name, parameters):
    cube = RandomState(0).uniform(0, 255, (13, 10, 8))
    seen = getattr(degradations, name)(Picture("cube", cube), RandomState(1), **parameters)
    assert (seen.picture.shape, seen.sigma.shape) == (cube.shape, (8,))
    assert (seen.picture != cube).any(axis=(0, 1))[1:].all()


@pytest.mark.parametrize("shape", [(3, 5), (4, 2)])
def test_blur_is_a_periodic_convolution_even_with_a_lopsided_kernel(tmp_path, shape):
    np.savetxt(tmp_path / "k.txt", RandomState(2).random_sample(shape))
    seen = degradations.blur(PICTURE, RandomState(1), kernel=str(tmp_path / "k.txt"), sigma=0)
    np.testing.assert_allclose(seen.image, convolve(CLEAN, seen.kernel[..., None], mode="wrap"))


def test_an_input_is_rounded_after_its_noise_or_down_before_it():
    def blurred(picture, **options):
        return degradations.blur(picture, RandomState(1), kernel="average", **options).image

    plain, noisy, flat = blurred(PICTURE, sigma=0), blurred(PICTURE, sigma=90), Picture("flat", CLEAN * 0 + 101)
    np.testing.assert_array_equal(blurred(PICTURE, sigma=90, rounding="uint8"), noisy.round().clip(0, 255))
    np.testing.assert_allclose(blurred(PICTURE, sigma=90, rounding="floor_before_noise"), noisy - plain % 1, atol=1e-9)
    np.testing.assert_array_equal(blurred(flat, sigma=0, rounding="floor_before_noise"), flat.clean)


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("gaussian", {"sigma": -1}, "sigma must be a number of 0 or more"),
        ("gaussian", {"sigma": float("nan")}, "sigma must be a number"),
        ("gaussian", {"sigma": "high"}, "'high'"),
        ("gaussian", {"sigma": [1, 2]}, "one number or three"),
        ("salt_pepper", {"density": 10}, "from 0 to 1"),
        ("missing", {"rate": 1}, "below 1"),
        ("poisson", {"peak": 0}, "above 0"),
        ("bayer", {"pattern": "RGBG", "sigma": 0}, "one of RGGB"),
        ("downsample", {"factor": 1.5, "sigma": 0}, "whole number"),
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


def test_the_reference_of_a_reduction_is_cut_to_a_multiple_of_its_factor():
    picture = Picture("ramp", np.arange(50.0 * 47 * 3).reshape(50, 47, 3))
    reduction = Degradation.named("downsample", Library(), {"factor": 3})
    assert np.array_equal(reduction.reference(picture).clean, picture.clean[:48, :45])
    assert reduction(reduction.reference(picture), 0).image.shape == (16, 15, 3)
    assert Degradation.named("gaussian", Library()).reference(picture).clean is picture.clean
