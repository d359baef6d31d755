"""Finding the one array that is meant among the variables of a .mat file."""

from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np
import scipy  # it loads scipy.io, which is slow to import, only when that is used

from chromarank.errors import InputError
from chromarank.imaging.white import Samples

_BESIDE_AN_IMAGE = ("sigma", "kernel", "mask")  # in an exported input
_TYPES = {"logical": "bool", "double": "float64", "single": "float32"} | {
    f"{sign}int{bits}": f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)
}


class Variable(NamedTuple):
    name: str
    shape: tuple[int, ...]
    kind: str  # MATLAB's class


def find_variable(path: Path, wanted: str) -> Variable:
    """The variable `wanted`, or else the only matrix, the only cell array or the only vector."""
    variables = _variables(path)
    arrays = [each for each in variables if each.kind == "cell" or (each.kind in _TYPES and max(each.shape) > 1)]
    others = [each for each in arrays if each.name not in _BESIDE_AN_IMAGE]
    found = (
        [each for each in arrays if each.name == wanted]
        or [each for each in others if each.kind != "cell" and sum(side > 1 for side in each.shape) > 1]
        or [each for each in others if each.kind == "cell"]
        or others
    )
    if len(found) != 1:
        held = ", ".join(f"{name} ({kind})" for name, _, kind in variables) or "nothing"
        raise InputError(f"it holds {held}; save one full array of numbers, or name the right one `{wanted}`")
    return found[0]


def read_variable(path: Path, variable: Variable) -> Samples:
    """A cell array comes as a vector of arrays."""
    if _is_hdf5(path):
        with h5py.File(path, "r") as file:
            return _from_hdf5(file[variable.name])
    is_cell = variable.kind == "cell"
    stored: Samples = scipy.io.loadmat(path, variable_names=[variable.name], mat_dtype=is_cell)[variable.name]
    if is_cell:
        return stored.ravel(order="F")
    # MATLAB packs whole doubles into a smaller type, which says nothing of white.
    return stored if stored.dtype.kind == "c" else stored.astype(_TYPES[variable.kind], copy=False)


def holds_no_picture(path: Path) -> bool:
    """Whether it is some other data, such as labels or settings. One that cannot be read may be a picture."""
    try:
        variables = _variables(path)
    except Exception:  # a damaged file surfaces as any of several errors
        return False
    return not any(kind in _TYPES and sum(side > 4 for side in shape) > 1 for _, shape, kind in variables)


def _variables(path: Path) -> list[Variable]:
    if not _is_hdf5(path):
        return [Variable(*each) for each in scipy.io.whosmat(path)]
    with h5py.File(path, "r") as file:
        names = [name for name in file if not name.startswith("#")]  # those hold the contents of cells
        return [Variable(name, getattr(file[name], "shape", ())[::-1] or (1, 1), _kind(file[name])) for name in names]


def _is_hdf5(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(16).startswith((b"MATLAB 7.3", b"\x89HDF"))


def _kind(item: Any) -> str:
    if not isinstance(item, h5py.Dataset):
        return "struct"
    return "empty" if "MATLAB_empty" in item.attrs else np.bytes_(item.attrs.get("MATLAB_class", "double")).decode()


def _from_hdf5(item: Any) -> Samples:
    """Format 7.3 is HDF5, with the axes in reverse order."""
    if _kind(item) == "cell":
        return np.fromiter((_from_hdf5(item.file[each]) for each in item[()].ravel()), dtype=object)
    if _kind(item) not in _TYPES or item.dtype.names:  # complex numbers have named parts
        raise InputError(f"its {item.name.lstrip('/')} is no array of real numbers")
    return np.asarray(item[()], dtype=bool if _kind(item) == "logical" else None).T
