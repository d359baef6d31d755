"""The steps of WSNN's ADMM that go entry by entry."""

import numpy as np

from chromarank.kernels.compiling import kernel
from chromarank.patches.arrays import Samples


@kernel
def update_sparse(
    observed: Samples, copies: tuple[Samples, ...], threshold: float, decay: float, duals: Samples, targets: Samples
) -> Samples:
    """E, from flat arrays. The duals, which are the multipliers over mu, and the next targets change in place."""
    (first, second, third), sparse, three = copies, np.empty_like(observed), np.float32(3)
    for i in range(len(observed)):
        rest = observed[i] - (first[i] + second[i] + third[i] + duals[0, i] + duals[1, i] + duals[2, i]) / three
        sparse[i] = rest - min(max(rest, -threshold), threshold)
    for axis, copy in enumerate(copies):
        dual, target = duals[axis], targets[axis]
        for i in range(len(observed)):
            wanted = observed[i] - sparse[i]
            dual[i] = decay * (dual[i] + (copy[i] - wanted))
            target[i] = wanted - dual[i]
    return sparse
