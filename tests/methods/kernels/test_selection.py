"""The selection of the smallest values, against a stable sort."""

import numpy as np
import pytest

from chromarank.kernels.compiling import kernel
from chromarank.kernels.selection import SLACK, scratch_for, select_smallest


@kernel
def select(values, size, count, scratch):
    select_smallest(values, size, count, scratch)


@pytest.mark.parametrize("levels", [1, 3, 10**6])
@pytest.mark.parametrize(("size", "count"), [(1, 1), (49, 8), (64, 64), (65, 17), (1521, 32), (3721, 140)])
def test_the_smallest_come_in_order_and_ties_by_position(size, count, levels):
    random, scratch = np.random.RandomState(size), scratch_for(size, count)
    for _ in range(5):  # the scratch is used again, as in the matcher
        values = random.randint(levels, size=size + SLACK).astype(np.float32)
        values[random.permutation(size)[: (size - count) // 2]] = np.inf
        expected = np.argsort(values[:size], kind="stable")[:count]
        select(values, size, count, scratch)
        np.testing.assert_array_equal(scratch.ordered[:count], expected)
