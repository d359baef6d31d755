"""An output folder, in which a run replaces all that earlier runs generated, and nothing else.

Files are written aside and then moved in, so none is ever seen half-written. `.generated` lists them.
"""

import json
import shutil
import uuid
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from chromarank.errors import InputError
from chromarank.storage.locations import FORMAT_VERSION, replacing

JOBS = "jobs"  # of a sweep; each is an output folder itself

_LIST = ".generated"
_ALWAYS_WRITTEN = ("scores.csv", "comparison.csv", "provenance.json", "trials.json", "report.html")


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

    @contextmanager
    def replaced(self, *, keep_jobs: bool = False, adding: bool = False) -> Iterator[Path]:
        """Yield an empty folder, whose files become the output if the block succeeds. With `adding`, the rest stays."""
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
                    self._publish(draft / "files", adding)
                    if not keep_jobs:
                        self.clear_jobs()
        finally:
            in_use.release()
            shutil.rmtree(draft, ignore_errors=True)

    def clear_jobs(self) -> None:
        jobs = self.path / JOBS
        for listing in list(jobs.glob(f"*/{_LIST}")):
            job = OutputFolder(listing.parent, self._inputs)
            job._remove(job._listed() | {_LIST, ".lock"})
            _prune(job.path, self.path)
        if (jobs / "multirun.yaml").is_file():  # Hydra's own record of a sweep
            self._remove({f"{JOBS}/multirun.yaml", f"{JOBS}/optimization_results.yaml"})

    def _publish(self, draft: Path, adding: bool) -> None:
        new = {path.relative_to(draft).as_posix() for path in draft.rglob("*") if path.is_file()}
        self.check(new)
        old = self._listed()
        self._list(old | new)  # first, so that a run killed here leaves nothing that looks like a user's
        for name in sorted(new):
            (self.path / name).parent.mkdir(parents=True, exist_ok=True)
            (draft / name).replace(self.path / name)
        if not adding:
            self._remove(old - new)
            self._list(new)

    def _remove_abandoned_drafts(self) -> None:
        """Those of killed runs, whose locks have lapsed."""
        for draft in filter(Path.is_dir, self.path.glob(".partial-" + "[0-9a-f]" * 32)):
            with suppress(OSError):  # a lock's Timeout is one
                FileLock(draft / ".lock", timeout=0).acquire().lock.release()
                shutil.rmtree(draft)

    def _remove(self, names: set[str]) -> None:
        root = self.path.resolve()
        for path in (self.path / name for name in names):
            if path.resolve() not in self._inputs and path.resolve().is_relative_to(root) and path.is_file():
                path.unlink()
                _prune(path.parent, self.path)

    def _listed(self) -> set[str]:
        try:
            return set(json.loads((self.path / _LIST).read_bytes())["files"])
        except (OSError, ValueError, KeyError, TypeError):
            return set()

    def _list(self, names: set[str]) -> None:
        with replacing(self.path / _LIST) as scratch:
            scratch.write_text(json.dumps({"format_version": FORMAT_VERSION, "files": sorted(names)}, indent=0))

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            cause = error.strerror or error
            raise InputError(f"cannot write to {self.path} ({cause}); make room, or choose another out=") from error


def _prune(folder: Path, root: Path) -> None:
    """Remove the folders from here up to the root, as far as they are empty."""
    with suppress(OSError):
        while folder != root:
            folder.rmdir()
            folder = folder.parent
