"""Our BM3D against its plain back end, the authors' package and the published tables."""

import numpy as np
import pytest
import scipy.ndimage
from PIL import Image

import chromarank
from chromarank.methods.baselines.bm3d import coefficient_covariances
from chromarank.patches.collaborative import Stage
from chromarank.patches.transforms import transform_matrix

LOPSIDED = np.array([[0, 1, 3, 0], [1, 4, 2, 1]]) / 12


def restore(image, method, **arguments):
    return chromarank.restore(image, method, data_range=255, **{"threads": 1, **arguments})


def psnr(clean, image):
    return 10 * np.log10(255**2 / max(np.mean((clean - image) ** 2), 1e-30))


def test_the_wavelet_is_the_authors():
    matrix = transform_matrix("bior1.5", 8)  # against the matrix that their MATLAB program spells out
    np.testing.assert_allclose(matrix[1, :2], [0.219417649252501, 0.449283757993216])
    np.testing.assert_allclose(matrix[2, [0, 1, 4]], [0.569359398342846, 0.402347308162278, -0.083506045090284])


def test_coefficient_covariances_match_the_filter_written_as_a_matrix():
    shape, stage = (16, 18), Stage(4, 2, 4, 1.0, 3, 0.0, "bior1.5")
    impulses = np.eye(16 * 18).reshape(-1, *shape)
    responses = scipy.ndimage.convolve(impulses, LOPSIDED[None], mode="wrap")
    first, second = (
        stage.analysis @ responses[:, r : r + 4, c : c + 4] @ stage.analysis.T for r, c in [(5, 2), (4, 4)]
    )
    covariances = coefficient_covariances(abs(np.fft.rfft2(LOPSIDED, shape)) ** 2, shape, stage)
    np.testing.assert_allclose(covariances[6 + 1, 6 - 2], np.sum(first * second, axis=0), atol=1e-12)


@pytest.mark.parametrize(
    ("method", "arguments"),
    [
        ("cbm3d", {"sigma": [40, 20, 30]}),
        ("cbm3d", {"sigma": 60}),
        ("cbm3d", {"sigma": 20, "hard_max_distance": 0, "wiener_max_distance": 0}),  # groups of one block
        ("bm3d", {"sigma": 10, "kernel": LOPSIDED}),
    ],
)
def test_the_back_ends_agree(colour_image, add_noise, method, arguments):
    noisy = add_noise(colour_image[:33, :38], arguments["sigma"])
    assert psnr(restore(noisy, method, **arguments), restore(noisy, method, backend="reference", **arguments)) > 55


def test_threads_do_not_change_a_bit(colour_image, add_noise):
    noisy = add_noise(np.tile(colour_image, (3, 5, 1)), 25)  # six tiles
    np.testing.assert_array_equal(restore(noisy, "cbm3d", sigma=25), restore(noisy, "cbm3d", sigma=25, threads=3))


def test_deblurring_centres_a_lopsided_kernel(grey_image, add_noise):
    blurred = add_noise(scipy.ndimage.convolve(grey_image, LOPSIDED, mode="wrap"), 1)
    assert psnr(grey_image, restore(blurred, "bm3d", sigma=1, kernel=LOPSIDED)) > psnr(grey_image, blurred) + 10


@pytest.mark.parametrize("sigma", [0, 25])
@pytest.mark.parametrize("value", [0.0, 200.0])
def test_deblurring_keeps_a_constant_image(value, sigma):
    restored = restore(np.full((18, 27), value), "bm3d", sigma=sigma, kernel=np.ones((9, 9)) / 81)
    np.testing.assert_allclose(restored, value, atol=0.05)


def test_inpainting_keeps_the_known_samples_and_improves_on_its_start(colour_image):
    mask = np.random.RandomState(0).random_sample(colour_image.shape) > 0.4
    start, filled = (restore(colour_image * mask, "pnp_cbm3d", mask=mask, iterations=count) for count in (1, 15))
    np.testing.assert_array_equal(filled[mask], colour_image[mask])
    assert psnr(colour_image, filled) > psnr(colour_image, start) + 4


@pytest.mark.parametrize(
    ("parameters", "message"),
    [({"hard_step": 9}, "gaps"), ({"hard_patch_size": 6}, "power of two"), ({"hard_transform": "db2"}, "bior1.5")],
)
def test_impossible_settings_are_named(grey_image, parameters, message):
    with pytest.raises(ValueError, match=message):
        restore(grey_image, "bm3d", sigma=20, **parameters)


@pytest.mark.parametrize(("name", "sigma", "printed"), [("Airplane", 20, 31.78), ("Mandrill", 50, 23.33)])
def test_cbm3d_meets_wtnns_table(shared, add_noise, name, sigma, printed):
    clean = np.asarray(Image.open(shared / "data" / "sidba" / f"{name}.bmp").convert("RGB"), float)
    restored = restore(add_noise(clean, sigma), "cbm3d", sigma=sigma)
    assert psnr(clean, restored.clip(0, 255)) == pytest.approx(printed, abs=0.2)


@pytest.mark.parametrize(("method", "kernel"), [("cbm3d", None), ("bm3d", LOPSIDED)])
def test_ours_scores_like_the_authors_package(colour_image, grey_image, add_noise, method, kernel):
    pytest.importorskip("bm3d", reason="needs the extra bm3d_official")
    clean = colour_image if kernel is None else grey_image[:48]
    noisy = add_noise(clean if kernel is None else scipy.ndimage.convolve(clean, kernel, mode="wrap"), 15)
    ours, theirs = (psnr(clean, restore(noisy, name, sigma=15, kernel=kernel)) for name in (method, "bm3d_official"))
    assert ours == pytest.approx(theirs, abs=0.75)  # it is a later algorithm; a kernel off centre would cost 6 dB


def test_the_authors_package_is_kept_from_dividing_by_a_constant_chroma(grey_image, add_noise):
    pytest.importorskip("bm3d", reason="needs the extra bm3d_official")
    clean = grey_image[:24, :24]
    restored = restore(np.dstack([add_noise(clean, 20)] * 3), "bm3d_official", sigma=20)
    assert psnr(clean, restored[..., 0]) > 25
