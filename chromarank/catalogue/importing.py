"""Import a user's module, and read a function's arguments."""

import importlib
import inspect
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from types import ModuleType
from typing import Any, get_args

from chromarank.errors import InputError, explained, unknown
from chromarank.storage.digest import digest

ANY_KEYWORD = "**"

_added_to_path: list[str] = []
_imported: dict[str, tuple[Path, int]] = {}  # the user's modules so far, with their files' times


def import_ours(module: str) -> ModuleType:
    try:
        return importlib.import_module(module)
    except ModuleNotFoundError as error:
        raise InputError(f"cannot import {module}: {error}") from error


def import_place(place: str) -> ModuleType:
    """`file.py` or `package.module`. A process may outlive an edit or a change of folder, so either imports anew."""
    file = Path(place).expanduser().absolute() if place.endswith(".py") else None
    folder = str(file.parent if file else Path.cwd())  # an installed command does not look there, but its user does
    if _added_to_path != [folder] or any(_modified(path) != time for path, time in _imported.values()):
        _start_afresh(folder)
    before = set(sys.modules)
    try:
        return _import_file(file) if file else importlib.import_module(place)
    except (Exception, SystemExit) as error:
        absent = isinstance(error, ModuleNotFoundError) and f"{place}.".startswith(f"{error.name}.")
        if absent or (file and not file.is_file()):
            raise InputError(f"cannot find {place}") from None
        raise InputError(explained(error, f"importing {place}")) from error
    finally:
        for name in sys.modules.keys() - before:
            source = getattr(sys.modules[name], "__dict__", {}).get("__file__")
            if source and not is_library(Path(source)) and not name.startswith("chromarank"):
                _imported[name] = Path(source), _modified(Path(source))


def function_of(module: ModuleType, place: str, name: str) -> Callable[..., Any]:
    function: Callable[..., Any] | None = getattr(module, name, None)
    if not callable(function):
        offered = [each for each, item in vars(module).items() if callable(item) and not each.startswith("_")]
        raise unknown(f"function of {place}", name, offered)
    return function


def arguments_of(function: Callable[..., Any]) -> dict[str, str]:
    """Each argument's annotation. `**loop: Unpack[Loop]` stands for the keys of `Loop`."""
    found: dict[str, object] = {}
    with suppress(ValueError):  # some compiled functions have no signature
        for name, each in inspect.signature(function).parameters.items():
            found[ANY_KEYWORD if each.kind is each.VAR_KEYWORD else name] = each.annotation
            for bundle in get_args(each.annotation) if each.kind is each.VAR_KEYWORD else ():
                found |= getattr(bundle, "__annotations__", {})
    return {name: str(annotation) for name, annotation in found.items()}


def is_library(path: Path) -> bool:
    """Whether the file belongs to Python or to an installed package."""
    return path.is_relative_to(Path(inspect.__file__).parent) or bool(
        {"site-packages", "dist-packages"} & {*path.parts}
    )


def search_path() -> list[str]:
    """Python's, without the folder that the last import of a user's module added."""
    path = sys.path[::-1]
    for folder in _added_to_path:
        with suppress(ValueError):
            path.remove(folder)
    return path[::-1]


def _start_afresh(folder: str) -> None:
    for name in _imported:
        sys.modules.pop(name, None)
    _imported.clear()
    sys.path[:] = search_path()
    _added_to_path[:] = [folder]
    sys.path.append(folder)  # after the libraries, so that it hides none
    importlib.invalidate_caches()


def _import_file(path: Path) -> ModuleType:
    name = f"own_{digest(str(path))}"
    if name not in sys.modules:
        module = sys.modules[name] = ModuleType(name)
        module.__file__ = str(path)
        try:
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _modified(path: Path) -> int:
    return path.stat().st_mtime_ns if path.is_file() else 0
