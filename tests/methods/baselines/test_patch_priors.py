"""EPLL, PGPD, PBNO, GID and NCSR: what all of them must do, and the part that is each one's own."""

import numpy as np
import pytest
import scipy.io
import scipy.stats
import skimage.data
from PIL import Image

import chromarank
from chromarank.core.execution import execution
from chromarank.methods.baselines.epll import epll
from chromarank.methods.baselines.epll_training import draw_patches, fit_mixture
from chromarank.methods.baselines.pbno import steering_kernels
from chromarank.methods.baselines.pgpd import pgpd
from chromarank.methods.baselines.shared.clusters import k_means
from chromarank.methods.baselines.shared.mixtures import Gaussians, pair_products

METHODS = ["epll", "gid", "ncsr", "pbno", "pgpd"]
PGPD = {"patch_size": 6, "members": 10, "step": 3, "radius": 15, "iterations": 4}
PGPD |= {"c": 0.29, "feedback": 0.09, "noise_factor": 0.73}


def psnr(clean, image):
    return 10 * np.log10(255**2 / np.mean((clean - image) ** 2))


def with_prior(path):
    return {f"prior_{side}": path for side in (6, 7, 8, 9)}


@pytest.fixture(scope="module")
def denoise(tmp_path_factory):
    """denoise(method, image, sigma, threads), with small priors learnt from another picture."""
    with execution(1):
        draws = list(draw_patches([skimage.data.astronaut().astype(float)], [4000] * 4))
        prior = fit_mixture(draws, 8)
    path = tmp_path_factory.mktemp("prior") / "prior.mat"
    inner = prior["covariances"].reshape(-1, 8, 8, 8, 8)[:, 1:7, 1:7, 1:7, 1:7].reshape(-1, 36, 36)
    scipy.io.savemat(path, {"model": {"covs": np.moveaxis(inner, 0, 2) / 255**2}})

    def run(method, image, sigma, threads=1):
        with execution(threads):
            if method == "epll":
                return epll(image, sigma=sigma, prior=prior, penalties=[1, 4, 8, 16, 32])
            if method == "pgpd":
                return pgpd(image, sigma=sigma, **with_prior(path), **PGPD)
        return chromarank.restore(image, method, data_range=255, sigma=sigma, threads=threads)

    return run


@pytest.mark.parametrize("method", METHODS)
def test_noise_is_removed_alike_on_any_threads(denoise, grey_image, add_noise, method):
    clean = grey_image[:47, :50]
    noisy = add_noise(clean, 20)
    restored = denoise(method, noisy, 20)
    assert psnr(clean, restored) > psnr(clean, noisy) + 4
    np.testing.assert_array_equal(denoise(method, noisy, 20, threads=3), restored)


@pytest.mark.parametrize("method", [*METHODS, "bm3d", "cbm3d"])
@pytest.mark.parametrize(("sigma", "kind"), [(25, "black"), (25, "constant"), (0, "picture"), (0.02, "picture")])
def test_a_strip_with_nothing_to_remove_is_kept(denoise, grey_image, method, sigma, kind):
    image = {"black": np.zeros((8, 37)), "constant": np.full((37, 9), 200.0), "picture": grey_image[:8, :37]}[kind]
    np.testing.assert_allclose(denoise(method, image, sigma), image, atol=0.1)


@pytest.mark.parametrize(("method", "side"), [("epll", 8), ("pgpd", 6), ("ncsr", 7), ("bm3d", 8)])
def test_too_small_an_image_is_told_the_least_size(denoise, method, side):
    with pytest.raises(ValueError, match=f"at least {side} x {side}"):
        denoise(method, np.full((5, 40), 100.0), 20)


def test_log_densities_are_scipys():
    random = np.random.RandomState(0)
    factors, weights, points = random.randn(3, 5, 9), np.array([0.2, 0.3, 0.5]), random.randn(7, 5)
    densities = Gaussians(factors @ factors.mT, weights).log_densities(pair_products(points.astype(np.float32)))
    expected = [scipy.stats.multivariate_normal(cov=factor @ factor.T).logpdf(points) for factor in factors]
    np.testing.assert_allclose(densities - 2.5 * np.log(2 * np.pi), expected + np.log(weights)[:, None], atol=1e-4)


def test_training_recovers_a_planted_mixture():
    random, deviations = np.random.RandomState(0), np.array([[10, 2, 2], [2, 30, 5]])
    draws = [random.randn(20_000, 3) * deviations[1 * (random.rand(20_000) < 0.7)] for _ in range(12)]
    mixture = fit_mixture([draw.astype(np.float32) for draw in draws], 2)
    np.testing.assert_allclose(mixture["weights"], [0.3, 0.7], atol=0.02)
    np.testing.assert_allclose(np.sqrt(mixture["covariances"].diagonal(axis1=1, axis2=2)), deviations, rtol=0.05)


def test_epll_with_a_white_prior_is_a_known_linear_filter():
    # Each 2 x 2 patch of a checkerboard has no mean, and a prior as strong as the noise halves it.
    board = 10.0 * (-1) ** np.indices((6, 7)).sum(axis=0)
    prior = {"weights": np.ones(1), "covariances": 25 * np.eye(4)[None]}
    np.testing.assert_allclose(epll(100 + board, sigma=10, prior=prior, penalties=[4]), 100 + board * 0.6, atol=1e-4)


@pytest.mark.parametrize("content", [{"other": 1}, {"model": {"covs": np.ones((49, 49, 2))}}])
def test_a_wrong_prior_is_named(tmp_path, grey_image, content):
    scipy.io.savemat(tmp_path / "wrong.mat", content)
    with pytest.raises(ValueError, match=r"wrong\.mat is not"):
        pgpd(grey_image, sigma=20, **with_prior(tmp_path / "wrong.mat"), **PGPD)


def test_pgpd_with_the_authors_prior_meets_an_independent_run(real_data, add_noise):
    clean = np.asarray(Image.open(real_data / "grey12" / "House.png").convert("L"), float)
    restored = chromarank.restore(add_noise(clean, 20), "pgpd", data_range=255, sigma=20, threads=1)
    assert psnr(clean, restored) == pytest.approx(33.81, abs=0.2)  # with another draw of the noise


def test_k_means_finds_planted_clusters_and_leaves_an_empty_one_alone():
    points = np.float32([[0, 0], [0, 2], [10, 0], [10, 4]])
    centres, labels = k_means(points, np.float32([[0, 0], [1, 0], [99, 99]]), 10)
    np.testing.assert_array_equal(centres, [[0, 1], [10, 2], [99, 99]])
    np.testing.assert_array_equal(labels, [0, 0, 1, 1])


def test_steering_kernels_follow_an_edge(add_noise):
    rows, columns = np.indices((31, 31))
    kernel = steering_kernels(add_noise(100 * np.tanh((rows - columns) / 3), 1))[15 * 31 + 15].reshape(11, 11)
    assert np.trace(kernel) > 0.9
    assert kernel.sum() == pytest.approx(1)
