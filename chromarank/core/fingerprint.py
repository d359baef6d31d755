"""A checksum of the code behind a module, so that nothing cached outlives an edit."""

import ast
import functools
import hashlib
from pathlib import Path

_ROOT = Path(__file__).parents[2]


@functools.cache
def source_fingerprint(module: str) -> str:
    """Hash one of this package's modules and all that it imports from the package. Comments and layout do not count."""
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting += _read(name)[1]
    return hashlib.sha256("".join(_read(name)[0] for name in sorted(found)).encode()).hexdigest()


def _path(module: str) -> Path:
    return _ROOT.joinpath(*module.split(".")).with_suffix(".py")


@functools.cache
def _read(module: str) -> tuple[str, list[str]]:
    """A module's code without docstrings, and the package's modules that it imports."""
    tree, names = ast.parse(_path(module).read_bytes()), []
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            names += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names += [f"{node.module}", *(f"{node.module}.{alias.name}" for alias in node.names)]
        elif isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) is not None:
            node.body = node.body[1:] or [ast.Pass()]
    return repr(_spelt(tree)), [name for name in names if name.startswith("chromarank.") and _path(name).is_file()]


def _spelt(node: object) -> object:
    """A syntax tree as lists, without the empty parts in which versions of Python differ."""
    if isinstance(node, ast.JoinedStr):
        return [_spelt(part) for part in node.values if getattr(part, "value", None) != ""]
    if isinstance(node, ast.AST):
        fields = [(name, _spelt(value)) for name, value in ast.iter_fields(node) if value is not None and value != []]
        return [type(node).__name__, *fields]
    return [_spelt(item) for item in node] if isinstance(node, list) else node
