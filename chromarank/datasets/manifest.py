"""The papers' test images and the baselines' weights, as listed in manifest.csv."""

import csv
import functools
from dataclasses import replace
from importlib import resources
from pathlib import Path

import numpy as np
import yaml

from chromarank.core.colour import luma
from chromarank.core.errors import InputError
from chromarank.datasets.download import Source
from chromarank.datasets.entries import Entry, Picture, Style, pixel_checksum
from chromarank.datasets.reading import read_picture

Row = dict[str, str]

_MIXTURES_NOTICE = "PGPD's mixtures, by J. Xu et al., ICCV 2015. Terms: Non-commercial use only."
_NETWORKS_NOTICE = "network weights by K. Zhang et al., IEEE TIP 2017 and 2018. Terms: No licence is stated."


def listed(*, collection: str, grey: bool = False) -> list[Entry]:
    """The images of one published set, in the order of its paper. With `grey`, colour files give their rounded luma."""
    by_name: dict[str, list[Row]] = {}
    for row in _rows():
        if row["dataset"] == collection and row["role"] != "weights":
            by_name.setdefault(row["name"], []).append(row)
    if not by_name:
        known = sorted({row["dataset"] for row in _rows() if row["role"] != "weights"})
        raise InputError(f"unknown collection {collection!r}; choose from {', '.join(known)}")
    return [
        Entry(name, tuple(_source(row).path() for row in rows), functools.partial(_load, name, rows, grey))
        for name, rows in by_name.items()
    ]


def weights_names() -> list[str]:
    return [row["name"] for row in _rows() if row["role"] == "weights"]


def weights_available(name: str) -> bool:
    """Whether the file is on this machine."""
    return _weights(name).path().is_file()


def weights_checksum(name: str) -> str:
    """The published checksum, or where there is none, that of the file supplied."""
    source = _weights(name)
    return source.sha256 or (source.checksum() if source.path().is_file() else "")


def weights_file(name: str) -> Path:
    """The checked file, downloaded if need be."""
    source = _weights(name)
    path = source.fetch()
    if source.sha256 and not source.intact():
        raise InputError(f"{path} is not the published file, as its checksum differs; remove or replace it")
    return path


def _weights(name: str) -> Source:
    for row in _rows():
        if row["role"] == "weights" and row["name"] == name:
            return _source(row)
    raise InputError(f"unknown weights {name!r}; choose from {', '.join(weights_names())}")


def _load(name: str, rows: list[Row], grey: bool) -> Picture:
    picture = read_picture(name, {row["role"]: _source(row).fetch() for row in rows})
    # Either checksum will do: JPEG decoders differ in their pixels, and a file saved anew differs in its bytes.
    images = {"clean": picture.clean, "noisy": picture.noisy}
    genuine = all(_source(row).intact() or pixel_checksum(images[row["role"]])[:16] == row["pixels"] for row in rows)
    if grey and picture.clean is not None and picture.clean.ndim == 3:
        picture = Picture(name, np.rint(luma(picture.clean)))
    return replace(picture, altered=not genuine, style=Style())


def _source(row: Row) -> Source:
    if row["role"] == "weights":
        notice = _MIXTURES_NOTICE if row["name"].startswith("pgpd") else _NETWORKS_NOTICE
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
