"""photos= on the command line. What it does to files is tested in tests/photographs."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image

import chromarank
from chromarank.imaging.noise_level import estimate_sigma


@pytest.fixture
def noisy(workspace, colour_image, add_noise):
    pixels = add_noise(colour_image, 12).round().clip(0, 255).astype(np.uint8)
    Path("2025_03_01, Año").mkdir()
    Image.fromarray(pixels).save("2025_03_01, Año/a.png")
    return pixels


@pytest.mark.parametrize(
    ("keys", "method", "parameters"),
    [((), "prism", {}), (("method.passes=1",), "prism", {"passes": 1}), (("method=cbm3d",), "cbm3d", {})],
)
def test_a_result_is_what_restore_gives(command, noisy, keys, method, parameters):
    assert command("photos=2025_03_01, Año", "strength=0.5", "threads=1", *keys).status == 0
    sigma = 0.5 * estimate_sigma(noisy.astype(float))
    expected = chromarank.restore(noisy, method, sigma=sigma, degradation="real", threads=1, **parameters)
    np.testing.assert_array_equal(Image.open("outputs/photographs/a.png"), expected.round().clip(0, 255))


def test_a_bad_file_fails_alone(command, noisy):
    Path("2025_03_01, Año/0.jpg").touch()
    run = command("photos=2025_03_01, Año", "out=007", "degradation=real")
    assert (run.status, "1 cleaned, 0 skipped, 1 failed" in run.out) == (1, True)
    rows = chromarank.run("photos=2025_03_01, Año", "out=007")
    assert rows[["status", "result"]].to_numpy().tolist() == [
        ["failed", ""],
        ["already cleaned", str(Path("007/a.png"))],
    ]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        *((("photos=.", key), "no meaning with photos=") for key in ("+paper=wtnn", "dataset=kodak", "seed=1")),
        *((("photos=.", key), "no meaning with photos=") for key in ("degradation.sigma=9", "action=plan", "own=x")),
        *((("photos=.", f"strength={value}"), "strength") for value in ("-1", "high", "nan", "70", "true")),
        (("photos=.", "method=qwnnm"), "not a camera's noise"),
        (("photos=.", "method.passes=99"), "passes"),
        (("-m", "photos=.", "strength=1,2"), "sweep"),
        (("photos=",), "empty"),
        (("strength=0.7",), "only with photos="),
    ],
)
def test_a_key_takes_effect_or_is_refused(command, noisy, keys, cause):
    run = command(*keys)
    assert (run.status, cause in run.err, Path("outputs").exists()) == (2, True, False), run.err
