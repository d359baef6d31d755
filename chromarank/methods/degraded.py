"""The `degraded` column of a table: no restoration at all."""

from chromarank.core.arrays import Image


def degraded(image: Image) -> Image:
    return image
