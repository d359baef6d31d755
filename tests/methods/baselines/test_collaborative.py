"""The kernels of BM3D's filter, against the same transforms written as matrices."""

from functools import reduce

import numpy as np
import pytest

from chromarank.kernels.collaborative import filtering as fast
from chromarank.patches import collaborative as reference
from chromarank.patches.collaborative import Groups, Stage
from chromarank.patches.transforms import sparse_factors, transform_matrix

UNROLLED = [("bior1.5", 8), ("dct", 8), ("dct", 11)]
SMALL = [("haar", 8), ("bior1.5", 4), ("dct", 2), ("dct", 7)]
LOOPED = [("dct", 9), ("bior1.5", 16), ("dct", 19)]


@pytest.mark.parametrize(("name", "side"), UNROLLED)
def test_the_sparse_factors_make_the_transform_and_its_inverse(name, side):
    forward, backward = (reduce(np.matmul, sparse_factors(name, side, inverse)[::-1]) for inverse in (False, True))
    np.testing.assert_allclose(forward, transform_matrix(name, side), atol=1e-14)
    np.testing.assert_allclose(backward @ forward, np.eye(side), atol=1e-14)


@pytest.mark.parametrize("wiener", [False, True])
@pytest.mark.parametrize(("name", "side"), UNROLLED + SMALL + LOOPED)
def test_every_kind_of_block_is_filtered_as_by_matrices(name, side, wiener):
    """Groups of 1 to 64 blocks, with the last corner among them, and noise that is unlike in the two directions."""
    random, (height, width) = np.random.RandomState(side), (side + 9, side + 14)
    noisy, pilot = (30 * random.standard_normal((2, height, width))).astype(np.float32).astype(float)
    corners = random.randint(10, size=(7, 64)) * width + random.randint(15, size=(7, 64))
    corners[-1, -1] = 9 * width + 14
    groups = Groups(corners.astype(np.int32), 2 ** np.arange(7, dtype=np.int32), np.linspace(1, 3, 7, dtype=np.float32))
    noise, stage = random.uniform(100, 900, (1, 1, side, side)), Stage(side, 1, 64, 1.0, 0, 2.0, name, 1.5)
    ours, plain = (it.plane_filter(noise, stage)(noisy, pilot if wiener else None, groups) for it in (fast, reference))
    for sums, expected in zip(ours, plain, strict=True):
        np.testing.assert_allclose(sums, expected, atol=1e-5 * abs(expected).max())
