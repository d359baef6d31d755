"""Fixtures for the whole suite. No test reads the user's data, writes to the user's cache or reaches the network."""

import sys
from pathlib import Path

import numpy as np
import pytest
import skimage.data

CHECKOUT = Path(__file__).parents[1]


def pytest_addoption(parser):
    parser.addoption("--repin", action="store_true", help="write the pins in tests/pins that have moved")


@pytest.fixture(scope="session", autouse=True)
def _isolated(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("CHROMARANK_CACHE", str(tmp_path_factory.mktemp("cache")))
        patch.setenv("CHROMARANK_OFFLINE", "1")
        patch.delenv("CHROMARANK_DATA", raising=False)
        yield


@pytest.fixture(autouse=True)
def _own_search_path(monkeypatch):
    """Or a later test would import an earlier one's mine.py."""
    monkeypatch.setattr(sys, "path", list(sys.path))


@pytest.fixture(scope="session")
def checkout() -> Path:
    return CHECKOUT


@pytest.fixture(scope="session")
def shared() -> Path:
    """The folder of test images, weights and reference outputs, which are not ours to distribute."""
    folder = CHECKOUT.parent / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the folder ../shared beside the checkout")
    return folder


@pytest.fixture
def real_data(shared, monkeypatch) -> Path:
    """Let the package find the papers' images and weights."""
    monkeypatch.setenv("CHROMARANK_DATA", str(shared / "data"))
    return shared / "data"


@pytest.fixture
def colour_image() -> np.ndarray:
    """A face, 64 x 64 x 3, as float64 on 0-255."""
    return skimage.data.astronaut()[80:144, 190:254].astype(np.float64)


@pytest.fixture
def grey_image() -> np.ndarray:
    """A man and his camera, 64 x 64, as float64 on 0-255."""
    return skimage.data.camera()[120:184, 220:284].astype(np.float64)


@pytest.fixture
def add_noise():
    """add_noise(image, sigma, seed=0): white Gaussian noise, unclipped."""

    def add(image, sigma, seed=0):
        return image + np.asarray(sigma) * np.random.RandomState(seed).standard_normal(image.shape)

    return add
