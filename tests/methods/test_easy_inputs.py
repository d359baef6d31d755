"""The worst cases of benchmarks/survey.py: our variants gain on them, and those that follow their authors warn."""

import runpy
import warnings

import numpy as np
import pytest

import chromarank
from chromarank.methods.proximal.deconvolution import noise_gain
from chromarank.methods.proximal.impulses import conspicuous


@pytest.fixture(scope="module")
def survey(checkout):
    return runpy.run_path(str(checkout / "benchmarks/survey.py"))


@pytest.mark.parametrize(
    ("method", "image", "degradation", "condition", "least"),
    [
        ("mcwsnm", "astronaut", "gaussian", {"sigma": 0.25}, -0.1),
        ("mcwsnm", "astronaut", "gaussian", {"sigma": (0, 10, 10)}, 4),
        ("tvlt", "coffee", "gaussian", {"sigma": 0.25}, -0.1),
        ("sstv", "astronaut", "gaussian", {"sigma": 0.25}, -0.1),
        ("svtv", "astronaut", "blur", {"kernel": "none", "sigma": 0.25}, -0.1),
        ("bm3d", "coffee", "blur", {"kernel": "mean 3", "sigma": 2}, 0.3),
        ("lrtv", "coffee", "blur", {"kernel": "mean 3", "sigma": 2}, 1),
        ("lrtv", "coffee", "blur", {"kernel": "gaussian 0.5", "sigma": 10}, 1),
        ("mswnnm", "coffee", "blur", {"kernel": "gaussian 0.5", "sigma": 2}, 0),
        ("qwnnm", "coffee", "blur", {"kernel": "mean 3", "sigma": 10}, 1),
        ("tvlt", "grass", "salt_pepper", {"density": 0.003}, 3),
        ("tvlt", "chelsea", "mixed", {"sigma": 1, "impulse": 0.001}, 3),
        ("wtstp", "grass", "salt_pepper", {"density": 0.003}, 3),
    ],
)
def test_our_variants_do_not_lose(survey, method, image, degradation, condition, least):
    outcome = survey["trial"](method, image, 40, degradation, condition)
    assert outcome.gain > least
    assert not outcome.warned


@pytest.mark.parametrize("sigma", [(1, 3, 3), (2, 6, 6), (5, 30, 30)])
def test_mcwsnm_keeps_up_with_cbm3d_on_unequal_channels(survey, sigma):
    ours, rival = (survey["trial"](name, "coffee", 48, "gaussian", {"sigma": sigma}) for name in ("mcwsnm", "cbm3d"))
    assert ours.gain > rival.gain - 0.5


@pytest.mark.parametrize(
    ("method", "degradation", "failing", "working"),
    [
        ("mcwnnm", "gaussian", {"sigma": 0.25}, {"sigma": 10}),
        ("mcwnnm", "gaussian", {"sigma": (2, 6, 6)}, {"sigma": (40, 20, 30)}),
        ("mcwsnm_released", "gaussian", {"sigma": 2}, {"sigma": (40, 20, 30)}),
        ("nc", "gaussian", {"sigma": 1}, {"sigma": 25}),
        ("qwnnm_released", "blur", {"kernel": "mean 3", "sigma": 10}, {"kernel": "gaussian 1.6", "sigma": 25}),
        *[(name, "salt_pepper", {"density": 0.0005}, {"density": 0.1}) for name in ("ialm", "trpca", "wsnn", "sstv")],
    ],
)
def test_a_faithful_variant_warns_where_it_loses_and_not_where_it_works(survey, method, degradation, failing, working):
    lost, gained = (survey["trial"](method, "astronaut", 32, degradation, each) for each in (failing, working))
    assert lost.gain < 0 < gained.gain
    assert lost.warned
    assert not gained.warned


def test_a_blind_method_that_is_told_no_level_does_not_warn_of_a_faint_one(colour_image, add_noise):
    with warnings.catch_warnings(action="error"):
        chromarank.restore(add_noise(colour_image[:32, :32], 25), "nc", data_range=255)


def test_the_survey_fails_on_a_silent_loss_alone(survey, monkeypatch, capsys):
    assert survey["main"](["sstv", "--side", "12"]) == 0
    assert "warned" in capsys.readouterr().out
    monkeypatch.setattr(chromarank, "restore", lambda image, *_, **__: image + 1)
    assert survey["main"](["sstv", "--side", "12"]) == 1
    assert "SILENT" in capsys.readouterr().out


def test_the_noise_gain_is_that_of_a_deconvolved_draw():
    kernel, noise = np.ones((3, 3)) / 9, np.random.RandomState(0).randn(256, 256)
    blur = np.fft.fft2(kernel, noise.shape)
    deconvolved = np.fft.ifft2(np.fft.fft2(noise) * blur.conj() / (abs(blur) ** 2 + 0.05)).real
    assert noise_gain(kernel, 0.05) == pytest.approx(deconvolved.std(), rel=0.01)


def test_an_impulse_is_conspicuous_and_stripes_of_the_same_contrast_are_not():
    image = np.full((20, 40), 60.0)
    image[:, 20::2] = image[7, 7] = 200
    assert np.argwhere(conspicuous(image)).tolist() == [[7, 7]]
