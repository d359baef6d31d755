"""Made-up weights and models, with which a probe checks a method's code without downloading or training anything.

Each function writes what it needs into a folder, and returns the arguments that stand for the real ones.
"""

import importlib
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import scipy.io

from chromarank.imaging.arrays import PEAK, Array
from chromarank.methods.baselines import epll_training

_DRAWN = 2000  # times fewer patches than in training
_SMALL_RESTORMER = {"dim": 8, "num_blocks": [1] * 4, "num_refinement_blocks": 1}
_SMALL_SWINIR = {"img_size": 16, "window_size": 8, "embed_dim": 12, "depths": [2], "num_heads": [2]}


def dncnn(folder: Path) -> dict[str, Any]:
    return _matconvnets(folder, colour=(4, 8, 8, 3), grey=(1, 8, 8, 1))


def dncnn_blind(folder: Path) -> dict[str, Any]:
    return _matconvnets(folder, colour=(3, 8, 8, 3), grey=(1, 8, 8, 1))


def ffdnet(folder: Path) -> dict[str, Any]:
    return _matconvnets(folder, colour=(13, 8, 8, 12), grey=(5, 8, 8, 4))


def pretrained(folder: Path) -> dict[str, Any]:
    return {"weights": lambda name: small_checkpoint(name, folder / f"{name}.pth")}


def small_checkpoint(name: str, path: Path) -> Path:
    """The architecture that the name begins with, narrow and shallow, with random weights that depend on the name."""
    import torch

    bands, family = 1 if "grey" in name else 3, name.partition("_")[0]
    package, kind, sizes = {
        "drunet": ("spandrel", "DRUNet", {"in_nc": bands + 1, "out_nc": bands, "nc": [4] * 4, "nb": 2}),
        "scunet": ("spandrel", "SCUNet", {"in_nc": bands, "config": [1, 0, 0, 0, 0, 0, 0]}),
        "swinir": ("spandrel", "SwinIR", {"in_chans": bands, **_SMALL_SWINIR}),
        "restormer": (
            "spandrel_extra_arches",
            "Restormer",
            {"inp_channels": bands, "out_channels": bands, **_SMALL_RESTORMER},
        ),
    }[family]
    model = getattr(importlib.import_module(f"{package}.architectures.{kind}"), kind)(**sizes)
    random = np.random.RandomState(list(name.encode()))
    for parameter in model.parameters():
        values = random.standard_normal(parameter.shape) / np.sqrt(parameter[0].numel()) / 2
        parameter.data = torch.tensor(values, dtype=torch.float32)
    torch.save(model.state_dict(), path)
    return path


def ircnn(folder: Path) -> dict[str, Path]:
    """The denoisers differ in their last bias alone."""
    import torch

    layers, bank = list(_layers((3, *[64] * 6, 3))), {}
    state = {
        f"model.{2 * index}.{part}": torch.tensor(values)
        for index, layer in enumerate(layers)
        for part, values in zip(("weight", "bias"), layer, strict=True)
    }
    for index in range(25):
        bank[str(index)] = state | {"model.12.bias": state["model.12.bias"] + index / 500}
    torch.save(bank, folder / "ircnn.pth")
    return {"weights": folder / "ircnn.pth"}


def epll(_folder: Path) -> dict[str, Any]:
    """The real training in small, so that a change to it shows too."""
    draws = [count // _DRAWN for count in epll_training.DRAWS]
    patches = epll_training.draw_patches([_texture()], draws)
    return {"prior": epll_training.fit_mixture(patches, epll_training.COMPONENTS // 50)}


def pgpd(folder: Path) -> dict[str, Path]:
    for side in range(6, 10):
        walks = np.random.RandomState(side).standard_normal((3, 4 * side**2, side, side)).cumsum(2).cumsum(3)
        covariances = [
            np.cov(each.reshape(len(each), -1).T) * size**2
            for each, size in zip(walks, (0.003, 0.01, 0.03), strict=True)
        ]
        scipy.io.savemat(folder / f"pgpd_{side}.mat", {"model": {"covs": np.stack(covariances, axis=2)}})
    return {f"prior_{side}": folder / f"pgpd_{side}.mat" for side in range(6, 10)}


def _texture() -> Array:
    """A random walk both ways, whose spectrum falls as a picture's does."""
    steps = np.random.RandomState(0).standard_normal((2, 64, 64)) * np.linspace(1, 8, 64)
    return np.asarray(PEAK / 2 + steps[0].cumsum(0) + steps[1].cumsum(1))


def _layers(widths: Sequence[int]) -> Iterator[tuple[Any, Any]]:
    random = np.random.RandomState(0)
    for inputs, outputs in itertools.pairwise(widths):
        weight = random.standard_normal((outputs, inputs, 3, 3)) / np.sqrt(9 * inputs)
        yield weight.astype(np.float32), random.uniform(0, 0.01, outputs).astype(np.float32)


def _matconvnets(folder: Path, *, colour: Sequence[int], grey: Sequence[int]) -> dict[str, Any]:
    return {"weights": lambda name: _matconvnet(folder / f"{name}.mat", grey if "grey" in name else colour)}


def _matconvnet(path: Path, widths: Sequence[int]) -> Path:
    import h5py

    with h5py.File(path, "w") as file:
        for index, (weight, bias) in enumerate(_layers(widths)):
            layer = file.create_group(str(index))
            layer["type"], layer["w"], layer["b"] = np.array([*map(ord, "conv")], np.uint16), weight, bias
            layer.create_dataset("weights", data=[layer["w"].ref, layer["b"].ref], dtype=h5py.ref_dtype)
        layers = [file[str(index)].ref for index in range(len(widths) - 1)]
        file.create_dataset("net/layers", data=layers, dtype=h5py.ref_dtype)
    return path
