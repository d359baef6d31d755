"""Checksums of code, so that nothing cached outlives an edit. Comments, docstrings and layout do not count."""

import ast
import functools
import hashlib
import importlib.util
from contextlib import suppress
from pathlib import Path

_ROOT = Path(__file__).parents[2]


@functools.cache
def source_fingerprint(module: str) -> str:
    """Hash one of this package's modules and all that it imports from the package."""
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting += _read(name)[1]
    return hashlib.sha256("".join(_read(name)[0] for name in sorted(found)).encode()).hexdigest()


def file_fingerprint(path: Path) -> str:
    """Of any one file; empty if it cannot be read."""
    with suppress(OSError):
        with suppress(SyntaxError, ValueError):
            if path.suffix == ".py":
                return hashlib.sha256(_code(ast.parse(path.read_bytes())).encode()).hexdigest()[:32]
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()[:32]
    return ""


def _path(module: str) -> Path:
    stem = _ROOT.joinpath(*module.split("."))
    return stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")


@functools.cache
def _read(module: str) -> tuple[str, list[str]]:
    """A module's code, and the package's modules that it imports."""
    path = _path(module)
    tree, package, names = ast.parse(path.read_bytes()), ".".join(path.parent.relative_to(_ROOT).parts), []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            base = importlib.util.resolve_name("." * node.level + (node.module or ""), package)
            names += [base, *(f"{base}.{alias.name}" for alias in node.names)]
    return _code(tree), [name for name in names if name.startswith("chromarank.") and _path(name).is_file()]


def _code(tree: ast.Module) -> str:
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node, False) is not None:
            node.body = node.body[1:] or [ast.Pass()]
    return ast.unparse(tree)
