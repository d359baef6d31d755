"""The groups of patches that the deblurring methods take as their prior."""

from typing import TypedDict

from chromarank.imaging.arrays import Image
from chromarank.methods.engine.groups import GroupRule
from chromarank.methods.engine.passes import Passes


class Grouping(TypedDict):
    """How patches are gathered into groups."""

    patch_size: int
    members: int
    step: int  # between key patches
    radius: int  # of the search for members


def passes_over(image: Image, rule: GroupRule, grouping: Grouping) -> Passes:
    return Passes(image, rule, side=grouping["patch_size"], step=grouping["step"], radius=grouping["radius"])
