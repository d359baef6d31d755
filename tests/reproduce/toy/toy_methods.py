"""Methods that cost nothing, and note each call in calls.log."""

from pathlib import Path

import scipy.ndimage


def _note(name):
    with Path("calls.log").open("a") as log:
        log.write(f"{name}\n")


def smooth(image, *, width: float):
    _note("smooth")
    return scipy.ndimage.gaussian_filter(image, (width, width, 0)[: image.ndim])


def shift(image, *, by: float):
    _note("shift")
    return image + by
