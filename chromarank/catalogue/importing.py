"""Import a user's module or checkpoint, and read a function's arguments."""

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
from chromarank.storage.fingerprint import code_fingerprint, file_checksum

ANY_KEYWORD = "**"
_CHECKPOINTS = (".pth", ".pt", ".ckpt", ".safetensors")


class UserModule:
    """`file.py` or `package.module`, with the user's other modules that it imports.

    Those are in `sys.modules` only while it runs, so two methods can each have a `utils.py` of their own.
    """

    def __init__(self, place: str) -> None:
        self.place = place
        self._file = Path(place).expanduser().absolute() if place.endswith(".py") else None
        self._folder = str(self._file.parent if self._file else Path.cwd())
        self._modules: dict[str, ModuleType] = {}
        self._functions: dict[str, Callable[..., Any]] = {}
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
        if name not in self._functions:  # a network remembers that it has been warmed up
            self._functions[name] = as_function(function)
        return self._functions[name]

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


class Checkpoint:
    """A file of weights, which stands for a module whose one function is the network."""

    def __init__(self, place: str) -> None:
        from chromarank.methods.networks.checkpoints import read_checkpoint

        self._file = Path(place).expanduser()
        self.fingerprint, self._network = file_checksum(self._file), read_checkpoint(self._file)
        if self.was_edited():
            raise InputError(f"{place} changed while it was read; score a copy that training does not write to")

    def was_edited(self) -> bool:
        return not self._file.is_file() or file_checksum(self._file) != self.fingerprint

    def function(self, _name: str) -> Callable[..., Any]:
        return self._network

    def call(self, _name: str, /, *arguments: Any, **keywords: Any) -> Any:
        return self._network(*arguments, **keywords)


def is_checkpoint(address: str) -> bool:
    return address.lower().endswith(_CHECKPOINTS)


def is_network(function: object) -> bool:
    """Whether `as_function` has made it of a network. PyTorch is not imported to find out."""
    module = sys.modules.get("chromarank.methods.networks.network")
    return module is not None and isinstance(function, module.Network)


def as_function(given: Callable[..., Any]) -> Callable[..., Any]:
    """A `torch.nn.Module`, or a model that spandrel has loaded, becomes a function of an image."""
    torch, spandrel = sys.modules.get("torch"), sys.modules.get("spandrel")
    if torch and isinstance(given, type) and issubclass(given, torch.nn.Module):
        raise InputError(f"{given.__name__} is a class; make a model of it, load its weights, and name that model")
    if torch and isinstance(given, torch.nn.Module):
        from chromarank.methods.networks.network import Network

        return Network(given)
    if spandrel and isinstance(given, spandrel.ImageModelDescriptor):
        from chromarank.methods.networks.checkpoints import described_network

        return described_network(given)
    return given


_imported: dict[tuple[Path, str], UserModule | Checkpoint] = {}


def user_module(place: str) -> UserModule | Checkpoint:
    """A notebook may outlive an edit or a change of folder, so either imports the module anew.

    A worker keeps the code that it first imported, so that an edit cannot change a run midway.
    """
    key = Path.cwd(), place
    if key not in _imported or (not processes.is_worker and _imported[key].was_edited()):
        _imported[key] = Checkpoint(place) if is_checkpoint(place) else UserModule(place)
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
