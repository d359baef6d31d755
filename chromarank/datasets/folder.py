"""A user's own images: references, noisy photographs, or both, paired by name."""

import functools
import logging
import unicodedata
from pathlib import Path

from chromarank.datasets.checks import number
from chromarank.datasets.entries import Entry
from chromarank.errors import InputError
from chromarank.files.formats import SUFFIXES
from chromarank.files.matlab_files import holds_no_picture
from chromarank.files.reading import read_picture

_SYSTEM_FILES = ("thumbs.db", "desktop.ini")
_MOST_WARNINGS = 3


class _FirstWarnings(set[str]):
    """What is doubtful in one file of a folder tends to be so in all, and a file is read more than once."""

    def __call__(self, message: str) -> None:
        if message not in self and len(self) <= _MOST_WARNINGS:
            self.add(message)
            shown = message if len(self) <= _MOST_WARNINGS else "There are doubts about further files of the folder."
            logging.getLogger(__name__).warning("%s", shown)


def folder(*, clean: str | None, noisy: str | None, data_range: float | None = None) -> list[Entry]:
    given = {
        role: Path(str(path)).expanduser() for role, path in (("clean", clean), ("noisy", noisy)) if path is not None
    }
    if not given:
        raise InputError("dataset=folder needs dataset.clean=FOLDER, dataset.noisy=FOLDER or both")
    if data_range is not None and number("dataset.data_range", data_range) == 0:
        raise InputError("dataset.data_range must be above 0")
    found = {role: images_in(path) for role, path in given.items()}
    entries, warn = [], _FirstWarnings()
    for name in sorted({name for images in found.values() for name in images}):
        files = {role: images[name] for role, images in found.items() if name in images}
        for role in given.keys() - files.keys():
            raise InputError(f"{next(iter(files.values()))} has no partner of the same name in {given[role]}")
        load = functools.partial(read_picture, name, files, data_range, warn)
        entries.append(Entry(name, tuple(files.values()), load))
    return entries


def images_in(path: Path) -> dict[str, Path]:
    """The image files directly in a folder, by their names without the suffix."""
    try:
        files = sorted(file for file in path.iterdir() if not file.is_dir() and not is_stray(file))
    except OSError as error:
        raise InputError(f"cannot open the folder {path}: {error.strerror}") from error
    images: dict[str, Path] = {}
    for file in sorted((file for file in files if file.suffix.lower() in SUFFIXES), key=_is_matlab):
        name = unicodedata.normalize("NFC", file.stem)  # macOS stores accents apart from their letters
        if _is_matlab(file) and (name in images or holds_no_picture(file)):  # such as a picture's annotations
            continue
        if images.setdefault(name, file) != file:
            raise InputError(f"{images[name]} and {file} have the same name, {name!r}; rename or move one")
    if not images:
        raise InputError(f"the folder {path} has no images ({', '.join(SUFFIXES)})")
    if others := sorted(file.name for file in {*files} - {*images.values()}):
        shown = ", ".join(others[:5]) + (f" and {len(others) - 5} more" if len(others) > 5 else "")
        logging.getLogger(__name__).warning("Left out of %s, as no images of a supported format: %s", path, shown)
    return images


def _is_matlab(file: Path) -> bool:
    return file.suffix.lower() == ".mat"


def is_stray(file: Path) -> bool:
    return file.name.startswith(".") or file.name.lower() in _SYSTEM_FILES
