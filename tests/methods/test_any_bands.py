"""The methods that restore any number of bands jointly, called as the catalogue calls them."""

import numpy as np
import pytest
from scipy import ndimage

from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.imaging.observation import Observation
from chromarank.runtime.execution import execution

BOX = np.ones((5, 5)) / 25


def cube(colour_image, bands):
    """Smooth spectra, interpolated between red, green and blue."""
    spectra = np.array([np.interp(np.linspace(0, 2, bands), range(3), unit) for unit in np.eye(3)])
    return colour_image[20:44, 20:44] @ spectra


def degraded(clean, degradation):
    random, sigma = np.random.RandomState(0), np.full(clean.shape[2], 25.0)
    if degradation == "salt_pepper":
        struck = np.where(random.rand(*clean.shape) < 0.1, 255.0 * random.randint(2, size=clean.shape), clean)
        return Observation(struck, degradation, 0 * sigma)
    noise = sigma * random.randn(*clean.shape)
    if degradation == "blur":
        return Observation(ndimage.uniform_filter(clean, 5, mode="wrap", axes=(0, 1)) + noise, "blur", sigma, BOX)
    return Observation(clean + noise, degradation, sigma)


def gain(method, clean, degradation):
    seen = degraded(clean, degradation)
    with execution(1):
        result = Method.named(method, Library()).prepared()(seen)
    return 10 * np.log10(np.mean((seen.image - clean) ** 2) / np.mean((result - clean) ** 2))


@pytest.mark.parametrize(
    ("method", "degradation"),
    [
        *[(name, "gaussian") for name in ("mcwsnm", "mcwnnm", "wtstp", "cbm3d", "tvlt")],
        *[(name, "salt_pepper") for name in ("tvlt", "trpca", "wsnn")],
        ("svtv", "blur"),
    ],
)
@pytest.mark.parametrize("bands", [2, 8])
def test_it_restores_a_cube(colour_image, method, degradation, bands):
    assert gain(method, cube(colour_image, bands), degradation) > 5


@pytest.mark.parametrize("method", ["mcwsnm", "cbm3d"])
def test_many_bands_together_beat_each_alone(colour_image, method):
    clean = cube(colour_image, 31)
    assert gain(method, clean, "gaussian") > gain("bm3d", clean, "gaussian") + 1.5
