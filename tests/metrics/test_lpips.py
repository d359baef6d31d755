import numpy as np
import pytest
import skimage.data

import chromarank

pytest.importorskip("torch", reason="needs the extra `cnn`")
pytest.importorskip("safetensors", reason="needs the extra `cnn`")


@pytest.fixture
def lpips(checkout, monkeypatch):
    folder = checkout / ".venv/downloads/data"
    if not (folder / "weights/vgg16.tv_in1k.safetensors").is_file():
        pytest.skip("needs VGG16 from Hugging Face, which .ci/run downloads if it can")
    monkeypatch.setenv("CHROMARANK_DATA", str(folder))
    return lambda clean, image: chromarank.score(clean, image, "lpips", data_range=255)


def test_the_value_is_that_of_the_authors_package(lpips, add_noise):
    clean = skimage.data.astronaut()[:256, 128:384].astype(float)
    assert lpips(clean, add_noise(clean, 20).clip(0, 255)) == pytest.approx(0.4325, abs=5e-5)


def test_grey_counts_as_equal_channels_and_other_shapes_are_refused(lpips, grey_image, add_noise):
    noisy = add_noise(grey_image, 10)
    assert lpips(grey_image, noisy) == lpips(np.dstack([grey_image] * 3), np.dstack([noisy] * 3)) > 0
    with pytest.raises(ValueError, match="has 4 bands"):
        lpips(np.dstack([grey_image] * 4), np.dstack([noisy] * 4))
    with pytest.raises(ValueError, match="at least 16 x 16"):
        lpips(grey_image[:15], noisy[:15])
