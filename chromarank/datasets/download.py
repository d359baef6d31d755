"""Finding a published file on this machine, and fetching it when it is not there."""

import functools
import logging
import os
from dataclasses import dataclass
from pathlib import Path

import pooch

from chromarank.core.errors import NotApplicableError
from chromarank.core.storage import cache_folder, replacing

_TIMEOUT_SECONDS = 20


@dataclass(frozen=True)
class Source:
    file: str  # relative to the data folder
    url: str
    sha256: str  # empty if unknown
    notice: str  # the credit and the terms, shown before the first download

    def path(self) -> Path:
        """The user's own copy if there is one, and otherwise the file's place in the cache."""
        supplied = self._supplied()
        return supplied if supplied is not None and supplied.is_file() else cache_folder() / "data" / self.file

    def checksum(self) -> str:
        return str(pooch.file_hash(self.path()))

    def intact(self) -> bool:
        return self.checksum() == self.sha256

    def fetch(self) -> Path:
        """Return the file, downloading it if need be. A copy in the cache is trusted only if its checksum is right."""
        path = self.path()
        if path.is_file() and (path == self._supplied() or not self.sha256 or self.intact()):
            return path
        remedy = f"download {self.url} and save it as {self.file} in the folder that CHROMARANK_DATA names"
        if not self.sha256:
            raise NotApplicableError(f"{self.file} has no known checksum, so it is not fetched for you; {remedy}")
        if os.environ.get("CHROMARANK_OFFLINE", "").lower() not in ("", "0", "false", "no"):
            state = "damaged" if path.is_file() else "missing"
            raise NotApplicableError(f"{self.file} is {state} and CHROMARANK_OFFLINE is set; {remedy}")
        _show_once(self.notice)
        try:
            with replacing(path) as scratch:
                pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)(self.url, str(scratch), None)
                if pooch.file_hash(scratch) != self.sha256:
                    raise NotApplicableError(f"the download of {self.file} has the wrong checksum; {remedy}")
        except OSError as error:  # the errors of requests are among these
            cause = error.strerror or type(error).__name__
            raise NotApplicableError(f"cannot download {self.file} ({cause}); {remedy}") from error
        return path

    def _supplied(self) -> Path | None:
        folder = os.environ.get("CHROMARANK_DATA")
        return Path(folder).expanduser() / self.file if folder else None


@functools.cache
def _show_once(notice: str) -> None:
    logging.getLogger(__name__).warning("Downloading %s", notice)
