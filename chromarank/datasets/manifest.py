"""The papers' test images and the baselines' weights, as listed in manifest.csv."""

import csv
import functools
from importlib import resources
from itertools import chain
from pathlib import Path

import numpy as np
import yaml

from chromarank.datasets.download import Source
from chromarank.datasets.entries import Entry, pixel_checksum
from chromarank.errors import InputError
from chromarank.files.folders import Stored
from chromarank.files.reading import read_image, require_one_size
from chromarank.imaging.arrays import Image, require_size
from chromarank.imaging.colour import luma
from chromarank.imaging.picture import Picture, Style

Row = dict[str, str]

_NETWORKS_NOTICE = "network weights by K. Zhang et al., IEEE TIP 2017 and 2018. Terms: No licence is stated."
_NOTICES = {  # of the other weights, by the first word of their names
    "pgpd": "PGPD's mixtures, by J. Xu et al., ICCV 2015. Terms: Non-commercial use only.",
    "levin09": "eight blur kernels by A. Levin et al., CVPR 2009, from DPIR's copy. Terms: None are stated.",
    "drunet": "DRUNet's weights, by K. Zhang et al., IEEE TPAMI 2022. Terms: The MIT licence.",
    "scunet": "SCUNet's weights, by K. Zhang et al., Machine Intelligence Research 2023. Terms: The MIT licence.",
    "swinir": "SwinIR's weights, by J. Liang et al., ICCV Workshops 2021. Terms: The Apache licence 2.0.",
    "restormer": "Restormer's weights, by S. W. Zamir et al., CVPR 2022. Terms: Released for academic use.",
    "vgg16": "VGG16's weights for LPIPS (553 MB), trained for torchvision. Terms: The BSD licence.",
}


def listed(*, collection: str, grey: bool = False, centre: int | None = None) -> list[Entry]:
    """The images of one published set, in the order of its paper. Files of one name and role are the bands of a cube.

    With `grey`, colour files give their rounded luma. With `centre`, the central square of that side is cut out.
    """
    if centre is not None and (type(centre) is not int or centre < 1):
        raise InputError(f"dataset.centre must be a whole number of pixels, not {centre!r}")
    by_name: dict[str, list[Row]] = {}
    for row in _rows():
        if row["dataset"] == collection and row["role"] != "weights":
            by_name.setdefault(row["name"], []).append(row)
    if not by_name:
        known = sorted({row["dataset"] for row in _rows() if row["role"] != "weights"})
        raise InputError(f"unknown collection {collection!r}; choose from {', '.join(known)}")
    return [
        Entry(name, tuple(_source(row).path() for row in rows), functools.partial(_load, name, rows, grey, centre))
        for name, rows in by_name.items()
    ]


def weights_names(*, large: bool = True) -> list[str]:
    """The large files are those of the newer networks and of LPIPS, which come to gigabytes."""
    rows = [row for row in _rows() if row["role"] == "weights" and (large or row["dataset"] != "large_weights")]
    return list(dict.fromkeys(row["name"] for row in rows))


def weights_available(name: str) -> bool:
    """Whether the file is on this machine."""
    return _weights(name).path().is_file()


def weights_checksum(name: str) -> str:
    """The published checksum, or where there is none, that of the file if it is on this machine."""
    source = _weights(name)
    return source.sha256 or (source.checksum() if source.path().is_file() else "")


def weights_untried(name: str) -> bool:
    """Whether the project has never had the file, and so knows no SHA-256 of it."""
    return not (checksum := _weights(name).sha256) or checksum.startswith("git:")


def weights_file(name: str) -> Path:
    """The checked file, downloaded if need be."""
    source = _weights(name)
    path = source.fetch()
    if source.sha256 and not source.intact():
        raise InputError(f"{path} is not the published file, as its checksum differs; remove or replace it")
    return path


def _weights(name: str) -> Source:
    """Of several files with the same weights, the first that is on this machine, or else the last."""
    sources = [_source(row) for row in _rows() if row["role"] == "weights" and row["name"] == name]
    if not sources:
        raise InputError(f"unknown weights {name!r}; choose from {', '.join(weights_names())}")
    return next((source for source in sources if source.path().is_file()), sources[-1])


def _load(name: str, rows: list[Row], grey: bool, centre: int | None) -> Picture:
    parts: dict[str, list[Image]] = {}
    genuine = True
    for row in rows:
        source = _source(row)
        image, style = read_image(source.fetch(), warn=lambda doubt: None)  # the checksums tell more
        # Either checksum will do: JPEG decoders differ in their pixels, and a file saved anew differs in its bytes.
        genuine &= source.intact() or pixel_checksum(image)[:16] == row["pixels"]
        parts.setdefault(row["role"], []).append(image)
    require_one_size(
        {Stored(_source(row).path()): image for row, image in zip(rows, chain(*parts.values()), strict=True)}
    )
    images = {role: _cut(bands[0] if len(bands) == 1 else np.dstack(bands), centre) for role, bands in parts.items()}
    if grey:
        images = {role: np.rint(luma(image)) if image.ndim == 3 else image for role, image in images.items()}
    return Picture(name, images.get("clean"), images.get("noisy"), not genuine, Style(".png", style.dtype, style.white))


def _cut(image: Image, side: int | None) -> Image:
    if side is None:
        return image
    require_size(image, side, f"dataset.centre={side}")
    top, left = ((length - side) // 2 for length in image.shape[:2])
    return image[top : top + side, left : left + side].copy()


def _source(row: Row) -> Source:
    if row["role"] == "weights":
        notice = _NOTICES.get(row["name"].partition("_")[0], _NETWORKS_NOTICE)
    else:
        notice = _dataset_notice(row["dataset"])
    return Source(row["file"], row["url"], row["sha256"], notice)


@functools.cache
def _dataset_notice(collection: str) -> str:
    declaration = resources.files("chromarank").joinpath(f"conf/dataset/{collection}.yaml")
    about = yaml.safe_load(declaration.read_bytes())["about"]
    return f"{collection}. {about['credit']} Terms: {about['terms']}"


@functools.cache
def _rows() -> list[Row]:
    text = resources.files("chromarank.datasets").joinpath("manifest.csv").read_text("utf-8")
    return list(csv.DictReader(text.splitlines()))
