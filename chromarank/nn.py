"""Our methods as PyTorch modules. This needs the extra `cnn`."""

from typing import Any

import torch

from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.errors import InputError
from chromarank.interface import restore


class Denoiser(torch.nn.Module):  # type: ignore[misc]
    """Any method for Gaussian noise as `denoiser(x, sigma)`, which is how deepinv's plug-and-play calls it.

    `wnnm`, `wtnn`, `mcwsnm` and `prism` run on the device of `x`, and pass gradients to `x` and `sigma` with the
    matches held fixed. On the processor and without gradients, every method uses its compiled kernels.

    Args:
        method: A method's name.
        settings: Its parameters, and `threads`, `backend` or `device`, as `chromarank.restore` takes them.
    """

    def __init__(self, method: str, **settings: Any) -> None:
        super().__init__()
        parameters = {name: value for name, value in settings.items() if name not in ("threads", "backend", "device")}
        chosen = Method.named(method, Library.having("method", method)).changed(parameters)
        if not chosen.about.handles("gaussian", linear=False):
            raise InputError(f"a denoiser must handle gaussian noise, and {method} handles {', '.join(chosen.handled)}")
        self.method, self.settings = method, settings

    def forward(self, x: torch.Tensor, sigma: torch.Tensor | float) -> torch.Tensor:
        """`x` is B x C x H x W on 0-1. `sigma`, on that scale, is one level, B levels or B x C levels."""
        if not (isinstance(x, torch.Tensor) and x.ndim == 4 and x.is_floating_point()):
            found = f"{x.dtype} of the shape {tuple(x.shape)}" if isinstance(x, torch.Tensor) else type(x).__name__
            raise InputError(f"a denoiser takes a floating-point tensor of B x C x H x W, not {found}")
        levels = sigma if isinstance(sigma, torch.Tensor) else torch.tensor(sigma, dtype=torch.float64, device="cpu")
        shape = (*levels.shape, 1, 1)
        if shape[0] not in (1, len(x)) or shape[1] not in (1, x.shape[1]) or shape[0] * shape[1] != levels.numel():
            raise InputError(
                f"sigma must be one level, one for each of the {len(x)} images, or one for each image and channel, "
                f"and its shape is {tuple(levels.shape)}"
            )
        results = [
            restore(image, self.method, sigma=level, data_range=1, channel_axis=0, **self.settings)
            for image, level in zip(x, levels.reshape(shape[:2]).expand(len(x), -1), strict=True)
        ]
        return torch.stack(results) if results else x

    def extra_repr(self) -> str:
        return ", ".join([repr(self.method), *(f"{name}={value!r}" for name, value in self.settings.items())])
