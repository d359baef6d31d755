"""Finding the one array that is meant among the variables of a .mat file."""

from pathlib import Path

import scipy.io

from chromarank.errors import InputError
from chromarank.imaging.white import Samples

_BESIDE_AN_IMAGE = ("sigma", "kernel", "mask")  # in an exported input
_NOT_NUMBERS = ("cell", "char", "function", "object", "opaque", "sparse", "struct")


def read_variable(path: Path, wanted: str) -> Samples:
    """The variable `wanted`, or else the only matrix, or else the only vector."""
    try:
        variables = scipy.io.whosmat(path)
    except NotImplementedError:
        raise InputError("it is in MATLAB's format 7.3; save it with '-v7'") from None
    arrays = {name: shape for name, shape, kind in variables if kind not in _NOT_NUMBERS and max(shape) > 1}
    others = {name: shape for name, shape in arrays.items() if name not in _BESIDE_AN_IMAGE}
    names = (
        [wanted] if wanted in arrays else [name for name, shape in others.items() if min(shape[:2]) > 1] or [*others]
    )
    if len(names) != 1:
        held = ", ".join(f"{name} ({kind})" for name, _, kind in variables) or "nothing"
        raise InputError(f"it holds {held}; save one full array of numbers, or name the right one `{wanted}`")
    # MATLAB packs whole doubles into a smaller type, which says nothing of white.
    packed = scipy.io.loadmat(path, variable_names=names)[names[0]]
    kind = next(kind for name, _, kind in variables if name == names[0])
    samples: Samples = packed if packed.dtype.kind == "c" else packed.astype({"logical": "bool"}.get(kind, kind))
    return samples


def holds_no_picture(path: Path) -> bool:
    """Whether it is some other data, such as labels or settings. One that cannot be read may be a picture."""
    try:
        return not any(kind not in _NOT_NUMBERS and min(shape[:2]) > 4 for _, shape, kind in scipy.io.whosmat(path))
    except Exception:  # a damaged file surfaces as any of several errors
        return False
