"""Find the function that a config names, and fingerprint the code behind it."""

import ast
import functools
import hashlib
import importlib
import importlib.util
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType
from typing import Any

from chromarank.core.errors import InputError
from chromarank.core.fingerprint import source_fingerprint
from chromarank.reproduce.catalogue.library import unknown
from chromarank.reproduce.digest import digest


@dataclass(frozen=True)
class Function:
    """`package.module.function`, `module:function` or `file.py:function`. Nothing is imported before `load`."""

    address: str

    @property
    def name(self) -> str:
        return self._parts[1]

    @property
    def _parts(self) -> tuple[str, str]:
        place, _, name = self.address.rpartition(":" if ":" in self.address else ".")
        return place, name

    def load(self) -> Callable[..., Any]:
        place = self._parts[0]
        try:
            module = _run_file(self.path(), self.fingerprint) if place.endswith(".py") else _import(place)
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
        place = self._parts[0]
        if place.startswith("chromarank.") and not place.endswith(".py"):
            return digest(self.name, source_fingerprint(place))
        files = _project_files(self.path())
        return digest(self.name, sorted(hashlib.sha256(path.read_bytes()).hexdigest() for path in files))


def _reach(folder: Path) -> None:
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


def _module_file(module: str) -> Path | None:
    _reach(Path.cwd())  # an installed command does not look there, but its user does
    try:
        spec = importlib.util.find_spec(module)
    except (ImportError, ValueError):
        return None
    return Path(spec.origin) if spec and spec.origin else None


def _import(module: str) -> ModuleType:
    if not module.startswith("chromarank."):
        _reach(Path.cwd())
    return importlib.import_module(module)


@functools.cache
def _run_file(path: Path, fingerprint: str) -> ModuleType:
    """Run a file afresh whenever it or a helper of it has changed, also within one Python session."""
    _reach(path.parent)
    importlib.invalidate_caches()
    helpers = {str(file) for file in _project_files(path)}
    for name, imported in list(sys.modules.items()):
        if name != "__main__" and getattr(imported, "__dict__", {}).get("__file__") in helpers:
            del sys.modules[name]
    module = sys.modules[f"own_{fingerprint}"] = ModuleType(f"own_{fingerprint}")
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))  # bytecode caches miss an edit within one second
    return module


def _project_files(start: Path) -> set[Path]:
    """`start` and what it imports, directly or not, from its own folder or package. Other libraries are left out."""
    root = start.parent
    while (root / "__init__.py").is_file():
        root = root.parent
    own_package = start.relative_to(root).parts[0] if root.name in ("site-packages", "dist-packages") else None
    found, waiting = set(), [start]
    while waiting:
        path = waiting.pop()
        if path not in found and path.is_file():
            found.add(path)
            for stem in _imported_stems(path, root):
                parts = stem.relative_to(root).parts if stem.is_relative_to(root) else ()
                if parts[:1] != ("chromarank",) and (own_package is None or parts[:1] == (own_package,)):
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
