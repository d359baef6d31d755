"""A user's own images: references, noisy photographs, or both, paired by name."""

import functools
import logging
import re
import unicodedata
from pathlib import Path

from chromarank.datasets.checks import number
from chromarank.datasets.entries import Entry
from chromarank.errors import InputError
from chromarank.files.folders import SUFFIXES, Stored, files_in, pictures_in, subfolders_of
from chromarank.files.matlab_files import holds_no_picture
from chromarank.files.pairing import ROLE_WORDS, pair, subject, words
from chromarank.files.reading import read_picture
from chromarank.wording import abridged

Named = dict[Path, str]  # files, with the names of their pictures

_MOST_WARNINGS = 3
_REDUCED = re.compile(r"x[2348]$", re.IGNORECASE)  # as in 0801x2, the input for 0801


class _FirstWarnings(set[str]):
    """What is doubtful in one file of a folder tends to be so in all, and a file is read more than once."""

    def __call__(self, message: str) -> None:
        if message not in self and len(self) <= _MOST_WARNINGS:
            self.add(message)
            shown = message if len(self) <= _MOST_WARNINGS else "There are doubts about further files of the folder."
            logging.getLogger(__name__).warning("%s", shown)


def folder(
    *, clean: str | None, noisy: str | None, data_range: float | None = None, channel_axis: int | None = None
) -> list[Entry]:
    roles = {"clean": clean, "noisy": noisy}
    given = {role: Path(str(path)).expanduser() for role, path in roles.items() if path is not None}
    if not given:
        raise InputError("dataset=folder needs dataset.clean=FOLDER, dataset.noisy=FOLDER or both")
    if data_range is not None and number("dataset.data_range", data_range) == 0:
        raise InputError("dataset.data_range must be above 0")
    if channel_axis not in (None, 0, 2, -1):
        raise InputError(f"dataset.channel_axis must be 0, if the bands come first, or -1, not {channel_axis!r}")
    listed = {path: _image_files(path) for path in given.values()}
    found = {role: _by_name(_of_role(listed[path], role, len(listed) == len(given))) for role, path in given.items()}
    if len(found) == 2:
        found["noisy"] = _under_clean_names(found["noisy"], found["clean"], given)
    entries, warn = [], _FirstWarnings()
    for name in sorted(next(iter(found.values()))):
        files = {role: pictures[name] for role, pictures in found.items()}
        load = functools.partial(read_picture, name, files, data_range, channel_axis, warn)
        entries.append(Entry(name, tuple(file.path for file in files.values()), load))
    return entries


def _image_files(path: Path) -> Named:
    """The one file that is given, or the images directly in a folder, or else those in its subfolders.

    SIDD has a subfolder for each scene, with the same names in all, so the scene's name then goes in front.
    """
    images = _images_among([path] if path.is_file() else files_in(path))
    if not images and path.is_dir():
        images = [file for scene in subfolders_of(path) for file in _images_among(files_in(scene))]
        if scenes := sorted({file.parent.name for file in images}):
            logging.getLogger(__name__).warning("Reading the subfolders of %s: %s", path, abridged(scenes, 5))
    if not images:
        raise InputError(f"the folder {path} has no images ({', '.join(SUFFIXES)}), in itself or one level down")
    repeats = len({(file.parent, file.stem) for file in images}) > len({file.stem for file in images})
    names = (f"{file.parent.name}_{file.stem}" if repeats else file.stem for file in images)
    return {file: unicodedata.normalize("NFC", name) for file, name in zip(images, names, strict=True)}


def _images_among(files: list[Path]) -> list[Path]:
    images = [file for file in files if file.suffix.lower() in SUFFIXES and file.suffix.lower() != ".mat"]
    stems = {file.stem for file in images}  # a .mat file of the same name holds that picture's annotations
    images += [it for it in files if it.suffix.lower() == ".mat" and it.stem not in stems and not holds_no_picture(it)]
    _warn_of_left_out({*files} - {*images}, "no images of a supported format")
    return images


def _of_role(files: Named, role: str, announce: bool) -> Named:
    """Where a folder has both versions of a picture, as in `1_GT.png` and `1_NOISY.png`, the one of this role."""

    def fit(name: str) -> int:
        marked = [each for each, marks in ROLE_WORDS.items() if marks.intersection(words(name))]
        return sum(1 if each == role else -1 for each in marked)

    plain = {file: _REDUCED.sub(" lr", name) for file, name in files.items()}
    best = {subject(name): fit(name) for name in sorted(plain.values(), key=fit)}
    chosen = {file: files[file] for file, name in plain.items() if fit(name) == best[subject(name)]}
    if announce:
        _warn_of_left_out({*files} - {*chosen}, f"their {role} versions are there too")
    return chosen


def _by_name(files: Named) -> dict[str, Stored]:
    """The pictures of a lone stack are named by their numbers alone."""
    pictures: dict[str, Stored] = {}
    for picture in pictures_in(files, "image"):
        stem = "" if picture.index and len(files) == 1 else files[picture.path]
        name = "_".join(filter(None, (stem, picture.number)))
        if pictures.setdefault(name, picture) != picture:
            raise InputError(f"{pictures[name]} and {picture} have the same name, {name!r}; rename or move one")
    return pictures


def _under_clean_names(noisy: dict[str, Stored], clean: dict[str, Stored], given: dict[str, Path]) -> dict[str, Stored]:
    partners: dict[str, Stored] = {}
    references = pair(noisy, clean)
    for name, file in noisy.items():
        if name not in references:
            raise InputError(f"{file} has no partner of a like name in {given['clean']}")
        reference = clean[references[name]]
        if file.path.is_file() and reference.path.is_file() and file.path.samefile(reference.path):
            raise InputError(
                f"{file} would be scored against itself; keep the clean and the noisy pictures in two folders, "
                "or name them as in 1_clean.png and 1_noisy.png"
            )
        if (rival := partners.setdefault(references[name], file)) != file:
            raise InputError(f"{rival} and {file} both belong to {reference}; move one")
    if unpaired := clean.keys() - partners.keys():
        raise InputError(f"{clean[min(unpaired)]} has no partner of a like name in {given['noisy']}")
    return partners


def _warn_of_left_out(files: set[Path], reason: str) -> None:
    if names := sorted(file.name for file in files):
        logging.getLogger(__name__).warning("Left out of %s, as %s: %s", min(files).parent, reason, abridged(names, 5))
