"""The methods on the group engine: against the authors' programs, against their reference, and at the edges."""

import numpy as np
import pytest
import skimage.data
from PIL import Image
from scipy import ndimage

import chromarank
from chromarank.kernels.impulses import acwmf
from chromarank.methods import mcwsnm
from chromarank.methods.baselines.mswnnm import _reduced
from chromarank.patches.rules import Closed, shrink_matrices

BOX = np.ones((9, 9)) / 81
DENOISERS = ["wnnm", "wtnn", "wtnn_exact", "mcwsnm", "mcwnnm", "wtstp", "wsnm", "saist"]
DEBLURRERS = ["qwnnm", "qwnnm_released", "lrtv", "mswnnm"]


def restore(image, method, **options):
    return chromarank.restore(image, method, data_range=255, **options)


def psnr(a, b):
    return 10 * np.log10(255**2 / max(np.mean((a - b) ** 2), 1e-30))


def degrade(clean, method):
    """The input and what is known of it, for the kind of degradation that the method undoes."""
    random = np.random.RandomState(0)
    if method == "pnp_wtnn":
        mask = random.random_sample(clean.shape) > 0.4
        return clean * mask, {"mask": mask}
    noise = 25 * random.standard_normal(clean.shape)
    if method in DEBLURRERS:
        return ndimage.uniform_filter(clean, 9, mode="wrap", axes=(0, 1)) + noise, {"sigma": 25, "kernel": BOX}
    return clean + noise, {"sigma": 25}


@pytest.mark.parametrize(("backend", "least"), [("fast", 55), ("reference", 100)])
@pytest.mark.parametrize(
    ("method", "file"),
    [("wnnm", "wnnm_camera"), ("mcwnnm", "mcwnnm_astronaut"), ("mcwsnm_released", "mcwsnm_astronaut")],
)
def test_agreement_with_the_authors_programs(shared, add_noise, method, file, backend, least):
    if method == "wnnm":
        clean, sigma, seed = skimage.data.camera()[90:154, 200:272], 20, 11
    else:
        clean, sigma, seed = skimage.data.astronaut()[80:144, 180:252], (40, 20, 30), 12
    result = restore(add_noise(clean, sigma, seed).astype(np.float32), method, sigma=sigma, backend=backend)
    assert psnr(result, np.load(shared / "reference" / f"{file}.npy")) > least


@pytest.mark.parametrize("method", [*DENOISERS, *DEBLURRERS, "pnp_wtnn"])
def test_the_back_ends_agree(colour_image, method):
    image, known = degrade(colour_image[20:37, 20:41], method)
    fast, plain = (restore(image, method, **known, iterations=2, backend=name) for name in ("fast", "reference"))
    assert psnr(fast, plain) > 60
    assert psnr(fast, image) < 40


@pytest.mark.parametrize("method", [*DENOISERS, *DEBLURRERS, "pnp_wtnn"])
def test_it_restores_and_threads_change_no_bit(colour_image, method):
    image, known = degrade(colour_image, method)
    one, three = (restore(image, method, **known, iterations=3, threads=threads) for threads in (1, 3))
    np.testing.assert_array_equal(one, three)
    assert psnr(one, colour_image) > psnr(image, colour_image) + 4


@pytest.mark.parametrize("method", [*DENOISERS, *DEBLURRERS])
@pytest.mark.parametrize("value", [0.0, 200.0])
def test_a_constant_strip_stays_as_it_is(method, value):
    image = np.full((10, 61, 3), value)
    known = degrade(image, method)[1]
    np.testing.assert_allclose(restore(image, method, **known), image, atol=value * 0.01 + 1e-6)


@pytest.mark.parametrize("method", [*DENOISERS, *DEBLURRERS])
def test_an_image_smaller_than_the_patch_is_refused_with_the_size_that_works(method):
    image, known = degrade(np.zeros((4, 30, 3)), method)
    with pytest.raises(ValueError, match=r"at least \d+ x \d+"):
        restore(image, method, **known)


@pytest.mark.parametrize("method", DENOISERS)
def test_no_noise_leaves_the_image_alone(colour_image, method):
    np.testing.assert_allclose(restore(colour_image, method, sigma=0), colour_image, atol=1e-9)


def test_a_step_beyond_the_patch_is_refused(grey_image):
    with pytest.raises(ValueError, match="step of 9"):
        restore(grey_image, "wnnm", sigma=10, step=9)


def test_the_rescaled_mcwsnm_is_the_released_one_at_its_setting_and_works_elsewhere(colour_image, add_noise):
    def both(sigma):
        return [restore(add_noise(colour_image, sigma), name, sigma=sigma) for name in ("mcwsnm", "mcwsnm_released")]

    assert psnr(*both((40, 20, 30))) > 100
    with pytest.warns(UserWarning, match="only near"):
        rescaled, released = both((50, 55, 60))
    assert psnr(rescaled, colour_image) > psnr(released, colour_image) + 6


