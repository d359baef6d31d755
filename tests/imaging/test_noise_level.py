import runpy

import numpy as np
import PIL.Image
import PIL.ImageDraw
import pytest
import skimage.data
from numpy.random import RandomState
from scipy.fft import dctn
from scipy.ndimage import gaussian_filter

import chromarank
from chromarank.datasets.camera import Camera, camera
from chromarank.datasets.manifest import listed
from chromarank.datasets.samples import samples
from chromarank.imaging import noise_profile
from chromarank.imaging.noise_level import estimate_sigma
from chromarank.imaging.picture import Picture

FUR = samples()[2].load().clean


@pytest.mark.parametrize("sigma", [(5, 5, 5), (40, 20, 30), (80, 80, 80)])
def test_white_noise_is_found_in_each_channel(add_noise, sigma):
    np.testing.assert_allclose(estimate_sigma(add_noise(FUR, sigma)), sigma, rtol=0.08)


def test_grey_texture_is_not_taken_for_correlated_noise(add_noise):
    assert estimate_sigma(add_noise(FUR[..., 1], 5)) == pytest.approx([5], rel=0.1)


def test_a_border_without_noise_does_not_lower_the_estimate(add_noise):
    for value in (0, 128):
        framed = np.pad(add_noise(FUR, 15).clip(0, 255), ((60, 60), (0, 0), (0, 0)), constant_values=value)
        np.testing.assert_allclose(estimate_sigma(framed), 15, rtol=0.1)


@pytest.mark.parametrize("channels", [slice(None), 0], ids=["colour", "grey"])
def test_correlated_noise_gets_more_than_its_deviation_where_chen_finds_less(channels):
    noise = gaussian_filter(RandomState(0).randn(128, 128, 3), (1, 1, 0))
    image = np.rint(128 + 5 * noise / noise.std())[..., channels]
    assert estimate_sigma(image, "chen").max() < 2.5
    assert 5 < estimate_sigma(image).min() < 5 * np.sqrt(4 * np.pi)  # its deviation at the lowest frequency


@pytest.mark.parametrize("name", ["astronaut", "coffee", "chelsea"])
def test_jpeg_does_not_hide_a_cameras_noise(name):
    scene = Picture(name, getattr(skimage.data, name)()[:256, 100:356].astype(float), None)
    plain, compressed = (camera(scene, RandomState(0), electrons=600, grain=0.9, quality=q) for q in (0, 75))
    assert plain.sigma.min() > 0.6 * np.std(plain.image - scene.clean)
    assert compressed.sigma.min() > 0.7 * plain.sigma.max()


def test_white_noise_in_luma_alone_gets_the_level_of_luma(add_noise):
    grain = add_noise(np.zeros(FUR.shape[:2]), 10)[..., None]
    np.testing.assert_allclose(estimate_sigma(FUR + grain), 10 * np.sqrt(3), rtol=0.1)


def test_clean_fur_is_not_taken_for_noise():
    assert estimate_sigma(FUR).max() < 2.5


def test_three_equal_channels_have_the_level_of_one(add_noise):
    grey = add_noise(FUR[..., 1], 10)
    np.testing.assert_allclose(estimate_sigma(np.dstack([grey] * 3)), estimate_sigma(grey).repeat(3))


@pytest.mark.parametrize("estimator", ["auto", "chen"])
def test_a_constant_image_has_no_noise_and_a_tiny_one_no_estimate(estimator):
    np.testing.assert_allclose(estimate_sigma(np.full((24, 31, 3), 77.0), estimator), 0, atol=1e-9)
    with pytest.raises(ValueError, match="at least 24 x 24"):
        estimate_sigma(FUR[:23], estimator)


