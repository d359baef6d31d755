"""A plain stack of 3 x 3 convolutions, which is all that DnCNN, FFDNet and IRCNN are."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import h5py
import numpy as np
import torch

from chromarank.imaging.arrays import Image
from chromarank.runtime.execution import in_parallel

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
    return [Layer(torch.tensor(weight.swapaxes(2, 3)), torch.tensor(bias.ravel())) for weight, bias in arrays]


def forward(layers: Sequence[Layer], features: Image) -> Image:
    """Apply the layers to H x W x C features, with zero padding and a ReLU between each two.

    It works in tiles with a margin as wide as the network sees. So the memory is bounded, and since each tile gets
    one thread, the result does not depend on their number.
    """
    margin = sum(layer.dilation for layer in layers)
    result = np.empty((*features.shape[:2], len(layers[-1].bias)))

    def fill(corner: tuple[int, ...]) -> None:
        top, left = corner
        above, before = min(top, margin), min(left, margin)
        window = features[top - above : top + _TILE + margin, left - before : left + _TILE + margin]
        output = _through(layers, window)
        result[top : top + _TILE, left : left + _TILE] = output[above : above + _TILE, before : before + _TILE]

    threads = torch.get_num_threads()
    try:
        list(in_parallel(fill, itertools.product(*(range(0, size, _TILE) for size in features.shape[:2]))))
    finally:
        torch.set_num_threads(threads)
    return result


def with_level(features: Image, level: float) -> Image:
    """Append the constant plane from which a network learns the noise level."""
    return np.dstack([features, np.full(features.shape[:2], level)])


def _through(layers: Sequence[Layer], features: Image) -> Image:
    torch.set_num_threads(1)
    with torch.inference_mode():
        values = torch.from_numpy(features.astype(np.float32, order="C"))[None].permute(0, 3, 1, 2)
        for layer in layers:
            values = torch.conv2d(values, layer.weight, layer.bias, padding=layer.dilation, dilation=layer.dilation)
            if layer is not layers[-1]:
                values.relu_()
        return np.asarray(values[0].permute(1, 2, 0).numpy(), dtype=np.float64)
