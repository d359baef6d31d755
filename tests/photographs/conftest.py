import numpy as np
import PIL.Image
import pytest

from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.commands.photographs import clean_photographs
from chromarank.runtime.execution import execution


@pytest.fixture
def noisy(colour_image, add_noise):
    """64 x 48, so that a turn shows."""
    return np.rint(add_noise(colour_image[:, :48], 12)).clip(0, 255).astype(np.uint8)


@pytest.fixture
def save(tmp_path, noisy):
    """save("in/a.jpg", pixels=noisy, **options)"""

    def save(name, pixels=noisy, **options):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (pixels if isinstance(pixels, PIL.Image.Image) else PIL.Image.fromarray(pixels)).save(
            tmp_path / name, **options
        )
        return tmp_path / name

    return save


@pytest.fixture(scope="session")
def prism():
    return Method.named("prism", Library())


@pytest.fixture
def clean(tmp_path, prism):
    """Clean `in` into `out`, and return the outcomes by name."""
    (tmp_path / "in").mkdir()

    def clean(source="in", out="out", strength=1):
        with execution(1):
            return {each.name: each for each in clean_photographs(tmp_path / source, tmp_path / out, prism, strength)}

    return clean
