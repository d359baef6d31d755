"""The settings of BM3D's two stages, and the groups that a stage works on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypedDict

import numpy as np
from numpy.typing import NDArray

from chromarank.errors import InputError
from chromarank.imaging.arrays import Array
from chromarank.methods.baselines.collaborative.transforms import transform_matrix

Planes = NDArray[np.floating]  # channels first: float32 on the fast back end, and float64 on the reference one

LEAST_SHARE = 1e-3  # of a block's own variance, in any coefficient of a group: less is lost in rounding


class Settings(TypedDict):
    """Both stages' parameters, under their names in a method's YAML."""

    radius: int
    kaiser_beta: float
    hard_transform: str
    hard_threshold: float
    hard_patch_size: int
    hard_step: int
    hard_members: int
    hard_max_distance: float
    wiener_patch_size: int
    wiener_step: int
    wiener_members: int
    wiener_max_distance: float


@dataclass(frozen=True)
class Stage:
    patch_size: int
    step: int
    members: int
    max_distance: float  # the mean squared difference below which a block may join a group
    radius: int
    kaiser_beta: float
    transform: str = "dct"
    threshold: float = 0.0  # in standard deviations; the Wiener stage has none

    def __post_init__(self) -> None:
        if self.step > self.patch_size:
            raise InputError(f"a step of {self.step} would leave gaps between blocks of side {self.patch_size}")

    @cached_property
    def analysis(self) -> Array:
        return transform_matrix(self.transform, self.patch_size)

    @cached_property
    def window(self) -> Array:
        """One axis of the Kaiser window, which softens the blocks' edges in the aggregation."""
        return np.kaiser(self.patch_size, self.kaiser_beta).astype(float)

    @cached_property
    def synthesis(self) -> Array:
        """The inverse transform followed by the window."""
        return self.window[:, None] * np.linalg.inv(self.analysis)


def stages(given: Settings) -> tuple[Stage, Stage]:
    """The hard-thresholding stage and the Wiener stage."""
    hard = given["hard_patch_size"], given["hard_step"], given["hard_members"], given["hard_max_distance"]
    wiener = given["wiener_patch_size"], given["wiener_step"], given["wiener_members"], given["wiener_max_distance"]
    both = given["radius"], given["kaiser_beta"]
    return Stage(*hard, *both, given["hard_transform"], given["hard_threshold"]), Stage(*wiener, *both)


class Groups(NamedTuple):
    corners: NDArray[np.int32]  # keys x members, as flat positions, nearest first
    sizes: NDArray[np.int32]  # how many of each row's blocks take part: a power of two


# From a noisy plane, its pilot if any and their groups, to the sums of the weighted estimates and of their weights.
PlaneFilter = Callable[[Planes, Planes | None, Groups], tuple[Planes, Planes]]
