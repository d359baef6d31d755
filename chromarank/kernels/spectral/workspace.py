"""The buffers in which one thread decomposes a batch of matrices, and their layout."""

from typing import NamedTuple

import numpy as np

from chromarank.kernels.lanes.vectors import WIDTH, aligned, consecutive
from chromarank.patches.arrays import Floats, Indices

FOUR = consecutive(4)  # eigenpairs are found four at a time
ENTRY = 4 * WIDTH
PANEL = 12  # the columns that are projected at a time: a whole number of tiles, which stays in the first-level cache


class Workspace(NamedTuple):
    """Entry (i, k) of a square matrix is at `by_row[i] + by_one[k]`.

    Entry i of eigenvector j is at `by_vector[j] + by_entry[i]`, so the same entry of four eigenvectors is one block.
    """

    gram: Floats
    vectors: Floats
    scores: Floats
    diagonal: Floats
    coupling: Floats  # entry i joins rows i - 1 and i of the tridiagonal matrix
    values: Floats  # eigenvalues, largest first, as fractions of the trace
    counts: Floats  # how many of them each lane has
    found: Floats  # the sum of the counts, over all that is done to one batch
    spare: Floats
    starts: Floats  # fixed random numbers for inverse iteration
    failed: Floats  # positive in a lane whose eigenvectors did not pass their check
    by_one: Indices
    by_row: Indices
    by_entry: Indices
    by_vector: Indices


def workspace(order: int) -> Workspace:
    """Room for matrices whose shorter side is at most `order`."""
    size = max(order + 8, PANEL) | 1  # an odd stride spreads the rows over the cache's sets
    index = np.arange(size, dtype=np.int64)
    return Workspace(
        gram=aligned(size * size * WIDTH),
        vectors=aligned(size * size * WIDTH),
        scores=aligned(PANEL * size * WIDTH),
        diagonal=aligned(size * WIDTH),
        coupling=aligned(size * WIDTH),
        values=aligned(size * WIDTH),
        counts=aligned(WIDTH),
        found=aligned(WIDTH),
        spare=aligned(size * ENTRY),
        starts=np.random.RandomState(0).uniform(-1, 1, size * size).astype(np.float32),
        failed=aligned(WIDTH),
        by_one=index * WIDTH,
        by_row=index * size * WIDTH,
        by_entry=index * ENTRY,
        by_vector=index // 4 * size * ENTRY + index % 4 * WIDTH,
    )
