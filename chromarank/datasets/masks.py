"""A user's own pattern of missing samples, such as scratches or text."""

import functools
import logging
from pathlib import Path

import numpy as np

from chromarank.errors import InputError
from chromarank.files.folders import SUFFIXES, files_in
from chromarank.files.formats import decode
from chromarank.files.pairing import subject
from chromarank.files.reading import shown_samples
from chromarank.imaging.arrays import Mask
from chromarank.imaging.picture import Picture

_MOST_GREY = 0.25  # the share of a mask's samples that may be neither black nor white, as smoothed edges are


def load_mask(name: str, picture: Picture) -> Mask:
    """True where a sample of the reference is known. The file is for the whole picture, and is cut as that was."""
    path, shape = _file_for(Path(str(name)).expanduser(), picture.name), picture.largest.shape
    known, (top, left, *whole) = (
        np.atleast_3d(_read(path, path.stat().st_mtime_ns)),
        picture.window or (0, 0, *shape[:2]),
    )
    if (known == known[..., :1]).all():
        known = known[..., :1]
    if known.shape not in ((*whole, 1), (*whole, *shape[2:])):
        mask_size, size = (" x ".join(map(str, each)) for each in (known.squeeze().shape, (*whole, *shape[2:])))
        raise InputError(
            f"the mask {path} is {mask_size}, and {picture.name} is {size}; "
            "for pictures of several sizes, give a folder with a mask for each"
        )
    known = known[top : top + shape[0], left : left + shape[1]]
    if not known.any():
        raise InputError(f"the mask {path} is black all over {picture.name}; it must be white where a sample is known")
    return np.ascontiguousarray(np.broadcast_to(known if shape[2:] else known[..., 0], shape))


def _file_for(path: Path, picture: str) -> Path:
    """In a folder, the file that has the picture's name, with or without the word `mask`."""
    if path.is_file():
        return path
    if not path.is_dir():
        raise InputError(f"cannot find the mask {path}")

    def plain(name: str) -> list[str]:
        return [word for word in subject(name) if word != "mask"]

    found = [it for it in files_in(path) if it.suffix.lower() in SUFFIXES and plain(it.stem) == plain(picture)]
    if len(found) != 1:
        raise InputError(f"{path} must hold one mask named like {picture}.png or {picture}_mask.png, not {len(found)}")
    return found[0]


@functools.lru_cache(maxsize=1)
def _read(path: Path, _modified: int) -> Mask:
    """Whatever its scale, the brighter half is known."""
    decoded = decode(path, "mask")
    samples = shown_samples(decoded)
    if samples.dtype.kind not in "biuf" or not np.isfinite(samples).all() or samples.min() < 0:
        raise InputError(f"the mask {path} must hold booleans, or finite numbers of 0 or more")
    if decoded.alpha is not None and decoded.alpha.min() < decoded.alpha.max():
        raise InputError(f"the mask {path} is partly transparent; save it in black and white, without transparency")
    levels = samples / (float(samples.max()) or 1)
    if np.mean(np.abs(levels - 0.5) < 0.4) > _MOST_GREY:
        raise InputError(f"the mask {path} is not black and white; it must be white only where a sample is known")
    known = np.asarray(levels > 0.5)
    if 0 < known.mean() < 0.5:  # many programs mark the holes in white
        logging.getLogger(__name__).warning(
            "The mask %s keeps only %.0f%% of the samples. If its white marks the holes, invert it.",
            path,
            100 * known.mean(),
        )
    return known
