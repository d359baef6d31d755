"""The settings of the passes."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypedDict

import numpy as np
from scipy.fft import dct

from chromarank.errors import InputError
from chromarank.imaging.arrays import Array

RESOLUTION = 3e-7  # of a Gram matrix's trace: float32 cannot tell smaller eigenvalues from zero


class Settings(TypedDict):
    """As in the method's YAML. A list has a value for each pass, and the first `passes` of them are used."""

    passes: int
    patch_size: list[int]
    members: list[int]
    step: list[int]
    radius: list[int]
    blend: list[float]
    feedback: list[float]
    ridge: list[float]
    dither: float
    kaiser_beta: float


@dataclass(frozen=True)
class Stage:
    number: int  # from 0
    patch_size: int
    members: int
    step: int
    radius: int
    blend: float  # the share of the noisy image, beside the pilot, in the image that is matched
    feedback: float  # and in the image that is filtered
    ridge: float  # the variance that the filter takes the latter's noise to have
    dither: float  # the deviation of the fresh noise in the image that is matched
    kaiser_beta: float

    def __post_init__(self) -> None:
        if self.step > self.patch_size:
            raise InputError(f"a step of {self.step} would leave gaps between patches of side {self.patch_size}")

    @property
    def across_members(self) -> bool:
        """Whether the filter combines a group's members, or else each member's pixels. The passes take turns."""
        return self.number % 2 == 0

    @cached_property
    def dct(self) -> Array:
        """The two-dimensional transform of a flattened patch."""
        matrix = dct(np.eye(self.patch_size), axis=0, norm="ortho")
        return np.kron(matrix, matrix).astype(float)

    @cached_property
    def window(self) -> Array:
        """One axis of the window that softens the patches' edges in the aggregation."""
        return np.kaiser(self.patch_size, self.kaiser_beta).astype(float)


def stages(given: Settings) -> list[Stage]:
    for name, value in given.items():
        if isinstance(value, list) and len(value) < given["passes"]:
            raise InputError(f"{name} needs a value for each of the {given['passes']} passes, and has {len(value)}")
    return [
        Stage(
            number,
            given["patch_size"][number],
            given["members"][number],
            given["step"][number],
            given["radius"][number],
            given["blend"][number],
            given["feedback"][number],
            given["ridge"][number],
            given["dither"],
            given["kaiser_beta"],
        )
        for number in range(given["passes"])
    ]
