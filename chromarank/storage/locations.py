"""Where the package keeps things, and how it writes a file that is whole or absent."""

import atexit
import functools
import logging
import os
import re
import shutil
import tempfile
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import platformdirs

CONF = Path(__file__).parents[1] / "conf"
FORMAT_VERSION = 3  # of all that a run writes; reproduce/store/old_formats.py reads the earlier ones


def cache_folder() -> Path:
    """The user's cache, or a folder that lasts as long as the process where that cannot be written."""
    return _writable(Path(os.environ.get("CHROMARANK_CACHE") or platformdirs.user_cache_dir("chromarank")).absolute())


@functools.cache
def _writable(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        logging.getLogger(__name__).warning(
            "Cannot write to the cache %s (%s), so nothing is kept for later runs. Set CHROMARANK_CACHE to move it.",
            folder,
            error.strerror,
        )
        folder = Path(tempfile.mkdtemp(prefix="chromarank-"))
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path with the same suffix, which becomes `path` only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    scratch = path.with_name(f".partial-{uuid.uuid4().hex}{path.suffix}")
    try:
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(path)
    finally:
        scratch.unlink(missing_ok=True)


def without_home(data: Any) -> Any:
    """Plain data with ~ in place of the user's home folder, since results get shared."""
    home = Path.home()
    spellings = "|".join(map(re.escape, {str(home), home.as_posix()}))
    pattern = re.compile(rf"(?<![\w.~-])(?:{spellings})(?![\w-]|\.\w)")

    def cleaned(value: Any) -> Any:
        if isinstance(value, dict):
            return {cleaned(key): cleaned(item) for key, item in value.items()}
        if isinstance(value, list | tuple):
            return [cleaned(item) for item in value]
        return pattern.sub("~", value) if isinstance(value, str) and home.name in value else value

    return cleaned(data) if home.name else data
