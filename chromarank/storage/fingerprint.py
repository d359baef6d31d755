"""Checksums of source code, which tell quickly that it has not been edited."""

import ast
import functools
import hashlib
import re
from pathlib import Path

_ROOT = Path(__file__).parents[2]
_IMPORT = re.compile(r"^ *(?:from|import) (chromarank[\w.]*)(?: import (\([^)]*\)|.*))?", re.MULTILINE)


@functools.cache
def source_fingerprint(module: str) -> str:
    """Hash the text of one of this package's modules, and of all that it imports from the package."""
    found, waiting = set(), [module]
    while waiting:
        name = waiting.pop()
        if name not in found:
            found.add(name)
            waiting += _read(name)[1]
    return hashlib.sha256("".join(_read(name)[0] for name in sorted(found)).encode()).hexdigest()


def code_fingerprint(path: Path) -> str:
    """Hash a user's Python file without its comments, docstrings and layout."""
    tree = ast.parse(path.read_bytes())
    for node in ast.walk(tree):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node, False) is not None:
            node.body = node.body[1:] or [ast.Pass()]
    return hashlib.sha256(ast.unparse(tree).encode()).hexdigest()


def file_checksum(path: Path, digits: int = 32) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:digits]


def _path(module: str) -> Path:
    stem = _ROOT.joinpath(*module.split("."))
    return stem / "__init__.py" if stem.is_dir() else stem.with_suffix(".py")


@functools.cache
def _read(module: str) -> tuple[str, list[str]]:
    """The checksum of a module with the weights that bear its name, and the package's modules that it imports."""
    text, names = _path(module).read_text("utf-8"), []
    for base, items in _IMPORT.findall(text):
        names += [base, *(f"{base}.{item}" for item in re.findall(r"\b[a-z]\w*", items))]
    imported = [name for name in names if name != "chromarank" and _path(name).is_file()]
    weights = _path(module).with_suffix(".npz")
    return hashlib.sha256(text.encode() + (weights.read_bytes() if weights.is_file() else b"")).hexdigest(), imported
