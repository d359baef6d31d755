"""A researcher's own ideas through `restore`: rules, bands, Poisson noise, operators and callbacks."""

import numpy as np
import pytest
from scipy import ndimage

import chromarank
from chromarank.catalogue.degradations import Degradation
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.imaging.picture import Picture
from chromarank.methods.stabilising import Anscombe
from chromarank.runtime.iterates import is_iterative, listening

LIBRARY = Library()
METHODS = [Method.named(name, LIBRARY) for name in LIBRARY.names("method") if name != "own"]
SELF_CONTAINED = [each for each in METHODS if not (each.about.requires or each.is_trained)]


def restore(image, method, **options):
    return chromarank.restore(image, method, **{"data_range": 255, "threads": 1} | options)


def psnr(image, clean):
    return 10 * np.log10(255**2 / np.mean((image - clean) ** 2))


def as_cube(image, bands):
    return image @ np.array([np.interp(np.linspace(0, 2, bands), range(3), unit) for unit in np.eye(3)])


def soft(values, sigma, shape):
    return np.maximum(values - sigma * max(shape) ** 0.5, 0)


def keeping_two(values, sigma, shape):
    values[:, 2:] = soft(values, sigma, shape)[:, 2:]
    return values


def keeping_all(values, sigma, shape):
    return values**3 / (values**2 + 4 * max(shape) * sigma**2)


@pytest.fixture
def noisy(colour_image, add_noise):
    return add_noise(colour_image[20:38, 20:42], 20)


@pytest.mark.parametrize("method", ["wnnm", "wtnn"])
@pytest.mark.parametrize("rule", [soft, keeping_two, keeping_all])
def test_a_rule_agrees_with_the_reference(noisy, method, rule):
    options = {"sigma": 20, "shrink": rule, "iterations": 2, "members": 50}
    fast, plain = (restore(noisy, method, **options, backend=name) for name in ("fast", "reference"))
    assert psnr(fast, plain) > 70
    assert psnr(fast, noisy) < 35


def test_wnnms_own_rule_written_out_gives_wnnm_on_any_scale(grey_image, add_noise):
    seen = []

    def reweighted(values, sigma, shape):
        seen.append(
            (shape, values.shape[1], sigma.shape == (len(values), 1), (np.diff(values) <= 0).all(), sigma[0, 0])
        )
        kept = np.sqrt(np.maximum(values**2 - shape[1] * sigma**2, 0))
        for _ in range(3):
            kept = np.maximum(values - np.sqrt(8 * shape[1]) * sigma**2 / (kept + 1e-16), 0)
        return kept

    image = add_noise(grey_image[:32, :32], 20)
    written = restore(image / 255, "wnnm", sigma=20 / 255, data_range=1, shrink=reweighted)
    assert psnr(255 * written, restore(image, "wnnm", sigma=20)) > 70
    assert seen[0] == ((36, 60), 36, True, True, 20)


@pytest.mark.parametrize("backend", ["fast", "reference"])
@pytest.mark.parametrize(
    ("rule", "cause"),
    [
        (lambda values, sigma, shape: values * np.nan, "NaN"),
        (lambda values, sigma, shape: values[:, :2], "returned the shape"),
        (lambda values, sigma, shape: None, "returned NoneType"),
        (lambda values: values, r"function of \(values, sigma, shape\)"),
        ("soft", "function of"),
    ],
)
def test_a_bad_rule_is_named(noisy, backend, rule, cause):
    with pytest.raises(ValueError, match=cause):
        restore(noisy, "wtnn", sigma=20, shrink=rule, backend=backend, threads=2)


