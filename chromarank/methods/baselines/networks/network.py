"""A plain stack of 3 x 3 convolutions, which is all that DnCNN, FFDNet and IRCNN are."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import torch

from chromarank.errors import NotApplicableError
from chromarank.imaging.arrays import Image
from chromarank.methods.networks.tiling import in_tiles
from chromarank.runtime.devices import gpu_name, inference, torch_device
from chromarank.runtime.execution import current
from chromarank.runtime.usage import Usage, record

_TILE = 256


@dataclass(frozen=True)
class Layer:
    weight: torch.Tensor  # out x in x rows x columns
    bias: torch.Tensor
    dilation: int = 1


def read_matconvnet(path: Path) -> list[Layer]:
    """The convolutions of a MATLAB 7.3 file, which stores each kernel with its columns before its rows."""
    with h5py.File(path, "r") as file:
        return convolutions(file["net/layers"])


def convolutions(cells: h5py.Dataset) -> list[Layer]:
    """Those among a cell array of MatConvNet's layers."""
    groups = [cells.file[reference] for reference in cells[()].ravel()]
    groups = [group for group in groups if "".join(map(chr, group["type"][()].ravel())) == "conv"]
    arrays = [[cells.file[reference][()] for reference in group["weights"][()].ravel()] for group in groups]
    # MATLAB drops the last axis of a kernel that has one output.
    return [Layer(torch.tensor(np.array(w, ndmin=4).swapaxes(2, 3)), torch.tensor(b.ravel())) for w, b in arrays]


def forward(layers: Sequence[Layer], features: Image) -> Image:
    """Apply the layers to H x W x C features, with zero padding and a ReLU between each two.

    It works in tiles with a margin as wide as the network sees. So the memory is bounded, and no seam is left.
    """
    if (inputs := layers[0].weight.shape[1]) != features.shape[2]:
        raise NotApplicableError(f"these weights are for {inputs} planes, and this image gives {features.shape[2]}")
    device, margin = torch_device(current().device), sum(layer.dilation for layer in layers)
    placed = [Layer(it.weight.to(device), it.bias.to(device), it.dilation) for it in layers]
    weights, biases = sum(it.weight.numel() for it in layers), sum(it.bias.numel() for it in layers)
    record(Usage(weights + biases, 2 * weights * features[..., 0].size, gpu_name(device)))
    with inference(1):
        return in_tiles(partial(_through, placed), features, _TILE, margin, at_once=True)


def with_level(features: Image, level: float) -> Image:
    """Append the constant plane from which a network learns the noise level."""
    return np.dstack([features, np.full(features.shape[:2], level)])


def _through(layers: Sequence[Layer], features: Image) -> Image:
    torch.set_num_threads(1)
    with torch.inference_mode():
        values = torch.from_numpy(features.astype(np.float32, order="C")).to(layers[0].weight.device)
        values = values[None].permute(0, 3, 1, 2)
        for layer in layers:
            values = torch.conv2d(values, layer.weight, layer.bias, padding=layer.dilation, dilation=layer.dilation)
            if layer is not layers[-1]:
                values.relu_()
        return np.asarray(values[0].permute(1, 2, 0).cpu().numpy(), dtype=np.float64)
