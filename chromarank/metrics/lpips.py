"""LPIPS 0.1 on VGG16. R. Zhang, P. Isola, A. Efros, E. Shechtman, O. Wang, CVPR 2018."""

import functools
from importlib import metadata
from pathlib import Path
from typing import Any

import numpy as np
import safetensors
import torch

from chromarank.errors import NotApplicableError, UnavailableError
from chromarank.imaging.arrays import PEAK, Image
from chromarank.metrics.channels import require_colour
from chromarank.runtime.cgroups import available_memory
from chromarank.runtime.devices import inference, torch_device
from chromarank.runtime.execution import current

_BLOCKS = ((0, 2), (5, 7), (10, 12, 14), (17, 19, 21), (24, 26, 28))  # VGG16's convolutions, between its poolings
_SHIFT, _SCALE = (-0.030, -0.088, -0.188), (0.458, 0.448, 0.450)
_BYTES_PER_PIXEL = 2000


def lpips(clean: Image, image: Image, *, backbone: Path) -> float:
    """The weighted squared distance between the unit feature vectors at five depths. Grey counts as equal RGB."""
    pair = np.stack([np.dstack([each] * 3) if each.ndim == 2 else each for each in (clean, image)])
    require_colour(pair[0], "LPIPS")
    if min(clean.shape[:2]) < 16:
        raise NotApplicableError("LPIPS needs an image of at least 16 x 16 pixels")
    device, total = torch_device(current().device), 0.0
    if device.type == "cpu" and (needed := _BYTES_PER_PIXEL * pair[0, ..., 0].size) > available_memory():
        raise UnavailableError(f"LPIPS needs about {needed / 1e9:.1f} GB of memory for this image, which are not free")
    weights = _weights(backbone, device)
    with inference(current().threads):
        values = torch.tensor((2 * pair / PEAK - 1 - _SHIFT) / _SCALE, dtype=torch.float32, device=device)
        values = values.permute(0, 3, 1, 2)
        for depth, block in enumerate(_BLOCKS):
            values = torch.max_pool2d(values, 2) if depth else values
            for index in block:
                kernel, bias = weights[f"features.{index}.weight"], weights[f"features.{index}.bias"]
                values = torch.conv2d(values, kernel, bias, padding=1).relu_()
            first, second = values / (values.norm(dim=1, keepdim=True) + 1e-10)
            total += float((first - second).square_().mean(dim=(1, 2)) @ weights[f"lin{depth}.model.1.weight"].ravel())
    return total


@functools.lru_cache(maxsize=1)
def _weights(backbone: Path, device: Any) -> dict[str, Any]:
    """VGG16's convolutions, and the weights of their channels, which come with the authors' package."""
    with safetensors.safe_open(backbone, "pt") as file:
        weights = {name: file.get_tensor(name) for name in file.keys() if name.startswith("features.")}  # noqa: SIM118
    channels = metadata.distribution("lpips").locate_file("lpips/weights/v0.1/vgg.pth")
    return {name: each.to(device) for name, each in (weights | torch.load(channels, "cpu", weights_only=True)).items()}