def test_the_network_reads_the_spectrum_of_a_cameras_noise():
    scene = skimage.data.stereo_motorcycle()[0][100:356, 200:456].astype(float)  # it was not trained on this
    shot = Camera(electrons=300, grain=0.6).shoot(scene, RandomState(0))
    power = dctn((shot - scene).sum(axis=2), norm="ortho") ** 2 / 3
    frequency = np.maximum(*np.indices(power.shape)) / 256
    luma = [np.sqrt(power[(top / 2 <= frequency) & (frequency < top)].mean()) for top in (1, 1 / 2, 1 / 4, 1 / 8)]
    found = np.sqrt(np.mean(noise_profile.read_noise(shot).spectrum[..., :4] ** 2, axis=(0, 1)))
    np.testing.assert_allclose(found[1:], luma[1:], rtol=0.2)
    assert found[0] == pytest.approx(luma[0], rel=0.4)  # no level is taken from the finest octave


def test_strips_change_nothing(monkeypatch):
    shot = Camera(electrons=300, grain=0.6).shoot(skimage.data.coffee()[:301, :43].astype(float), RandomState(0))
    whole = noise_profile.read_noise(shot).levels
    monkeypatch.setattr(noise_profile, "_STRIP", 1)
    np.testing.assert_allclose(noise_profile.read_noise(shot).levels, whole, rtol=1e-3)


def test_faint_noise_in_16_bits_is_measured(add_noise):
    ramp = np.add.outer(np.linspace(20, 90, 64), np.linspace(0, 90, 64))
    assert estimate_sigma(add_noise(ramp, 0.2)) == pytest.approx([0.2], rel=0.15)


def test_faint_camera_noise_in_16_bits_is_removed():
    scene = skimage.data.coffee()[:128, 200:328] / 16
    noisy = scene + gaussian_filter(RandomState(0).randn(*scene.shape), (1, 1, 0)) * 1.5
    restored = chromarank.restore(noisy, "prism", degradation="real", data_range=255)
    assert np.std(restored - scene) < 0.8 * np.std(noisy - scene)


def page_of_text(paper, ink, size):
    page = PIL.Image.new("RGB", (240, 160), (paper,) * 3)
    for top in range(0, 160, size + 2):
        line = "".join(RandomState(top).choice(list("abcdefghijkmnprstuw  "), 60))
        PIL.ImageDraw.Draw(page).text((2, top), line, (ink, ink, 200 if top % 3 else ink), font_size=size)
    return np.asarray(page, float)


@pytest.mark.parametrize("size", [9, 11, 16])
@pytest.mark.parametrize(("paper", "ink"), [(240, 30), (255, 0), (20, 200)])
def test_a_page_full_of_text_has_no_noise(paper, ink, size):
    page = page_of_text(paper, ink, size)
    assert max(estimate_sigma(each).max() for each in (page, page[..., 0], page.swapaxes(0, 1))) <= 0.5


def test_noise_on_a_page_of_text_is_found(add_noise):
    np.testing.assert_allclose(estimate_sigma(add_noise(page_of_text(200, 50, 16), 15).round()), 15, rtol=0.2)


def test_the_training_script_lowers_its_loss(checkout, monkeypatch):
    torch = pytest.importorskip("torch")
    monkeypatch.syspath_prepend(checkout / "calibration/noise_network")
    script, random = runpy.run_path(str(checkout / "calibration/noise_network/train.py")), RandomState(0)
    examples = [script["simulated"](script["drawn"](RandomState(1)), (1, 2), random) for _ in range(2)]
    noisy, truth, is_white = (torch.tensor(np.array(part), dtype=torch.float32) for part in zip(*examples, strict=True))

    def error(steps):
        torch.manual_seed(0)
        weights = {name: torch.tensor(it) for name, it in script["train"](iter(examples), 2, steps, random).items()}
        reading = script["interpret"](script["describe"](noisy.numpy(), weights), weights)
        return script["losses"](reading, noisy, truth, is_white)["spectrum"]

    assert error(60) < 0.9 * error(0)


def test_the_estimate_lets_mcwsnm_clean_a_cameras_noise(real_data):
    picture = listed(collection="cc")[9].load()
    clean, noisy = picture.clean[:192, :192], picture.noisy[:192, :192]
    restored = chromarank.restore(noisy, "mcwsnm", data_range=255, degradation="real")
    before, after = (chromarank.score(clean, image, "psnr", data_range=255) for image in (noisy, restored))
    assert after > before + 4
