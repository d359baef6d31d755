"""Finding a published file on this machine, and fetching it when it is not there."""

import functools
import hashlib
import logging
import os
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from time import sleep
from urllib.parse import urlsplit

from chromarank.errors import NotApplicableError
from chromarank.storage.locations import cache_folder, replacing

_TIMEOUT_SECONDS = 20
_PAUSES = (1, 2, 3, 4)  # the seconds between tries, unless the host asks for more
_LONGEST_PAUSE = 60
_TEMPORARY_REFUSALS = (403, 408, 429)  # GitHub also answers 403 to too many requests

_unreachable: set[str] = set()  # hosts that get one try a file, or a machine with no network would wait for an hour


@dataclass(frozen=True)
class Source:
    file: str  # relative to the data folder
    url: str
    sha256: str  # or failing that `git:` and the blob's id; empty where none is known
    notice: str  # the credit and the terms, shown before the first download

    def path(self) -> Path:
        """The user's own copy if there is one, and otherwise the file's place in the cache."""
        supplied = self._supplied()
        return supplied if supplied is not None and supplied.is_file() else cache_folder() / "data" / self.file

    def checksum(self) -> str:
        path = self.path()
        return _checksum_as_of(path, self.sha256, (status := path.stat()).st_ctime_ns, status.st_mtime_ns)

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
        except OSError as error:  # the errors of requests are among these
            raise NotApplicableError(f"cannot download {self.file} ({_cause(error)}); {remedy}") from error
        return path

    def _supplied(self) -> Path | None:
        folder = os.environ.get("CHROMARANK_DATA")
        return Path(folder).expanduser() / self.file if folder else None


@functools.lru_cache(maxsize=64)  # every trial asks for that of its weights, which may be hundreds of megabytes
def _checksum_as_of(path: Path, like: str, *_times: int) -> str:
    return _checksum(path, like)


def _checksum(path: Path, like: str) -> str:
    with path.open("rb") as file:
        if not like.startswith("git:"):
            return hashlib.file_digest(file, "sha256").hexdigest()
        header = f"blob {path.stat().st_size}\0".encode()
        return "git:" + hashlib.file_digest(file, lambda: hashlib.sha1(header)).hexdigest()


def _retrieve(url: str, sha256: str, path: Path) -> None:
    """Try again while the fault may be temporary: a busy host, a cut connection or a wrong checksum."""
    import requests

    host = urlsplit(url).netloc
    pauses = () if host in _unreachable else _PAUSES
    for pause in (*pauses, None):  # None marks the last try
        try:
            _download(url, sha256, path)
        except requests.RequestException as error:
            answer = error.response
            is_final = answer is not None and answer.status_code < 500 and answer.status_code not in _TEMPORARY_REFUSALS
            asked = 0 if answer is None else _seconds(answer.headers.get("Retry-After", "0"))
            if asked > _LONGEST_PAUSE:
                raise OSError(f"{_cause(error)}, and the host asks to wait {asked:.0f} seconds") from error
            if pause is None or is_final:
                if isinstance(error, requests.ConnectionError):
                    _unreachable.add(host)
                raise
            sleep(max(pause, asked))
        else:
            _unreachable.discard(host)
            return


def _download(url: str, sha256: str, path: Path) -> None:
    import requests

    with requests.get(url, stream=True, timeout=_TIMEOUT_SECONDS) as answer, replacing(path) as scratch:
        answer.raise_for_status()
        with scratch.open("wb") as file:
            file.writelines(answer.iter_content(2**20))
        if sha256 and _checksum(scratch, sha256) != sha256:
            raise requests.RequestException("its checksum is wrong")


def _seconds(retry_after: str) -> float:
    """The header holds either seconds or a date."""
    import urllib3

    with suppress(urllib3.exceptions.InvalidHeader):
        return urllib3.Retry().parse_retry_after(retry_after)
    return 0


def _cause(error: OSError) -> str:
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"HTTP {error.response.status_code} {error.response.reason}"
    if isinstance(error, requests.Timeout):
        return f"no answer in {_TIMEOUT_SECONDS} seconds"
    if isinstance(error, requests.exceptions.ChunkedEncodingError):
        return "the connection was cut"
    if isinstance(error, requests.ConnectionError):
        return f"the connection failed: {type(error).__name__}"
    return str(error.strerror or error)


@functools.cache
def _show_once(notice: str) -> None:
    logging.getLogger(__name__).warning("Downloading %s", notice)
