"""Files that are read only if they are whole: arrays, and plain data with a checksum."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from chromarank.storage.digest import digest
from chromarank.storage.locations import replacing


def save_arrays(path: Path, arrays: dict[str, Any]) -> None:
    with replacing(path) as scratch:
        np.savez(scratch, **arrays)


def load_arrays(path: Path) -> dict[str, Any] | None:
    """None if the file is absent or damaged. The zip format's own checksums tell."""
    try:
        with path.open("rb") as file, np.load(file) as archive:
            return dict(archive) or None
    except Exception:  # damage surfaces as almost any error of zipfile, zlib or NumPy's header parser
        return None


def save_data(path: Path, data: dict[str, Any]) -> None:
    with replacing(path) as scratch:
        scratch.write_text(json.dumps({"data": data, "checksum": digest(data)}), encoding="utf-8")


def load_data(path: Path) -> dict[str, Any] | None:
    """None if the file is absent or damaged."""
    try:
        stored = json.loads(path.read_bytes())
        return dict(stored["data"]) if stored["checksum"] == digest(stored["data"]) else None
    except (OSError, ValueError, KeyError, TypeError):
        return None
