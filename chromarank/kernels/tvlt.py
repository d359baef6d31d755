"""The steps of TVLT's ADMM that go entry by entry."""

import numpy as np

from chromarank.kernels.compiling import kernel
from chromarank.patches.arrays import Samples


@kernel
def update_noise(
    observed: Samples, low_rank: Samples, smooth: Samples, state: Samples, threshold: float, share: float, decay: float
) -> tuple[Samples, Samples]:
    """The twin of `methods.tvlt._update_noise`, in one sweep."""
    (height, width), half = observed.shape, np.float32(0.5)
    misfits, gaps = np.zeros(width, np.float32), np.zeros(width, np.float32)
    for row in range(height):
        gaussian, w, e, target = state[0, row], state[1, row], state[2, row], state[3, row]
        y, low, z = observed[row], low_rank[row], smooth[row]
        for i in range(width):
            rest = gaussian[i] + min(max(y[i] - low[i] - w[i] - gaussian[i], -threshold), threshold)
            gaussian[i] = rest * share
            misfit = gaussian[i] - rest - w[i]
            w[i] = (w[i] + misfit) * decay
            target[i], misfits[i] = low[i] - misfit - w[i], misfits[i] + misfit * misfit
        for i in range(width):
            gap = low[i] - z[i]
            e[i] = (e[i] + gap) * decay
            target[i], gaps[i] = (target[i] + (z[i] - e[i])) * half, gaps[i] + gap * gap
    return misfits, gaps
