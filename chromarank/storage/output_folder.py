"""An output folder, in which a run replaces all that earlier runs generated, and nothing else.

Files are written aside and then moved in, so none is ever seen half-written. `.generated` lists them with their
checksums, so a file that the user has edited since is set aside and never overwritten.
"""

import itertools
import json
import logging
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Literal

from filelock import FileLock

from chromarank.errors import InputError
from chromarank.storage.fingerprint import file_checksum
from chromarank.storage.locations import FORMAT_VERSION, replacing
from chromarank.wording import abridged

JOBS = "jobs"  # of a sweep; each is an output folder itself

# What becomes of the generated files that a run does not write again. To set aside moves the old versions too.
Mode = Literal["replace", "add", "set aside"]

_SET_ASIDE = "set-aside"
_LARGE = 100_000  # bytes
_LIST = ".generated"
_ALWAYS_WRITTEN = ("scores.csv", "comparison.csv", "provenance.json", "trials.json", "layout.json", "report.html")

_checksums: dict[object, str] = {}


class OutputFolder:
    def __init__(self, path: Path, inputs: Collection[Path] = ()) -> None:
        self.path = path
        self._inputs = {each.resolve() for each in inputs}

    def check(self, names: Collection[str] = _ALWAYS_WRITTEN) -> None:
        """Refuse a folder that cannot be written, or where one of `names` is the user's."""
        with self._explaining():
            self.path.mkdir(parents=True, exist_ok=True)
            (self.path / ".lock").touch()
        ours = self._listed()
        for name in names:
            target = self.path / name
            if target.resolve() in self._inputs:
                raise InputError(f"{target} is an input of this run and would be overwritten; choose another out=")
            if target.exists() and name not in ours:
                raise InputError(f"{target} exists and no run generated it; move it, or choose another out=")

    def holds(self, name: str) -> bool:
        return name in self._listed()

    def edited(self) -> set[str]:
        """The generated files whose content has changed since."""
        listed = self._listed().items()
        return {name for name, known in listed if known and _checksum(self.path / name) not in (None, *known.split())}

    @contextmanager
    def replaced(self, mode: Mode = "replace", *, keep_jobs: bool = False) -> Iterator[Path]:
        """Yield an empty folder, whose files become the output if the block succeeds."""
        self.check(())
        draft = self.path / f".partial-{uuid.uuid4().hex}"
        turn, in_use = FileLock(self.path / ".lock"), FileLock(draft / ".lock")
        try:
            with self._explaining():
                with turn:
                    self._remove_abandoned_drafts()
                    (draft / "files").mkdir(parents=True)
                    in_use.acquire()
                yield draft / "files"
                with turn:
                    self._publish(draft / "files", mode)
                    if mode == "replace" and not keep_jobs:
                        self.clear_jobs()
        finally:
            in_use.release()
            shutil.rmtree(draft, ignore_errors=True)

    def clear_jobs(self) -> None:
        jobs = self.path / JOBS
        for listing in list(jobs.glob(f"*/{_LIST}")):
            job = OutputFolder(listing.parent, self._inputs)
            job._set_aside(job.edited() | job._perhaps_edited(), "had been edited")
            job._remove({*job._listed(), _LIST, ".lock"})
            _prune(job.path, self.path)
        if (jobs / "multirun.yaml").is_file():  # Hydra's own record of a sweep
            self._remove({f"{JOBS}/multirun.yaml", f"{JOBS}/optimization_results.yaml"})

    def _publish(self, draft: Path, mode: Mode) -> None:
        new = {path.relative_to(draft).as_posix(): _checksum(path) or "" for path in draft.rglob("*") if path.is_file()}
        self.check(new)
        unsure = self._perhaps_edited()
        old = self._listed() | dict.fromkeys(unsure, "edited")
        if mode == "set aside":
            self._set_aside({*old, _LIST}, "held other results")
        else:
            edited = {name for name in self.edited() | unsure if _checksum(self.path / name) != new.get(name)}
            self._set_aside(edited & new.keys() if mode == "add" else edited, "had been edited")
        # Both versions are listed first, so that a run killed here leaves nothing that looks like the user's work.
        self._list(old | {name: f"{old.get(name, '')} {checksum}".strip() for name, checksum in new.items()})
        for name in sorted(new):
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).replace(self.path / name)
        if mode == "replace":
            self._remove(old.keys() - new.keys())
        self._list(old | new if mode == "add" else new)

    def _perhaps_edited(self) -> set[str]:
        """Formats 1 and 2 list no checksums, so there a file counts as edited if it is newer than the list."""
        unsure = (name for name, checksum in self._listed().items() if not checksum and (self.path / name).is_file())
        return {it for it in unsure if (self.path / it).stat().st_mtime > (self.path / _LIST).stat().st_mtime}

    def _set_aside(self, names: Collection[str], cause: str) -> None:
        if not (paths := self._ours(names)):
            return
        numbered = (self.path / _SET_ASIDE / str(number) for number in itertools.count(1))
        folder = next(each for each in numbered if not each.exists())
        for name, path in paths.items():
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            path.replace(folder / name)
            _prune(path.parent, self.path)
        subject = self.path if _LIST in paths else abridged(sorted(paths), 5)
        logging.getLogger(__name__).warning("%s %s. That version is now in %s.", subject, cause, folder)

    def _remove_abandoned_drafts(self) -> None:
        """Those of killed runs, whose locks have lapsed."""
        for draft in filter(Path.is_dir, self.path.glob(".partial-" + "[0-9a-f]" * 32)):
            with suppress(OSError):  # a lock's Timeout is one
                FileLock(draft / ".lock", timeout=0).acquire().lock.release()
                shutil.rmtree(draft)

    def _remove(self, names: Collection[str]) -> None:
        for path in self._ours(names).values():
            path.unlink()
            _prune(path.parent, self.path)

    def _ours(self, names: Collection[str]) -> dict[str, Path]:
        """Those of the files that exist, lie within the folder, and are no input of the run."""
        root, paths = self.path.resolve(), {name: self.path / name for name in names if ".." not in Path(name).parts}
        return {
            name: it
            for name, it in paths.items()
            if it.is_file() and root in it.resolve().parents and it.resolve() not in self._inputs
        }

    def _listed(self) -> dict[str, str]:
        try:
            files = json.loads((self.path / _LIST).read_bytes())["files"]
            return dict.fromkeys(files, "") if isinstance(files, list) else dict(files)
        except (OSError, ValueError, KeyError, TypeError):
            return {}

    def _list(self, checksums: dict[str, str]) -> None:
        with replacing(self.path / _LIST) as scratch:
            scratch.write_text(
                json.dumps({"format_version": FORMAT_VERSION, "files": checksums}, indent=0, sort_keys=True)
            )

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = error.strerror or error
            raise InputError(f"cannot write to {self.path} ({cause}); make room, or choose another out=") from error


def _checksum(path: Path) -> str | None:
    """None if there is no such file. One that a run keeps is read once, though it is asked for several times."""
    if not path.is_file():
        return None
    stat = path.stat()
    key = stat.st_dev, stat.st_ino or str(path), stat.st_size, stat.st_mtime_ns
    if key not in _checksums or stat.st_size < _LARGE:
        _checksums[key] = file_checksum(path)
    return _checksums[key]


def _prune(folder: Path, root: Path) -> None:
    """Remove the folders from here up to the root, as far as they are empty."""
    with suppress(OSError):
        while folder != root:
            folder.rmdir()
            folder = folder.parent