@pytest.mark.parametrize("backend", ["fast", "reference"])
def test_a_group_without_noise_becomes_its_mean_only_in_the_released_mcwsnm(backend):
    """With `noise_factor` 0 every level of the second pass is 0. The image holds one group, of its two patches."""
    image = 100 + 80 * np.random.RandomState(0).standard_normal((6, 7, 3))
    known = {"sigma": (40, 20, 30), "noise_factor": 0, "feedback": 1, "iterations": 2, "backend": backend}
    mean = (image[:, :6] + image[:, 1:]) / 2
    expected = np.hstack([mean[:, :1], (mean[:, 1:] + mean[:, :5]) / 2, mean[:, 5:]])
    np.testing.assert_allclose(restore(image, "mcwsnm_released", **known), expected, atol=1e-3)
    np.testing.assert_allclose(restore(image, "mcwsnm", **known), image, atol=2)


def test_mcwnnms_routine_for_photographs_agrees_between_the_back_ends(colour_image, add_noise):
    noisy, known = add_noise(colour_image[:23, :26], 5), {"sigma": (5, 4, 6), "degradation": "real"}
    fast, plain = (restore(noisy, "mcwnnm_released", **known, backend=name) for name in ("fast", "reference"))
    once = restore(noisy, "mcwnnm_released", **known, rounds=1)
    assert psnr(fast, plain) > 60 > psnr(fast, once)
    np.testing.assert_allclose(once, restore(noisy, "mcwnnm", **known, iterations=1), atol=1e-3)


def test_the_admm_residuals_fall(colour_image, add_noise):
    sigma = np.array([40.0, 20, 30])
    settings = {"patch_size": 6, "members": 70, "radius": 20, "p": 0.999, "c": 8**0.5, "rescaled": False}
    curves = mcwsnm.residuals(
        add_noise(colour_image, sigma), sigma=sigma, rho=3, rho_growth=1.2, admm_iterations=40, **settings
    )
    assert len(curves) == 3
    assert all(curve[-1] < 0.01 * curve[0] for curve in curves.values())


def test_the_released_qwnnm_stack_is_a_real_svd_at_half_the_strength():
    """The authors' code stacks the complex adjoint's four blocks. Shrinking that is shrinking the real channels."""
    red, green, blue = np.random.RandomState(0).standard_normal((3, 1, 6, 9)) * 10
    a, b, strength = 1j * red, green + 1j * blue, np.array([700.0])
    new_a, new_b, _, _ = np.split(shrink_matrices(np.hstack([a, b, -b.conj(), a.conj()]), Closed(strength)), 4, axis=1)
    real = shrink_matrices(np.hstack([red, green, blue]), Closed(strength / 2))
    np.testing.assert_allclose(np.hstack([new_a.imag, new_b.real, new_b.imag]), real, atol=1e-10)
    assert 0 < np.linalg.matrix_rank(real[0]) < 9


def test_the_printed_qwnnm_warns_and_without_shrinkage_inverts_the_blur(colour_image):
    kernel = np.array([[0, 0.1, 0], [0.1, 0.6, 0.1], [0, 0.1, 0]])
    blurred = ndimage.convolve(colour_image, kernel[..., None], mode="wrap")
    with pytest.warns(UserWarning, match="as printed"):
        assert psnr(restore(blurred, "qwnnm_printed", kernel=kernel, sigma=0, c=0), colour_image) > 70


def test_acwmf_against_the_published_filter():
    """The two values come from the filter in Cai, Chan and Nikolova's two-phase code, run in GNU Octave."""
    clean, random = skimage.data.camera()[100:228, 200:328].astype(float), np.random.RandomState(6)
    struck = np.where(random.random_sample(clean.shape) < 0.2, random.randint(0, 256, clean.shape), clean)
    filtered = acwmf(struck)
    assert np.count_nonzero(filtered != struck) == 3004
    assert psnr(filtered, clean) == pytest.approx(26.80058846, abs=1e-6)


def test_wtstp_gives_back_stripes_that_acwmf_takes_for_impulses(add_noise):
    random = np.random.RandomState(0)
    clean = 128 + 70 * np.sin(np.add.outer(0.5 * np.arange(64), 1.9 * np.arange(64)))
    image = np.where(random.random_sample(clean.shape) < 0.2, random.uniform(0, 255, clean.shape), add_noise(clean, 10))
    assert psnr(restore(image, "wtstp", sigma=10, degradation="mixed"), clean) > psnr(acwmf(image), clean) + 8


def test_the_reduction_is_pillows_away_from_the_edges(grey_image):
    expected = np.asarray(Image.fromarray(grey_image.astype(np.float32)).resize((48, 48), Image.Resampling.BICUBIC))
    np.testing.assert_allclose(_reduced(grey_image)[2:-2, 2:-2], expected[2:-2, 2:-2], atol=1e-3)
