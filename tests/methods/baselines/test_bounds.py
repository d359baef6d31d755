"""No kernel of the baselines reads or writes out of bounds.

Numba decides on checking when it is imported, so the test runs this file in a process of its own.
"""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import chromarank
from chromarank.kernels.baselines.nc_groups import MARGIN, group_batches
from chromarank.kernels.baselines.nc_scores import structure_scores
from chromarank.kernels.baselines.patch_rows import Patches, averaged
from chromarank.methods.baselines.epll import epll

seeded = settings(max_examples=80, derandomize=True, database=None, deadline=None)


def test_no_kernel_leaves_its_arrays(checkout):
    environment = {**os.environ, "NUMBA_BOUNDSCHECK": "1", "PYTHONPATH": str(checkout)}
    result = subprocess.run([sys.executable, __file__], env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr


@seeded
@given(st.data(), st.sampled_from([2, 4, 8, 16]), st.integers(2, 19), st.booleans(), st.booleans())
def check_bm3d(data, hard, wiener, flat, blurred):
    shape = [max(hard, wiener) + data.draw(st.sampled_from([0, 1, 2, 7, 21, most])) for most in (30, 190)]
    image = np.zeros(shape) if flat else 255 * np.random.RandomState(0).random_sample(shape)
    parameters = {"radius": data.draw(st.integers(0, 20)), "kernel": np.ones((2, 3)) / 6 if blurred else None}
    for stage, side in {"hard": hard, "wiener": wiener}.items():
        parameters[f"{stage}_patch_size"], parameters[f"{stage}_step"] = side, data.draw(st.integers(2, side))
        parameters[f"{stage}_members"] = data.draw(st.integers(1, 40))
        parameters[f"{stage}_max_distance"] = data.draw(st.sampled_from([0, 3000, 1e6]))
    assert np.isfinite(chromarank.restore(image, "bm3d", data_range=255, sigma=20, threads=1, **parameters)).all()


@seeded
@given(st.integers(1, 11), st.integers(0, 20), st.integers(0, 20), st.sampled_from([(), (3,)]))
def check_patches(side, spare_rows, spare_columns, channels):
    image = np.random.RandomState(0).randint(0, 256, (side + spare_rows, side + spare_columns, *channels)) * 1.0
    patches = Patches(image, side)
    np.testing.assert_array_equal(averaged([(patches.corners, patches[patches.corners])], side, 0 * image), image)


@seeded
@given(st.integers(1, 20), st.integers(1, 50))
def check_structure_scores(rows, columns):
    assert np.isfinite(structure_scores(np.random.RandomState(0).randn(rows, columns, 16).astype(np.float32))).all()


@settings(seeded, max_examples=12)
@given(st.integers(9, 41), st.integers(9, 41), st.sampled_from([5, 20, 40]))
def check_denoisers(height, width, sigma):
    image = 255 * np.random.RandomState(0).rand(height, width)
    for method in ("gid", "ncsr", "pbno"):
        assert np.isfinite(chromarank.restore(image, method, data_range=255, sigma=sigma, threads=1)).all()


@seeded
@given(st.integers(2, 9), st.integers(1, 60), st.integers(0, 6))
def check_epll(side, components, spare):
    random = np.random.RandomState(0)
    prior = {"weights": np.ones(components), "covariances": 900 * random.rand(components, 1, 1) * np.eye(side**2)}
    assert np.isfinite(epll(255 * random.rand(side + spare, side + 1), sigma=20, prior=prior, penalties=[1])).all()


def check_noise_clinic_groups():
    guide = np.random.RandomState(0).rand(2 * MARGIN + 3, 2 * MARGIN + 2, 3)
    for bound in (0.0, 100.0):
        assert list(group_batches(guide, np.full((3, 2), bound), retire_all=False))


if __name__ == "__main__":
    with pytest.raises(IndexError):  # the checking is on
        Patches(np.zeros((4, 4)), 2)[np.array([11])]
    check_bm3d()
    check_patches()
    check_structure_scores()
    check_denoisers()
    check_epll()
    check_noise_clinic_groups()
