import numpy as np
import pytest
from numpy.random import RandomState

from chromarank.datasets.camera import camera
from chromarank.errors import InputError, NotApplicableError
from chromarank.imaging.picture import Picture


def noise(value, **changes):
    clean, options = np.full((96, 96, 3), float(value)), {"electrons": 500, "grain": 0.5, "quality": 0} | changes
    return camera(Picture("wall", clean, None), RandomState(0), **options).image - clean


def test_four_times_the_light_halves_the_noise_and_none_shifts_the_mean():
    assert noise(150).std() / noise(150, electrons=2000).std() == pytest.approx(2, rel=0.05)
    assert abs(noise(150).mean()) < 0.5


def test_the_noise_is_coarse():
    shadows = noise(60)
    assert np.corrcoef(shadows[1:].ravel(), shadows[:-1].ravel())[0, 1] > 0.4


def test_jpeg_takes_the_finest_grain_away():
    assert np.diff(noise(150, quality=50), axis=0).std() < 0.7 * np.diff(noise(150), axis=0).std()


def test_what_has_no_meaning_is_refused():
    with pytest.raises(InputError, match="electrons must be at least 1"):
        noise(150, electrons=0)
    with pytest.raises(NotApplicableError, match="clean RGB picture"):
        camera(Picture("grey", np.zeros((32, 32)), None), RandomState(0), electrons=500, grain=0.5, quality=0)
