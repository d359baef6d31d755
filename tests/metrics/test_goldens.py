"""Values of the metrics' and the noise estimator's MATLAB code, run in GNU Octave 7.3.

Those of ssim_volume come from its definition. All are printed to eight decimals.
"""

import csv
from pathlib import Path

import numpy as np
import pytest
from numpy.random import RandomState
from scipy.ndimage import convolve
from skimage import data

from chromarank.imaging.noise_level import estimate_sigma

GOLDENS = list(csv.DictReader(Path(__file__).with_name("goldens.csv").read_text().splitlines()))


def astronaut_gauss():
    clean = data.astronaut().astype(float)
    return clean, np.rint(clean + 20 * RandomState(1).standard_normal(clean.shape)).clip(0, 255)


def coffee_salt_pepper():
    clean = data.coffee().astype(float)
    draw = RandomState(2).random_sample(clean.shape)
    return clean, np.select([draw < 0.05, draw < 0.1], [0, 255], clean)


def chelsea_box():
    clean = data.chelsea().astype(float)
    return clean, convolve(clean, np.ones((5, 5, 1)), mode="wrap") // 25


def camera_quantised():
    clean = data.camera().astype(float)
    return clean, clean // 32 * 32 + 16


def astronaut_unclipped():
    clean = data.astronaut()[:255, 100:357].astype(float)
    return clean, clean + RandomState(5).standard_normal(clean.shape) * (40, 20, 30)


@pytest.mark.parametrize(
    "pair", [astronaut_gauss, coffee_salt_pepper, chelsea_box, camera_quantised, astronaut_unclipped]
)
def test_every_golden_value_is_met(pair, variants):
    clean, image = pair()
    expected = {row["metric"]: float(row["value"]) for row in GOLDENS if row["pair"] == pair.__name__}
    assert image.sum() == pytest.approx(expected.pop("distorted_sum"), abs=1e-3)
    found = {f"noise_sigma_{channel}": level for channel, level in enumerate(estimate_sigma(image, "chen"))}
    found |= {name: variants[name](clean, image) for name in expected.keys() - found.keys()}
    assert found == pytest.approx(expected, abs=1e-6, rel=0)
