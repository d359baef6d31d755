"""Import a user's module, and read a function's arguments."""

import importlib
import inspect
import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

from chromarank.errors import InputError, UserCodeError, explained, unknown
from chromarank.runtime import processes
from chromarank.storage.digest import digest
from chromarank.storage.fingerprint import code_fingerprint

ANY_KEYWORD = "**"


class UserModule:
    """`file.py` or `package.module`, with the user's other modules that it imports.

    Those are in `sys.modules` only while it runs, so two methods can each have a `utils.py` of their own.
    """

    def __init__(self, place: str) -> None:
        self.place = place
        self._file = Path(place).expanduser().absolute() if place.endswith(".py") else None
        self._folder = str(self._file.parent if self._file else Path.cwd())
        self._modules: dict[str, ModuleType] = {}
        importlib.invalidate_caches()
        with self._in_use():
            self.module = self._import()
        files = {_source(each) for each in (self.module, *self._modules.values())}
        self._times = {path: path.stat().st_mtime_ns for path in files if path}
        self.fingerprint = digest(sorted(map(code_fingerprint, self._times)))

    def was_edited(self) -> bool:
        return any(not path.is_file() or path.stat().st_mtime_ns != time for path, time in self._times.items())

    def function(self, name: str) -> Callable[..., Any]:
        function: Callable[..., Any] | None = getattr(self.module, name, None)
        if not callable(function):
            offered = [each for each, item in vars(self.module).items() if callable(item) and not each.startswith("_")]
            raise unknown(f"function of {self.place}", name, offered)
        return function

    def call(self, name: str, /, *arguments: Any, **keywords: Any) -> Any:
        with self._in_use():
            return call_in_working_folder(self.function(name), *arguments, **keywords)

    @contextmanager
    def _in_use(self) -> Iterator[None]:
        before = set(sys.modules)
        sys.modules.update({name: module for name, module in self._modules.items() if name not in before})
        sys.path.append(self._folder)  # after the libraries, so that it hides none of them
        try:
            yield
        finally:
            with suppress(ValueError):
                sys.path.remove(self._folder)
            for name in sys.modules.keys() - before:
                if (path := _source(sys.modules[name])) and not _is_library(path) and not name.startswith("chromarank"):
                    self._modules[name] = sys.modules.pop(name)

    def _import(self) -> ModuleType:
        try:
            if not self._file:
                return importlib.import_module(self.place)
            name = f"own_{digest(str(self._file))}"
            module = sys.modules[name] = ModuleType(name)
            module.__file__ = str(self._file)
            exec(compile(self._file.read_bytes(), self._file, "exec"), vars(module))
            return module
        except (Exception, SystemExit) as error:
            absent = isinstance(error, ModuleNotFoundError) and f"{self.place}.".startswith(f"{error.name}.")
            if absent or (self._file and not self._file.is_file()):
                raise InputError(f"cannot find {self.place}") from None
            raise InputError(explained(error, f"importing {self.place}")) from error


_imported: dict[tuple[Path, str], UserModule] = {}


def user_module(place: str) -> UserModule:
    """A notebook may outlive an edit or a change of folder, so either imports the module anew.

    A worker keeps the code that it first imported, so that an edit cannot change a run midway.
    """
    key = Path.cwd(), place
    if key not in _imported or (not processes.is_worker and _imported[key].was_edited()):
        _imported[key] = UserModule(place)
    return _imported[key]


def call_in_working_folder(function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Any:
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


def arguments_of(function: Callable[..., Any]) -> dict[str, str]:
    """Each argument's annotation. `**loop: Unpack[Loop]` stands for the keys of `Loop`."""
    found: dict[str, object] = {}
    with suppress(ValueError):  # some compiled functions have no signature
        for name, each in inspect.signature(function).parameters.items():
            found[ANY_KEYWORD if each.kind is each.VAR_KEYWORD else name] = each.annotation
            for bundle in get_args(each.annotation) if each.kind is each.VAR_KEYWORD else ():
                found |= getattr(bundle, "__annotations__", {})
    return {name: str(annotation) for name, annotation in found.items()}


def _source(module: object) -> Path | None:
    file = getattr(module, "__dict__", {}).get("__file__")
    return Path(file) if isinstance(file, str) and file.endswith(".py") and Path(file).is_file() else None


def _is_library(path: Path) -> bool:
    """Whether the file belongs to Python or to an installed package."""
    installed = {"site-packages", "dist-packages"} & {*path.parts}
    return bool(installed) or path.is_relative_to(Path(inspect.__file__).parent)
