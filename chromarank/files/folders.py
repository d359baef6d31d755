"""The pictures in a folder, by name. A file is one picture, unless it is a stack."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from chromarank.errors import InputError

SUFFIXES = (".bmp", ".jpeg", ".jpg", ".mat", ".npy", ".png", ".tif", ".tiff", ".webp")

_SYSTEM_FILES = ("thumbs.db", "desktop.ini")


@dataclass(frozen=True)
class Stored:
    """Where a picture is."""

    path: Path
    index: tuple[int, ...] = ()  # within a stack

    @property
    def number(self) -> str:
        """Its place in the stack, counted from 1, as in `07_32`."""
        return "_".join(f"{each + 1:02}" for each in self.index)

    @property
    def name(self) -> str:
        stem = unicodedata.normalize("NFC", self.path.stem)  # macOS stores accents apart from their letters
        return f"{stem}_{self.number}" if self.index else stem

    def __str__(self) -> str:
        return f"{self.path}, picture {self.number}" if self.index else str(self.path)


def files_in(folder: Path) -> list[Path]:
    """The files directly in a folder, without those that operating systems leave about."""
    return [each for each in _contents(folder) if not each.is_dir()]


def subfolders_of(folder: Path) -> list[Path]:
    return [each for each in _contents(folder) if each.is_dir()]


def _contents(folder: Path) -> list[Path]:
    try:
        return sorted(each for each in folder.iterdir() if not is_stray(each))
    except OSError as error:
        raise InputError(f"cannot open the folder {folder}: {error.strerror}") from error


def pictures_in(files: Iterable[Path], variable: str) -> list[Stored]:
    """`variable` is the one to prefer in a .mat file."""
    return [Stored(file, index) for file in files for index in np.ndindex(_stack_shape(file, variable))]


def is_stray(file: Path) -> bool:
    return file.name.startswith(".") or file.name.lower() in _SYSTEM_FILES


def _stack_shape(file: Path, variable: str) -> tuple[int, ...]:
    from chromarank.files.array_files import stack_shape  # which imports h5py and SciPy, and most callers need neither

    try:
        return stack_shape(file, variable) if file.suffix.lower() in (".mat", ".npy") else ()
    except Exception:  # the file fails alone, with its cause, when it is read
        return ()
