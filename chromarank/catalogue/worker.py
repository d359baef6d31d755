"""A process for one module of a user's code. A crash there ends one trial, and all that the code loads can be seen."""

import importlib.util
import os
import pickle
import signal
import subprocess
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import cloudpickle  # an operator is a pair of closures

from chromarank.catalogue.importing import arguments_of, function_of, import_place, is_library, search_path
from chromarank.errors import InputError, NotApplicableError, UserCodeError, explained
from chromarank.runtime.execution import current, execution
from chromarank.runtime.timing import discount, timed
from chromarank.storage.digest import digest
from chromarank.storage.fingerprint import file_fingerprint

Files = dict[str, str]  # fingerprints, by their paths from the working folder

_START = f"import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); from {__name__} import serve; serve()"
_PACKAGE = Path(__file__).parents[1]
_SYSTEM = ("/dev", "/etc", "/proc", "/sys", "/usr/share")


class Worker:
    def __init__(self, place: str) -> None:
        self.place = place
        self.files: Files = {}  # what its functions have loaded since the import
        self._process: subprocess.Popen[bytes] | None = None
        self._turn = threading.Lock()
        self._arguments: dict[str, dict[str, str]] = {}
        try:
            self.fingerprint = self._start()
        except UserCodeError as error:
            raise InputError(explained(error, f"importing {place}")) from None

    def arguments(self, name: str) -> dict[str, str]:
        if name not in self._arguments:
            self._arguments[name] = self._ask("arguments", name)
        return self._arguments[name]

    def call(self, name: str, *arguments: Any, **keywords: Any) -> Any:
        start = time.perf_counter()
        result, seconds = self._ask("call", name, arguments, keywords, current())
        discount(time.perf_counter() - start - seconds)
        return result

    def close(self) -> int:
        """End the process, and return its exit status."""
        process, self._process = self._process, None
        if process is None:
            return 0
        try:
            process.communicate(timeout=5)  # it ends with its input, after flushing whatever the user's code wrote
        except subprocess.TimeoutExpired:
            process.kill()
        return process.wait()

    def _start(self) -> str:
        """Import the module, and return a fingerprint of all that this loaded."""
        pipe = subprocess.PIPE
        self._process = subprocess.Popen([sys.executable, "-P", "-c", _START], stdin=pipe, stdout=pipe)
        try:
            self._exchange(search_path())
            self.files, later = {}, self.files
            self._exchange(("import", self.place))
            self.files, imported = later, self.files
        except BaseException:
            self.close()
            raise
        return digest(sorted(imported.values()))

    def _ask(self, *request: object) -> Any:
        with self._turn:
            if self._process is None and self._start() != self.fingerprint:
                self.close()
                raise UserCodeError("was edited during the run, and cannot be started again after its crash")
            return self._exchange(request)

    def _exchange(self, message: object) -> Any:
        assert self._process
        assert self._process.stdin
        assert self._process.stdout
        try:
            self._process.stdin.write(cloudpickle.dumps(message, pickle.HIGHEST_PROTOCOL))
            self._process.stdin.flush()
            answer, files = pickle.load(self._process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            status = self.close()
            if status < 0:
                raise UserCodeError(f"crashed with {signal.Signals(-status).name}") from None
            raise UserCodeError(f"ended its process with the exit status {status}") from None
        self.files = self.files | files
        if isinstance(answer, BaseException):
            raise answer
        return answer


def serve() -> None:
    """Answer the parent's requests until it hangs up. What the user's code prints goes to standard error."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.dont_write_bytecode = True  # bytecode misses an edit of the same size within one second
    with suppress(EOFError, KeyboardInterrupt, BrokenPipeError):
        server, answer = _Server(), pickle.dumps((None, {}))
        while True:
            answers.write(answer)
            answers.flush()
            answer = server.answer(*pickle.load(requests))


class _Server:
    def __init__(self) -> None:
        self._place, self._home = "", Path.cwd()
        self._seen: set[Path] = set()
        self._loaded: Files = {}  # since the last answer
        sys.addaudithook(self._watch)

    def answer(self, verb: str, *details: Any) -> bytes:
        try:
            return self._packed(getattr(self, f"_{verb}")(*details))
        except KeyboardInterrupt:
            return self._packed(KeyboardInterrupt())
        except BaseException as error:
            kind = next((each for each in (NotApplicableError, InputError) if isinstance(error, each)), UserCodeError)
            return self._packed(kind(explained(error, "")))

    def _packed(self, answer: object) -> bytes:
        packed = pickle.dumps((answer, self._loaded), pickle.HIGHEST_PROTOCOL)
        self._loaded = {}
        return packed

    def _import(self, place: str) -> None:
        self._place = place
        self._module = import_place(place)

    def _arguments(self, name: str) -> dict[str, str]:
        return arguments_of(function_of(self._module, self._place, name))

    def _call(self, name: str, arguments: tuple[Any, ...], keywords: dict[str, Any], how: Any) -> tuple[Any, float]:
        with execution(how.threads, how.backend):
            result, seconds = timed(lambda: staying_put(getattr(self._module, name), *arguments, **keywords))
        return result.__array__() if hasattr(result, "__array__") else result, seconds

    def _watch(self, event: str, details: tuple[Any, ...]) -> None:
        """Fingerprint each file as it is opened: modules however they are found, compiled code, weights and so on."""
        if event not in ("open", "import", "ctypes.dlopen"):
            return
        name = details[1] if event == "import" else details[0]
        if not isinstance(name, str | os.PathLike):
            return
        path = Path(name).absolute()
        if path.suffix == ".pyc":
            with suppress(ValueError):
                path = Path(importlib.util.source_from_cache(str(path)))
        written = event == "open" and details[2] & (os.O_WRONLY | os.O_RDWR)
        if written or path not in self._seen:
            self._seen.add(path)
            if written and path.suffix != ".py":  # its own log or cache, which is no input
                self._loaded.pop(self._named(path), None)
            elif self._is_users(path) and path.is_file():
                self._loaded[self._named(path)] = file_fingerprint(path)

    def _is_users(self, path: Path) -> bool:
        if "__pycache__" in path.parts or any(map(path.is_relative_to, _SYSTEM)):
            return False
        installed = self._place.partition(".")[0]  # a plug-in lies among the libraries
        return not is_library(path) or path.is_relative_to(_PACKAGE) or installed in (*path.parts, path.stem)

    def _named(self, path: Path) -> str:
        return str(path.relative_to(self._home) if path.is_relative_to(self._home) else path)


def staying_put(function: Any, *arguments: Any, **keywords: Any) -> Any:
    """Call a user's function, and refuse its result if it left the working folder, on which later trials depend."""
    home = Path.cwd()
    try:
        result = function(*arguments, **keywords)
    finally:
        now = Path.cwd()
        os.chdir(home)
    if now != home:
        raise UserCodeError(f"changed the working folder to {now}, and did not change it back")
    return result
