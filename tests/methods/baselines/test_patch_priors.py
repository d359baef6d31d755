"""EPLL, PGPD, PBNO, GID and NCSR: what all of them must do, and the part that is each one's own."""

import numpy as np
import pytest
import scipy.cluster.vq
import scipy.io
import scipy.stats
import skimage.data
from numpy.lib.stride_tricks import sliding_window_view
from PIL import Image

import chromarank
from chromarank.kernels.baselines.clusters import k_means
from chromarank.kernels.baselines.epll import Shortlist
from chromarank.kernels.baselines.ncsr import Coder
from chromarank.kernels.baselines.patch_rows import Patches
from chromarank.methods.baselines.epll import epll
from chromarank.methods.baselines.epll_training import draw_patches, fit_mixture
from chromarank.methods.baselines.pbno import _steering_matrices, steering_kernels
from chromarank.methods.baselines.pgpd import pgpd
from chromarank.methods.proximal.matching import match, match_everywhere
from chromarank.patches.mixtures import Gaussians, pair_products
from chromarank.runtime.execution import execution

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


@pytest.mark.parametrize(("size", "components", "agreement"), [(4, 1, 1), (25, 7, 1), (64, 60, 0.97)])
def test_the_shortlist_finds_the_likeliest_component(size, components, agreement):
    random = np.random.RandomState(0)
    factors = 30 * random.randn(components, size, size) / np.arange(1, size + 1)[:, None] / np.sqrt(size)
    covariances, weights = factors @ factors.mT + np.eye(size), random.dirichlet(np.ones(components))
    points = np.einsum("nij,nj->ni", factors[random.randint(components, size=301)], random.randn(301, size))
    points += random.randn(301, size)
    densities = [scipy.stats.multivariate_normal(cov=covariance).logpdf(points) for covariance in covariances]
    shortlist = Shortlist(covariances, np.linalg.inv(np.linalg.cholesky(covariances)).mT, weights, 1)
    labels = shortlist.likeliest(points.astype(np.float32))
    assert np.mean(labels == np.argmax(densities + np.log(weights)[:, None], axis=0)) >= agreement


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


def test_k_means_takes_scipys_steps():
    points = np.random.RandomState(0).randn(9001, 7).astype(np.float32)
    centres, labels = k_means(points, points[:13], 3)
    expected = scipy.cluster.vq.kmeans2(points.astype(float), points[:13].astype(float), 3, minit="matrix")[0]
    np.testing.assert_allclose(centres, expected, atol=1e-5)
    np.testing.assert_array_equal(labels, scipy.cluster.vq.vq(points, expected)[0])


@pytest.mark.parametrize("side", [2, 6, 9])
def test_ncsr_shrinks_each_code_towards_its_neighbours(side):
    random = np.random.RandomState(0)
    image, bases = 50 * random.rand(14, 12), np.linalg.qr(random.randn(3, side**2, side**2)).Q.astype(np.float32)
    corners = Patches(image, side).corners
    groups = np.column_stack([corners, random.choice(corners, (len(corners), 4))]).astype(np.int32)
    weights, labels = random.dirichlet(np.ones(5), len(groups)), random.randint(3, size=len(groups))
    total, counts = np.zeros((2, *image.shape))
    for group, weight, basis in zip(groups, weights, bases[labels], strict=True):
        places = [np.s_[row : row + side, column : column + side] for row, column in np.transpose(divmod(group, 12))]
        codes = np.array([image[place].ravel() for place in places]) @ basis
        gaps = codes - weight @ codes
        threshold = 0.6 * np.sqrt(2) * 64 / np.sqrt(np.maximum(np.mean(gaps**2, axis=0) - 64, 1e-20))
        total[places[0]] += (basis @ (codes[0] - gaps[0].clip(-threshold, threshold))).reshape(side, side)
        counts[places[0]] += 1
    coder = Coder(groups, weights.astype(np.float32), labels, list(bases))
    np.testing.assert_allclose(coder.shrink(image, side, 8, 0.6), total / counts, atol=1e-3)


def test_matching_in_bands_is_matching_at_once():
    image, settings = np.random.RandomState(0).rand(140, 9), {"side": 3, "radius": 4, "count": 5}
    np.testing.assert_equal(match_everywhere(image, **settings), match(image, np.arange(138), np.arange(7), **settings))


def test_steering_kernels_are_gaussians_of_each_neighbours_own_shape():
    image = 255 * np.random.RandomState(0).rand(4, 19)
    shapes = np.pad(_steering_matrices(image), [(0, 0), (5, 5), (5, 5)], "symmetric")
    (dd, da, aa), (down, across) = sliding_window_view(shapes, (11, 11), axis=(1, 2)), np.mgrid[-5:6, -5:6]
    expected = np.exp(-(dd * down**2 + 2 * da * down * across + aa * across**2) / (2 * 1.4**2)).reshape(-1, 121)
    np.testing.assert_allclose(steering_kernels(image), expected / expected.sum(axis=1, keepdims=True), atol=1e-6)


def test_steering_kernels_follow_an_edge(add_noise):
    rows, columns = np.indices((31, 31))
    kernel = steering_kernels(add_noise(100 * np.tanh((rows - columns) / 3), 1))[15 * 31 + 15].reshape(11, 11)
    assert np.trace(kernel) > 0.9
    assert kernel.sum() == pytest.approx(1)
