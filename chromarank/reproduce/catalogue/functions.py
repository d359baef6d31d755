"""Find the function that a config names, and fingerprint the code behind it."""

import ast
import functools
import hashlib
import importlib
import importlib.util
import sys
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib.machinery import PathFinder
from pathlib import Path
from types import ModuleType
from typing import Any

from chromarank.core.errors import InputError
from chromarank.core.fingerprint import source_fingerprint
from chromarank.reproduce.catalogue.library import unknown
from chromarank.reproduce.digest import digest

_reached: list[str] = []  # what this module has added to sys.path


@dataclass(frozen=True)
class Function:
    """`package.module.function`, `module:function` or `file.py:function`. Nothing is imported before `load`."""

    address: str

    @property
    def name(self) -> str:
        return self._parts[1]

    @property
    def is_ours(self) -> bool:
        return self._parts[0].startswith("chromarank.") and not self._parts[0].endswith(".py")

    @property
    def _parts(self) -> tuple[str, str]:
        place, _, name = self.address.rpartition(":" if ":" in self.address else ".")
        return place, name

    def load(self) -> Callable[..., Any]:
        place = self._parts[0]
        try:
            module = (
                importlib.import_module(place) if self.is_ours else _load_afresh(place, self.path(), self.fingerprint)
            )
        except InputError:
            raise
        except (Exception, SystemExit) as error:
            raise InputError(f"importing {place} raised {type(error).__name__}: {error}") from error
        function: Callable[..., Any] | None = getattr(module, self.name, None)
        if not callable(function):
            offered = [name for name, item in vars(module).items() if callable(item) and not name.startswith("_")]
            raise unknown(f"function of {place}", self.name, offered)
        return function

    def path(self) -> Path:
        place = self._parts[0]
        path = Path(place).expanduser() if place.endswith(".py") else _module_file(place)
        if path is None or not path.is_file():
            raise InputError(f"cannot find {place}, which should hold the function {self.name}")
        return path.absolute()

    @functools.cached_property
    def fingerprint(self) -> str:
        """Changes with the function's module and with those that it imports from its own project."""
        if self.is_ours:
            return digest(self.name, source_fingerprint(self._parts[0]))
        files = _project_files(self.path())
        return digest(self.name, sorted(hashlib.sha256(path.read_bytes()).hexdigest() for path in files))


def _reach(folder: Path) -> None:
    """Make one folder importable, in place of the last. It comes after the libraries, so that it hides none."""
    for earlier in _reached:
        with suppress(ValueError):
            sys.path.remove(earlier)
    _reached[:] = [] if str(folder) in sys.path else [str(folder)]
    sys.path += _reached
    importlib.invalidate_caches()


def _module_file(module: str) -> Path | None:
    _reach(Path.cwd())  # an installed command does not look there, but its user does
    try:  # the path is asked first, since `find_spec` prefers what was imported earlier from anywhere
        spec = ("." not in module and PathFinder.find_spec(module)) or importlib.util.find_spec(module)
    except (ImportError, ValueError):
        return None
    return Path(spec.origin) if spec and spec.origin else None


@functools.cache
def _load_afresh(place: str, path: Path, fingerprint: str) -> ModuleType:
    """Run a user's code anew for each fingerprint, or a notebook would cache old code's results under the new key."""
    files = [file for file in _project_files(path) if "-packages" not in str(file)]
    for source in files:
        with suppress(OSError):  # bytecode misses an edit of the same size within one second
            Path(importlib.util.cache_from_source(str(source))).unlink()
    helpers = {source.parent.name if source.stem == "__init__" else source.stem for source in files}
    for name, module in list(sys.modules.items()):
        file, parts = getattr(module, "__dict__", {}).get("__file__"), name.split(".")
        foreign = parts[0] in (*sys.stdlib_module_names, "chromarank", "__main__") or "-packages" in str(file)
        if file and parts[-1] in helpers and not foreign:
            del sys.modules[name]
    _reach(path.parent if place.endswith(".py") else Path.cwd())
    if not place.endswith(".py"):
        return importlib.import_module(place)
    module = sys.modules[f"own_{fingerprint}"] = ModuleType(f"own_{fingerprint}")
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module


def _project_files(start: Path) -> set[Path]:
    """`start` and what it imports, directly or not, from its own folder or package. Other libraries are left out."""
    root = start.parent
    while (root / "__init__.py").is_file():
        root = root.parent
    if root.name in ("site-packages", "dist-packages"):  # taking all of a large package is faster than parsing it
        return {start, *(root / start.relative_to(root).parts[0]).rglob("*.py")}
    found, waiting = set(), [start]
    while waiting:
        path = waiting.pop()
        if path not in found and path.is_file():
            found.add(path)
            for stem in _imported_stems(path, root):
                if not stem.is_relative_to(root / "chromarank"):
                    waiting += [stem.parent / f"{stem.name}.py", stem / "__init__.py"]
    return found


def _imported_stems(path: Path, root: Path) -> Iterator[Path]:
    try:
        tree = ast.parse(path.read_bytes())
    except (SyntaxError, ValueError):
        return  # compiled code, or a fault that the import will report
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            bases, names = [root, path.parent], [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            bases = list(path.parents)[node.level - 1 : node.level] if node.level else [root, path.parent]
            names = [f"{node.module or ''}.{alias.name}".lstrip(".") for alias in node.names]
        else:
            continue
        for parts in (name.split(".") for name in names):
            yield from (base.joinpath(*parts[: depth + 1]) for base in bases for depth in range(len(parts)))
