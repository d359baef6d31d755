"""The settings of one pass."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.fft import dct

from chromarank.core.arrays import Array

RESOLUTION = 3e-7  # of a Gram matrix's trace: float32 cannot tell smaller eigenvalues from zero


@dataclass(frozen=True)
class Stage:
    across_members: bool  # whether the filter combines a group's members, or else each member's pixels
    patch_size: int
    members: int
    step: int
    radius: int
    blend: float  # the share of the noisy image in the one that is matched
    ridge: float
    kaiser_beta: float

    @cached_property
    def dct(self) -> Array:
        """The two-dimensional transform of a flattened patch."""
        matrix = dct(np.eye(self.patch_size), axis=0, norm="ortho")
        return np.kron(matrix, matrix).astype(float)

    @cached_property
    def window(self) -> Array:
        """One axis of the window that softens the patches' edges in the aggregation."""
        return np.kaiser(self.patch_size, self.kaiser_beta).astype(float)
