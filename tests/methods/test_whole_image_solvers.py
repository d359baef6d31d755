"""TVLT, its four baselines and SV-TV."""

import numpy as np
import pytest
import scipy.ndimage
import scipy.optimize
from numpy.random import RandomState

import chromarank
from chromarank.datasets.degradations import salt_pepper
from chromarank.datasets.manifest import listed
from chromarank.imaging.picture import Picture


def restore(image, method, **arguments):
    return chromarank.restore(image, method, data_range=255, **arguments)


def psnr(clean, image):
    return chromarank.score(clean, image, "psnr", data_range=255)


def with_impulses(clean, density=0.1):
    return salt_pepper(Picture("", clean), RandomState(0), density=density).image


@pytest.mark.parametrize("method", ["trpca", "ialm", "wsnn"])
@pytest.mark.parametrize("shape", [(60, 70, 3), (70, 60)])
def test_a_planted_low_rank_image_is_recovered_exactly(method, shape):
    random = RandomState(1)
    clean = random.uniform(4, 10, (shape[0], 2)) @ random.uniform(4, 10, (2, shape[1]))
    clean = clean[..., None] * (1, 0.8, 0.5) if len(shape) == 3 else clean
    assert psnr(clean, restore(with_impulses(clean, 0.05), method)) > 60


@pytest.mark.parametrize("channels", [slice(None), 1], ids=["colour", "grey"])
def test_tvlt_beats_the_low_rank_prior_alone(colour_image, channels):
    clean = colour_image[..., channels]
    noisy = with_impulses(clean)
    assert psnr(clean, restore(noisy, "tvlt")) > max(psnr(clean, restore(noisy, "trpca")) + 1, 28)


def test_tvlt_does_not_collapse_beyond_the_papers_densities(colour_image):
    noisy = with_impulses(colour_image, 0.5)
    assert (
        psnr(colour_image, restore(noisy, "tvlt")) > psnr(colour_image, restore(noisy, "tvlt", reference_density=0)) + 6
    )


def test_tvlt_without_other_terms_is_the_known_shrinkage(grey_image):
    # What is left, 2 alpha |L|_* + gamma |Y - L|^2, shrinks the singular values by alpha / gamma.
    left, values, right = np.linalg.svd(grey_image)
    only = {"alpha": 0.2, "gamma": 0.5, "mu": 0, "lambda_factor": 100, "reference_side": 0, "sparse_density": 0}
    result = restore(grey_image, "tvlt", growth=1.05, iterations=300, tolerance=1e-7, backend="reference", **only)
    assert psnr((left * np.maximum(values - 255 * 0.4, 0)) @ right, result) > 60


@pytest.mark.parametrize("method", ["tvlt", "trpca", "ialm", "wsnn"])
def test_back_ends_agree_and_threads_change_nothing(colour_image, method):
    noisy = with_impulses(colour_image[:45])
    result = restore(noisy, method, threads=1)
    assert psnr(restore(noisy, method, backend="reference"), result) > 60
    np.testing.assert_array_equal(restore(noisy, method, threads=3), result)


@pytest.mark.parametrize(("method", "gain"), [("tvlt", 3), ("sstv", 2)])
@pytest.mark.parametrize("sigma", [10, 50])
def test_gaussian_noise_falls_at_any_level(colour_image, add_noise, method, gain, sigma):
    noisy = add_noise(colour_image, sigma)
    assert psnr(colour_image, restore(noisy, method, sigma=sigma)) > psnr(colour_image, noisy) + gain


@pytest.mark.parametrize("method", ["tvlt", "sstv"])
def test_sigma_zero_changes_nothing(colour_image, method):
    np.testing.assert_allclose(restore(colour_image, method, sigma=0, degradation="gaussian"), colour_image, atol=1e-6)


@pytest.mark.parametrize("method", ["tvlt", "trpca", "ialm", "wsnn", "sstv"])
@pytest.mark.parametrize("shape", [(8, 200, 3), (31, 8, 3), (17, 19, 3)])
@pytest.mark.parametrize("level", [0, 100])
def test_a_constant_image_stays_as_it_is(method, shape, level):
    np.testing.assert_allclose(restore(np.full(shape, float(level)), method), level, atol=2.5)


@pytest.mark.parametrize("method", ["tvlt", "trpca", "ialm", "wsnn"])
def test_a_line_of_pixels_is_refused(method):
    with pytest.raises(ValueError, match="at least 8 x 8"):
        restore(np.ones((1, 30)), method)


def test_sstv_reaches_the_minimum_that_a_general_solver_finds():
    observed = RandomState(0).rand(3, 4, 3)

    def cost(flat, softening=0.0):
        image = flat.reshape(observed.shape)
        misfit, spectral = np.abs(observed - image), np.diff(image, axis=2)
        huber = np.where(misfit < 0.05, misfit**2, 0.1 * misfit - 0.0025)  # the minimum over s, at lambda = 0.1
        return huber.sum() + 0.2 * sum(np.hypot(np.diff(spectral, axis=axis), softening).sum() for axis in (0, 1))

    general = scipy.optimize.minimize(cost, observed.ravel(), args=(1e-3,)).x
    assert cost(general) - 0.01 < cost(restore(observed * 255, "sstv", iterations=1500) / 255) <= cost(general)


@pytest.mark.parametrize(("side", "factor"), [(10, 2), (40, 1)])
def test_the_scaled_svtvs_weight_grows_with_a_larger_image(colour_image, side, factor):
    image, known = colour_image[:16, :25], {"kernel": [[1.0]], "sigma": 25}
    expected = restore(image, "svtv", **known, alpha=0.16 * factor)
    np.testing.assert_allclose(restore(image, "svtv_scaled", **known, reference_side=side), expected, atol=1e-3)


def test_svtv_undoes_a_lopsided_blur(colour_image, add_noise):
    kernel = np.array([[4, 2, 1, 0], [0, 0, 1, 2]]) / 10
    blurred = add_noise(scipy.ndimage.convolve(colour_image, kernel[..., None], mode="wrap"), 3)
    result = restore(blurred, "svtv", kernel=kernel, sigma=3)
    assert psnr(colour_image, result) > psnr(colour_image, blurred) + 6
    assert psnr(restore(blurred, "svtv", kernel=kernel, sigma=3, backend="reference"), result) > 60


@pytest.mark.parametrize(("colour", "weight"), [((1, 1, 1), 0.016), ((1, 0, -1), 0.16), ((1, -2, 1), 0.16)])
def test_svtv_lowers_a_stripe_by_the_weight_of_its_direction(colour, weight):
    direction, stripe = (
        255 * np.array(colour) / np.linalg.norm(colour),
        np.repeat([[0.25] * 4 + [-0.25] * 4], 4, axis=0),
    )
    result = restore(stripe[..., None] * direction, "svtv", kernel=[[1.0]], sigma=25, beta=1, iterations=300)
    np.testing.assert_allclose(result, (stripe - np.sign(stripe) * 2 * weight / 4)[..., None] * direction, atol=0.01)


@pytest.mark.parametrize(
    ("method", "printed", "tolerance"), [("ialm", 24.70, 0.15), ("tvlt", 29.84, 1), ("tvlt_isotropic", 29.84, 0.2)]
)
def test_a_cell_of_the_papers_table(real_data, method, printed, tolerance):
    clean = listed(collection="bsd8")[1].load().clean
    result = restore(with_impulses(clean, 0.2), method).clip(0, 255)
    assert chromarank.score(clean, result, "psnr_channel_mean", data_range=255) == pytest.approx(printed, abs=tolerance)
