"""The `degraded` column of a table: no restoration at all."""

from chromarank.imaging.arrays import Image
from chromarank.imaging.observation import Operator, as_picture


def degraded(image: Image, operator: Operator | None = None) -> Image:
    return as_picture(image, operator)