@pytest.mark.parametrize(
    ("method", "options", "cause"),
    [
        ("cbm3d", {"sigma": 5, "shrink": soft}, "takes no shrink"),
        ("wnnm", {"sigma": 5, "shrink": soft, "c": 2}, "only one of them"),
        ("cbm3d", {"sigma": 5, "callback": print}, "no iterations"),
        ("wnnm", {"sigma": 5, "callback": True}, "callback must be a function"),
        ("pnp_wtnn", {"sigma": 5, "mask": np.ones((18, 22, 3), bool)}, "cannot use sigma"),
        ("trpca", {"sigma": 5}, "cannot use sigma"),
        ("cbm3d", {"sigma": 5, "peak": 30}, "cannot use sigma"),
        ("cbm3d", {"degradation": "poisson"}, "needs a peak"),
        ("cbm3d", {"peak": 0}, "positive"),
        ("cbm3d", {"sigma": 5, "strength": 2}, 'needs degradation="real"'),
        ("cbm3d", {"degradation": "real", "strength": -1}, "positive"),
        ("nc", {"degradation": "real", "strength": 2}, "no effect"),
        ("cbm3d", {"sigma": 5, "operator": (np.copy, np.copy)}, "handles gaussian"),
        ("pnp", {"sigma": 5}, "give it an operator"),
        ("pnp", {"operator": (np.copy, np.copy), "kernel": "motion"}, "takes no kernel"),
        ("pnp", {"operator": (np.copy, np.flipud)}, "not the transpose"),
        ("pnp", {"factor": 2, "denoiser": "trpca"}, "must handle gaussian"),
        ("pnp", {"factor": 2, "denoiser": "prizm"}, "did you mean prism"),
        ("bicubic", {"factor": 1.5}, "whole number"),
        ("malvar", {"mask": np.ones((18, 22, 3), bool)}, "Bayer pattern"),
    ],
)
def test_an_argument_takes_effect_or_is_refused(noisy, method, options, cause):
    with pytest.raises(ValueError, match=cause):
        restore(noisy, method, **options)


def test_strength_multiplies_the_estimated_level(colour_image, add_noise):
    from chromarank.imaging.noise_level import estimate_sigma

    image = add_noise(colour_image, 10)
    expected = restore(image, "cbm3d", sigma=0.5 * estimate_sigma(image))
    np.testing.assert_allclose(restore(image, "cbm3d", degradation="real", strength=0.5), expected)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    "method", [each for each in SELF_CONTAINED if is_iterative(each.function.load())], ids=lambda each: each.name
)
def test_the_last_iterate_is_the_result(colour_image, method):
    name = next(each for each in method.degradations if each != "linear")
    seen = Degradation.named(name, LIBRARY)(Picture("face", colour_image[16:48, 16:48], colour_image[16:48, 16:48]), 0)
    heard, quick = [], method.changed({"iterations": 2} if "iterations" in method.defaults else {})
    with listening(lambda iteration, estimate: heard.append(estimate)):
        result = quick.prepared()(seen)
    assert {estimate.shape for estimate in heard} == {result.shape}
    np.testing.assert_allclose(heard[-1], result, atol=1e-6)


@pytest.mark.parametrize(
    ("method", "options", "count"),
    [("wtnn", {"sigma": 0.1, "iterations": 3}, 3), ("wnnm", {"sigma": [0.1, 0, 0.05]}, 12), ("wnnm", {"peak": 99}, 8)],
)
def test_a_callback_gets_whole_images_on_the_inputs_scale_and_cannot_harm_the_result(noisy, method, options, count):
    def callback(iteration, estimate):
        heard[iteration] = estimate.copy()
        estimate[:] = 0

    heard, options = {}, options | {"data_range": 1}
    result = restore(noisy / 255, method, **options, callback=callback)
    assert list(heard) == list(range(1, count + 1))
    np.testing.assert_array_equal(result, restore(noisy / 255, method, **options))
    np.testing.assert_allclose(heard[count], result, atol=1e-12)
    assert not np.allclose(heard[1][..., 0], result[..., 0], atol=1e-3)


@pytest.mark.parametrize("bands", [2, 4, 8])
def test_joint_methods_beat_band_by_band(colour_image, add_noise, bands):
    clean = as_cube(colour_image[16:44, 16:44], bands)
    image = add_noise(clean, 20)
    apart = restore(image, "bm3d", sigma=20)
    np.testing.assert_array_equal(apart[..., -1], restore(image[..., -1], "bm3d", sigma=20))
    for method in ("wtnn", "prism"):
        assert psnr(restore(image, method, sigma=20), clean) > psnr(apart, clean) + bands / 4


