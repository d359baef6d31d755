"""Finding a published file on this machine, and fetching it when it is not there."""

import functools
import hashlib
import logging
import os
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import urlsplit

import pooch

from chromarank.errors import NotApplicableError
from chromarank.storage.locations import cache_folder

_TIMEOUT_SECONDS = 20
_RETRIES = 4  # pooch waits 1, 2, 3 and 4 seconds
_PASSING_REFUSALS = (403, 408, 429)  # GitHub also answers 403 to too many requests

_unreachable: set[str] = set()  # hosts that get one try a file, or a machine with no network would wait for an hour


@dataclass(frozen=True)
class Source:
    file: str  # relative to the data folder
    url: str
    sha256: str  # or failing that `git:` and the blob's id; empty for a file that only a user supplies
    notice: str  # the credit and the terms, shown before the first download

    def path(self) -> Path:
        """The user's own copy if there is one, and otherwise the file's place in the cache."""
        supplied = self._supplied()
        return supplied if supplied is not None and supplied.is_file() else cache_folder() / "data" / self.file

    def checksum(self) -> str:
        return _checksum(self.path(), self.sha256)

    def intact(self) -> bool:
        return self.checksum() == self.sha256

    def fetch(self) -> Path:
        """Return the file, downloading it if need be. A copy in the cache is trusted only if its checksum is right."""
        path = self.path()
        if path.is_file() and (path == self._supplied() or not self.sha256 or self.intact()):
            return path
        remedy = f"download {self.url} and save it as {self.file} in the folder that CHROMARANK_DATA names"
        if os.environ.get("CHROMARANK_OFFLINE", "").lower() not in ("", "0", "false", "no"):
            state = "damaged" if path.is_file() else "missing"
            raise NotApplicableError(f"{self.file} is {state} and CHROMARANK_OFFLINE is set; {remedy}")
        _show_once(self.notice)
        try:
            _retrieve(self.url, self.sha256, path)
        except (OSError, ValueError) as error:  # the errors of requests are among the first
            raise NotApplicableError(f"cannot download {self.file} ({_cause(error)}); {remedy}") from error
        return path

    def _supplied(self) -> Path | None:
        folder = os.environ.get("CHROMARANK_DATA")
        return Path(folder).expanduser() / self.file if folder else None


def _checksum(path: Path, like: str) -> str:
    if not like.startswith("git:"):
        return str(pooch.file_hash(path))
    with path.open("rb") as file:
        header = f"blob {path.stat().st_size}\0".encode()
        return "git:" + hashlib.file_digest(file, lambda: hashlib.sha1(header)).hexdigest()


def _retrieve(url: str, sha256: str, path: Path) -> None:
    import requests

    host = urlsplit(url).netloc
    pooch.get_logger().setLevel(logging.WARNING)
    owner = pooch.Pooch(path.parent, "", {path.name: None}, {path.name: url}, 0 if host in _unreachable else _RETRIES)
    path.unlink(missing_ok=True)  # a damaged copy in the cache
    try:
        owner.fetch(path.name, downloader=functools.partial(_download, sha256))
    except requests.ConnectionError:
        _unreachable.add(host)
        raise
    _unreachable.discard(host)


def _download(sha256: str, url: str, file: str, owner: pooch.Pooch) -> None:
    import requests

    try:
        pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)(url, file, owner)
    except requests.HTTPError as error:
        if (
            error.response is not None
            and (status := error.response.status_code) < 500
            and status not in _PASSING_REFUSALS
        ):
            raise OSError(status, _cause(error)) from error  # which pooch does not try again
        raise
    if _checksum(Path(file), sha256) != sha256:
        raise ValueError("its checksum is wrong")  # which pooch tries again


def _cause(error: Exception) -> str:
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"HTTP {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.Timeout):
        return f"no answer in {_TIMEOUT_SECONDS} seconds"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the connection was cut"
    if isinstance(error, requests.RequestException):
        return f"the connection failed: {type(error).__name__}"
    return str(error.strerror or error) if isinstance(error, OSError) else "its checksum is wrong"


@functools.cache
def _show_once(notice: str) -> None:
    logging.getLogger(__name__).warning("Downloading %s", notice)
