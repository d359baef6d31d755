"""A network from a file of weights alone. Spandrel tells the architecture from their names and shapes."""

import importlib.util
import warnings
from pathlib import Path
from typing import Any

import safetensors.torch
import torch

from chromarank.errors import InputError, install_command
from chromarank.methods.networks.network import Network

with warnings.catch_warnings(action="ignore"):  # some architectures use what PyTorch has deprecated
    import spandrel

    if _HAS_EXTRAS := bool(importlib.util.find_spec("spandrel_extra_arches")):
        importlib.import_module("spandrel_extra_arches").install(ignore_duplicates=True)

_AS_MODULE = (
    "In a file such as mine.py, write `model = MyNetwork()` and "
    "`model.load_state_dict(torch.load(PATH, weights_only=True))`, and then give own=mine.py:model"
)


def read_checkpoint(path: Path) -> Network:
    """No code in the file is run. Spandrel's own reader would accept TorchScript, so it is not used."""
    try:
        is_safetensors = path.suffix.lower() == ".safetensors"
        stored = safetensors.torch.load_file(path) if is_safetensors else torch.load(path, "cpu", weights_only=True)
        state = {key.removeprefix("_orig_mod."): it for key, it in spandrel.canonicalize_state_dict(stored).items()}
    except Exception as error:  # a damaged or foreign pickle can fail in any way
        raise InputError(
            f"{path} is damaged, or holds more than weights, and code in a checkpoint is never run; "
            "save it with torch.save(model.state_dict(), PATH)"
        ) from error
    try:
        with warnings.catch_warnings(action="ignore"):
            described = spandrel.ModelLoader().load_from_state_dict(spandrel.canonicalize_state_dict(state))
    except Exception as error:  # so can an architecture that only resembles a known one
        hint = "" if _HAS_EXTRAS else f" Restormer, MPRNet and a few others need {install_command('restormer')}."
        raise InputError(f"the architecture of {path} is not one that spandrel knows. {_AS_MODULE}.{hint}") from error
    if not isinstance(described, spandrel.ImageModelDescriptor):
        raise InputError(f"{path} needs more than an image as its input. {_AS_MODULE}.")
    return described_network(described)


def described_network(described: Any) -> Network:
    """Spandrel would give DRUNet and FDnCNN the level 15 whatever the noise is, so those are called directly."""
    is_told = described.architecture.id == "DRUNet" or "FDnCNN" in described.tags
    return Network((_Told if is_told else _Blind)(described), described.input_channels)


class _Blind(torch.nn.Module):  # type: ignore[misc]
    def __init__(self, described: Any) -> None:
        super().__init__()
        self.model, self.described = described.model, described

    def forward(self, image: Any) -> Any:
        return self.described(image)


class _Told(_Blind):
    def forward(self, image: Any, sigma: Any) -> Any:  # type: ignore[override]
        return self.model(torch.cat([image, sigma.expand_as(image[:, :1])], dim=1))
