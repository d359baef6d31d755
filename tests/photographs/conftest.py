import shutil
import subprocess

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


@pytest.fixture
def exiftool():
    if not shutil.which("exiftool"):
        pytest.skip("exiftool is not installed")

    def run(path, *options):
        return subprocess.run(["exiftool", *options, path], capture_output=True, check=True).stdout

    return run


@pytest.fixture
def round_trip(tmp_path, clean):
    """Clean a file of this content, and return the result's path and the notes."""

    def round_trip(name, content):
        (tmp_path / "in" / name).write_bytes(content)
        outcome = clean()[name]
        assert (outcome.status, "copied" in outcome.reason) == ("cleaned", False), outcome.reason
        return tmp_path / "out" / name, outcome.reason

    return round_trip
