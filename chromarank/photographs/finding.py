"""Finding the photographs in a folder tree, and saying why each other file is left out."""

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from chromarank.errors import InputError
from chromarank.files.folders import is_stray
from chromarank.photographs.ledger import holds_results

_HEIF_SUFFIXES = (".avif", ".heic", ".heif", ".hif")
_SUFFIXES = (".bmp", ".jfif", ".jpe", ".jpeg", ".jpg", ".png", ".tif", ".tiff", ".webp", *_HEIF_SUFFIXES)
_OTHER_KINDS = {
    "a raw file; develop it to TIFF first": (".arw", ".cr2", ".cr3", ".dng", ".nef", ".orf", ".raf", ".rw2"),
    "an animation or a burst": (".avifs", ".heics", ".heifs"),
    "a video": (".3gp", ".avi", ".m4v", ".mkv", ".mov", ".mp4", ".mts", ".webm"),
}


@dataclass(frozen=True)
class Found:
    path: Path
    name: str  # its path under the folder
    left_out: str | None = None  # the reason
    unreadable: bool = False


def find(source: Path, out: Path) -> list[Found]:
    """Every file under `source`, which may be one file. Refuse an `out` where results would mix with the originals."""
    if not source.exists():
        raise InputError(f"photos={source}: there is no such file or folder")
    folder, target = source.resolve() if source.is_dir() else source.parent.resolve(), out.resolve()
    if out.exists() and out.samefile(folder):
        raise InputError(f"out={out} is where the originals are, and they are never overwritten; choose another out=")
    if not source.is_dir():
        return [_by_suffix(source, source.name)]
    if target.is_relative_to(folder) and out.is_dir() and not holds_results(out) and _contents(out):
        raise InputError(f"out={out} lies inside {source} and has files of its own; choose a new or empty folder")
    return list(_walk(source, "", target, {folder}))


def _walk(folder: Path, prefix: str, out: Path, above: set[Path]) -> Iterator[Found]:
    try:
        paths = _contents(folder)
    except OSError as error:
        yield Found(folder, prefix or ".", f"cannot open the folder {folder}: {error.strerror}", unreadable=True)
        return
    for path in paths:
        name, real = prefix + path.name, Path(os.path.realpath(path))
        if real == out:
            continue
        if path.name.startswith("."):
            yield Found(path, name, "hidden")
        elif not os.path.isdir(path):  # noqa: PTH112 - pathlib's raises where the folder may be listed but not entered
            yield _by_suffix(path, name)
        elif any(each.is_relative_to(real) for each in above):
            yield Found(path, name, "a link to a folder above it")
        elif holds_results(path):
            yield Found(path, name, "a folder of cleaned photographs")
        else:
            yield from _walk(path, f"{name}/", out, above | {real})


def _contents(folder: Path) -> list[Path]:
    """Without the files that operating systems leave about. A hidden folder or photograph is worth a mention."""

    def is_system_file(path: Path) -> bool:
        is_content = path.suffix.lower() in _SUFFIXES or (path.is_dir() and not holds_results(folder))
        return path.name.startswith("._") or (is_stray(path) and not is_content)

    return sorted(path for path in folder.iterdir() if not is_system_file(path))


def _by_suffix(path: Path, name: str) -> Found:
    suffix = path.suffix.lower()
    if suffix in _SUFFIXES:
        return Found(path, name)
    reasons = (reason for reason, suffixes in _OTHER_KINDS.items() if suffix in suffixes)
    return Found(path, name, next(reasons, "not a JPEG, HEIC, AVIF, PNG, TIFF, WebP or BMP file"))
