"""NumPy's and MATLAB's files. Each holds one picture, or a stack of them, as SIDD's 40 x 32 blocks are."""

import functools
import math
from pathlib import Path

import numpy as np

from chromarank.files.decoded import Decoded, UnsupportedError, check_shape
from chromarank.files.matlab_files import find_variable, read_variable
from chromarank.imaging.white import Samples

Index = tuple[int, ...]  # of a picture within a stack

_NUMPY = b"\x93NUMPY"


def is_array_file(path: Path, header: bytes) -> bool:
    return header.startswith((_NUMPY, b"MATLAB")) or path.suffix.lower() == ".mat"  # format 4 has no signature


def stack_shape(path: Path, variable: str) -> Index:
    """The sides of the stack, or none if the file holds one picture."""
    shape, is_cell = _header(path, variable)
    if is_cell:
        return (math.prod(shape),) if math.prod(shape) > 1 else ()
    return shape[:-3] if math.prod(shape[:-3]) > 1 and min(shape[-1], shape[-3]) <= 4 < shape[-2] else ()


def decode_array(path: Path, variable: str, index: Index) -> Decoded:
    (shape, is_cell), stack = _header(path, variable), stack_shape(path, variable)
    if len(index) != len(stack):
        raise UnsupportedError(f"it holds {math.prod(stack)} arrays, where one is expected")
    if not is_cell:
        check_shape(shape[-3:] if math.prod(shape[:-3]) == math.prod(stack) else shape)
    whole = _stack(path, variable, path.stat().st_mtime_ns) if stack else _array(path, variable)
    samples = np.array(whole[index or 0] if is_cell else whole[index].reshape(shape[-3:]))
    check_shape(samples.shape)
    return Decoded(samples, "NPY" if _is_numpy(path) else "MAT", bands_are_last=False)


def _header(path: Path, variable: str) -> tuple[tuple[int, ...], bool]:
    """The shape, and whether it is that of a cell array, from the file's header alone."""
    if _is_numpy(path):
        return _array(path, variable).shape, False
    found = find_variable(path, variable)
    return found.shape, found.kind == "cell"


def _array(path: Path, variable: str) -> Samples:
    if _is_numpy(path):
        return np.asarray(np.load(path, mmap_mode="r", allow_pickle=False))
    return read_variable(path, find_variable(path, variable))


@functools.lru_cache(maxsize=3)  # references, inputs and results
def _stack(path: Path, variable: str, _modified: int) -> Samples:
    return _array(path, variable)


def _is_numpy(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_NUMPY)) == _NUMPY
