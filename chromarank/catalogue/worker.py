"""A process for one module of a user's code, so that a crash there ends one trial and not the run."""

import os
import pickle
import re
import sys
import time
from collections.abc import Callable
from concurrent.futures.process import BrokenProcessPool
from dataclasses import dataclass
from typing import Any

import cloudpickle  # an operator is a pair of closures
import psutil

from chromarank.catalogue.importing import arguments_of, is_network, user_module
from chromarank.errors import InputError, NotApplicableError, UserCodeError, explained
from chromarank.runtime import usage
from chromarank.runtime.execution import Execution, current, execution
from chromarank.runtime.processes import peak_memory, start_worker
from chromarank.runtime.timing import discount, timed

_PARALLEL_ABOVE = 1.3  # processor time over wall time


@dataclass(frozen=True)
class Needs:
    """What one call of a user's function took, which tells how many can run at once."""

    memory: int  # in bytes, for the whole process
    runs_alone: bool  # it uses several cores, a GPU or another program, or it overwrites a file


class Worker:
    def __init__(self, place: str) -> None:
        self.place = place
        self.needs: dict[str, Needs] = {}  # of each function that has been called
        self._executor: Any = None
        self._arguments: dict[str, dict[str, str]] = {}
        try:
            self.fingerprint: str = self._ask(_fingerprint)
        except UserCodeError as error:
            raise InputError(explained(error, f"importing {place}")) from None
        except BaseException:
            self.close()
            raise

    def arguments(self, name: str) -> dict[str, str]:
        if name not in self._arguments:
            self._arguments[name] = self._ask(_arguments, name)
        return self._arguments[name]

    def is_network(self, name: str) -> bool:
        return bool(self._ask(_is_network, name))

    def call(self, name: str, /, *arguments: Any, **keywords: Any) -> Any:
        start = time.perf_counter()
        if self._executor is None and self._ask(_fingerprint) != self.fingerprint:
            self.close()
            raise UserCodeError("was edited during the run, and cannot be started again after its crash")
        result, seconds, needs, calls = self._ask(_call, name, cloudpickle.dumps((arguments, keywords)), current())
        self.needs.setdefault(name, needs)
        usage.record(*calls)
        discount(time.perf_counter() - start - seconds)
        return result

    def close(self, *, at_once: bool = False) -> None:
        executor, self._executor = self._executor, None
        if executor:
            executor.shutdown(kill_workers=at_once)

    def _ask(self, question: Callable[..., Any], *details: object) -> Any:
        from joblib.externals import loky

        self._executor = self._executor or loky.ProcessPoolExecutor(
            1, context=loky.backend.get_context("loky"), initializer=start_worker, initargs=(os.getpid(),)
        )
        try:
            answer = pickle.loads(self._executor.submit(_answer, question, self.place, *details).result())
        except BrokenProcessPool as error:
            self.close()
            raise UserCodeError(_cause_of_death(error)) from None
        if isinstance(answer, Exception):
            raise answer
        return answer


def _cause_of_death(error: BrokenProcessPool) -> str:
    if found := re.search(r"\{(\w+)\((-?\d+)\)\}", str(error)):
        return (
            f"ended its process with the exit status {found[2]}" if found[1] == "EXIT" else f"crashed with {found[1]}"
        )
    return "ended its process"


def _answer(question: Callable[..., Any], *details: object) -> bytes:
    try:
        return pickle.dumps(question(*details))
    except BaseException as error:
        kind = next((each for each in (NotApplicableError, InputError) if isinstance(error, each)), UserCodeError)
        return pickle.dumps(kind(explained(error, "")))


def _fingerprint(place: str) -> str:
    sys.addaudithook(_note_shared_things)
    return user_module(place).fingerprint


def _arguments(place: str, name: str) -> dict[str, str]:
    return arguments_of(user_module(place).function(name))


def _is_network(place: str, name: str) -> bool:
    return is_network(user_module(place).function(name))


def _call(place: str, name: str, pickled: bytes, how: Execution) -> tuple[Any, float, Needs, list[usage.Usage]]:
    arguments, keywords = pickle.loads(pickled)
    with execution(how.threads, how.backend, how.device), usage.recording() as calls:
        _shared.clear()
        start = time.process_time(), time.perf_counter()
        result, seconds = timed(lambda: user_module(place).call(name, *arguments, **keywords))
        is_parallel = time.process_time() - start[0] > _PARALLEL_ABOVE * (time.perf_counter() - start[1]) + 0.02
    needs = Needs(peak_memory(), is_parallel or bool(_shared or psutil.Process().children()) or _uses_gpu())
    return result.__array__() if hasattr(result, "__array__") else result, seconds, needs, calls


_shared: set[str] = set()


def _note_shared_things(event: str, details: tuple[Any, ...]) -> None:
    """Calls that pass data through a file, as they do to MATLAB, would get each other's data if they ran at once."""
    if event in ("subprocess.Popen", "os.system", "os.posix_spawn"):
        _shared.add(event)
    elif event == "open" and isinstance(details[0], str | os.PathLike) and details[2] & os.O_TRUNC:
        path = str(details[0])
        if "__pycache__" not in path and str(os.getpid()) not in path:
            _shared.add(path)


def _uses_gpu() -> bool:
    if torch := sys.modules.get("torch"):
        return bool(torch.cuda.is_initialized() or (torch.mps.is_available() and torch.mps.current_allocated_memory()))
    return bool({"cupy", "jax", "tensorflow"} & sys.modules.keys())