def test_one_band_is_grey_and_a_colour_method_takes_three_at_a_time(noisy):
    grey = restore(noisy[..., 0], "cbm3d", sigma=20)
    np.testing.assert_array_equal(restore(noisy[..., :1], "cbm3d", sigma=20), grey[..., None])
    cube, options = as_cube(noisy, 5), {"sigma": 20, "kernel": "gaussian", "iterations": 1}
    first, last = (restore(part, "qwnnm", **options) for part in (cube[..., :3], cube[..., 2:]))
    np.testing.assert_array_equal(restore(cube, "qwnnm", **options), np.dstack([first, last[..., 1:]]))


@pytest.mark.parametrize("mean", [0, 0.1, 1, 5, 50, 1000])
def test_the_inverse_of_the_expected_anscombe_transform_is_the_mean_count(mean):
    from scipy.stats import poisson

    counts, anscombe = np.arange(2000.0), Anscombe(255)
    assert anscombe.inverse(poisson.pmf(counts, mean) @ anscombe.forward(counts)) == pytest.approx(mean, abs=1e-4)


@pytest.mark.parametrize("method", ["cbm3d", "bm3d", "prism"])
def test_a_gaussian_denoiser_removes_poisson_noise_without_bias(colour_image, method):
    image = np.random.RandomState(0).poisson(colour_image * 4 / 255) * 255 / 4
    result = restore(image, method, peak=4)
    assert psnr(result, colour_image) > psnr(image, colour_image) + 10
    assert result.mean() == pytest.approx(image.mean(), abs=3)  # the algebraic inverse is 16 too dark


def test_malvar_is_exact_on_a_ramp_in_every_pattern_and_has_the_printed_taps():
    ramp = np.add.outer(3.0 * np.arange(11), 2.0 * np.arange(12))[..., None] + [0, 40, 90]
    for pattern in ("BGGR", "GRBG", "GBRG", "RGGB"):
        seen = Degradation.named("bayer", LIBRARY, {"pattern": pattern})(Picture("ramp", ramp), 0)
        np.testing.assert_allclose(restore(seen.image, "malvar", mask=seen.mask)[2:-2, 2:-2], ramp[2:-2, 2:-2])
    dot = np.zeros_like(ramp)
    dot[4, 5, 1] = 80  # green, with red to its left and right
    result = restore(dot, "malvar", mask=seen.mask) / 10
    assert (result[4, 5, 0], result[4, 7, 0], result[6, 5, 0], result[5, 6, 0], result[4, 6, 1]) == (5, -1, 0.5, -1, 2)


@pytest.mark.parametrize(
    ("name", "changes", "rival", "lead"),
    [
        ("bayer", {}, "malvar", 1),
        ("downsample", {}, "bicubic", 1),
        ("missing", {"sigma": 10}, "degraded", 20),
        ("blur", {"sigma": 2}, "degraded", 3),
    ],
)
def test_pnp_beats_the_baseline(colour_image, name, changes, rival, lead):
    seen = Degradation.named(name, LIBRARY, changes)(Picture("face", colour_image[:47]), 0)
    ours, theirs = (Method.named(each, LIBRARY).prepared()(seen) for each in ("pnp", rival))
    assert psnr(ours, colour_image[:47]) > psnr(theirs, colour_image[:47]) + lead


def test_pnp_takes_any_operator_of_any_norm_and_any_denoiser(grey_image):
    keep = np.random.RandomState(0).rand(64, 64) < 0.5
    keep[0, 0] = True

    def adjoint(samples):
        spectrum = np.zeros(keep.shape, complex)
        spectrum[keep] = samples
        return np.fft.ifft2(spectrum, norm="forward")

    def smoothed(image, sigma):
        return ndimage.gaussian_filter(image, sigma / 20)

    fourier = (lambda image: np.fft.fft2(image)[keep]), adjoint
    measured = fourier[0](grey_image)
    start = psnr(adjoint(measured).real / keep.size, grey_image)
    results = [restore(measured, "pnp", operator=fourier, denoiser=each) for each in ("bm3d", smoothed)]
    assert psnr(results[0], grey_image) > psnr(results[1], grey_image) > start
    weak = (lambda image: fourier[0](image) / 1024), (lambda samples: adjoint(samples) / 1024)
    np.testing.assert_allclose(restore(measured / 1024, "pnp", operator=weak, denoiser=smoothed), results[1])
