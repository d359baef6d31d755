"""chromarank.restore, score and run."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import chromarank
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.imaging.observation import Observation

METRICS = ("psnr", "ssim", "fsim", "ergas", "scielab")
FLAT = np.full((40, 40, 3), 100.0)


def test_psnr_of_uint8_does_not_wrap_around():
    black = np.zeros((8, 8), np.uint8)
    assert chromarank.score(black, black + 16, "psnr") == pytest.approx(24.0484, abs=1e-4)


@pytest.mark.parametrize("metric", METRICS)
def test_a_pair_scores_alike_on_every_scale(colour_image, add_noise, metric):
    pair = [each.round().clip(0, 255).astype(np.uint8) for each in (colour_image, add_noise(colour_image, 20))]
    expected = chromarank.score(*pair, metric)
    assert chromarank.score(*(each * 1.0 for each in pair), metric, data_range=255) == expected
    assert chromarank.score(*(each / 255 for each in pair), metric, data_range=1) == expected
    assert chromarank.score(*(each / np.float32(255) for each in pair), metric, data_range=1) == expected
    assert chromarank.score(*(each * np.uint16(257) for each in pair), metric) == expected


def test_restore_gives_one_picture_on_every_scale_and_leaves_its_input(grey_image, add_noise):
    noisy = add_noise(grey_image, 20)[:32, :32].round().clip(0, 255).astype(np.uint8)
    settings = {"backend": "reference", "iterations": 1, "radius": 6, "members": 30}
    expected = chromarank.restore(noisy, "wnnm", sigma=20, **settings)  # at the very edge of a preset
    unit = noisy / 255
    restored = chromarank.restore(unit, "wnnm", sigma=np.float32(20 / 255), data_range=1, **settings)
    np.testing.assert_allclose(restored * 255, expected, atol=1e-9)
    np.testing.assert_array_equal(unit, noisy / 255)
    assert expected.dtype == np.float64
    assert np.std(expected - grey_image[:32, :32]) < 15


@pytest.mark.parametrize(
    ("image", "arguments", "message"),
    [
        (FLAT, {"data_range": None}, "needs data_range"),
        (FLAT, {"data_range": 1, "sigma": 0.1}, "does not fit data_range=1"),
        (FLAT * (np.arange(40) < 4)[:, None], {"data_range": 1, "sigma": 0.1}, "does not fit data_range=1"),
        (FLAT / 255, {"data_range": 1}, "image's own units"),
        (FLAT * np.nan, {}, "NaN or infinite"),
        (FLAT * np.inf, {}, "NaN or infinite"),
        (FLAT * 1j, {}, "real numbers"),
        (FLAT[..., None], {}, "H x W x C"),
        (FLAT, {"sigma": -1}, "negative"),
        (FLAT, {"sigma": [1, 2]}, "one number or three"),
        (FLAT, {"sigma": None}, "needs sigma"),
        (FLAT, {"kernel": np.ones((3, 3))}, "not blur"),
        (FLAT, {"method": "qwnnm"}, "give it a kernel"),
        (FLAT, {"method": "qwnnm", "kernel": np.zeros((3, 3))}, "sum is positive"),
        (FLAT, {"method": "pnp_wtnn", "mask": np.ones(FLAT.shape)}, "must be boolean"),
        (FLAT, {"method": "pnp_wtnn", "mask": FLAT < 0}, "false everywhere"),
        (FLAT, {"method": "wtn"}, "unknown method 'wtn'.*mcwsnm"),
        (FLAT, {"size": 3}, "unknown parameter of wtnn 'size'.*patch_size"),
        (FLAT, {"patch_size": 2.5}, "whole number"),
        (FLAT, {"patch_size": 0}, "at least 1"),
        (FLAT, {"c": "large"}, "must be a number"),
        (FLAT, {"gamma": [1, 2]}, "list of 3"),
        (FLAT, {"threads": 0}, "threads"),
        (FLAT, {"backend": "gpu"}, "unknown backend"),
    ],
)
def test_restore_refuses(image, arguments, message):
    with pytest.raises(ValueError, match=message):
        chromarank.restore(image, **{"method": "wtnn", "data_range": 255, "sigma": 20} | arguments)


def test_score_refuses_pairs_that_cannot_be_compared(colour_image):
    clean = colour_image.astype(np.uint8)
    for image, message in ((clean[1:], "shape"), (clean / 255, "scale 0-1"), (clean.astype(np.uint16), "one scale")):
        with pytest.raises(ValueError, match=message):
            chromarank.score(clean, image, "psnr")
    with pytest.raises(ValueError, match="colour image"):
        chromarank.score(clean[..., 0], clean[..., 1], "scielab")


def test_a_method_that_would_not_fit_in_memory_says_so_first(monkeypatch):
    monkeypatch.setattr("chromarank.catalogue.resources.available_memory", lambda: 1000)
    with pytest.raises(ValueError, match="GB of memory for 40 x 40"):
        chromarank.restore(FLAT, "tvlt", data_range=255)


def test_each_channel_gets_the_preset_of_its_own_level():
    observation = Observation(FLAT, "gaussian", np.array([10.0, 30, 70]))
    assert [each["patch_size"] for each in Method.named("wnnm", Library()).settings(observation)] == [6, 7, 9]


def test_a_variant_warns_only_outside_its_setting():
    method = Method.named("mcwsnm_released", Library())
    assert method.warning(Observation(FLAT, "gaussian", np.array([40.0, 20, 30]))) is None
    assert "mcwsnm_released" in method.warning(Observation(FLAT, "gaussian", np.full(3, 80.0)))
    assert method.changed({"p": 0.5}).warning(Observation(FLAT, "gaussian", np.array([40.0, 20, 30])))
    for kernel, expected in ((np.full((9, 9), 1 / 81), [False, True]), (np.full((3, 3), 1 / 9), [True, True])):
        blurred = Observation(FLAT, "blur", np.full(3, 25.0), kernel)
        assert [
            bool(Method.named(name, Library()).warning(blurred)) for name in ("qwnnm_released", "qwnnm_printed")
        ] == expected


def test_run_returns_what_scores_csv_holds(workspace):
    scores = chromarank.run("method=degraded", "images=coffee", "metrics=[psnr,ssim_volume]", "degradation.sigma=16")
    written = pd.read_csv("outputs/degraded_samples/scores.csv")
    assert list(scores) == list(written)
    assert scores["value"].tolist() == pytest.approx(written["value"].tolist())
    assert scores["metric"].tolist() == ["psnr", "ssim_volume"]
    assert scores["value"][0] == pytest.approx(24.05, abs=0.05)  # unclipped noise of deviation 16
    with pytest.raises(ValueError, match="unknown paper"):
        chromarank.run("+paper=none")


def test_the_command_line_starts_without_heavy_imports():
    code = "import sys, chromarank.cli; print({'numpy', 'pandas', 'numba', 'matplotlib'} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
