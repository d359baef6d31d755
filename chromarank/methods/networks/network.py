"""A `torch.nn.Module` as a method: the layout, the scale, the device, padding, tiling, the counts and the warm-up."""

import copy
import inspect
import itertools
import math
import re
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

import numpy as np
import torch

from chromarank.errors import NotApplicableError, UserCodeError
from chromarank.imaging.arrays import PEAK, Image
from chromarank.methods.networks.counting import bytes_needed, flops
from chromarank.methods.networks.tiling import in_tiles
from chromarank.runtime import usage
from chromarank.runtime.cgroups import available_memory
from chromarank.runtime.devices import gpu_name, inference, torch_device
from chromarank.runtime.execution import current
from chromarank.runtime.timing import untimed

_MULTIPLES = (1, 2, 4, 8, 16, 32, 64, 128)  # of which a network may need its input's sides to be
_MARGIN = 32
_SMALLEST_TILE = 64
_SURELY_FITS = 256 * 256  # pixels

_tiled = partial(in_tiles, margin=_MARGIN, at_once=False)


class Network:
    """It is called like a user's function: with H x W x C on 0-255, and what the module's `forward` names besides."""

    def __init__(self, module: Any, channels: int | None = None) -> None:
        self.module = module.module if isinstance(module, torch.nn.DataParallel) else module
        self._channels = channels
        self._copies: dict[Any, Any] = {}  # by device
        self._multiples: dict[tuple[int, ...], int] = {}  # by the shape of a tile
        self._measured: dict[tuple[int, ...], tuple[int, int]] = {}  # the side of the tiles and the FLOPs, by shape

    @property
    def __signature__(self) -> inspect.Signature:
        return inspect.signature(getattr(self.module, "_orig_mod", self.module).forward)  # torch.compile hides it

    def __call__(self, image: Image, **known: Any) -> Image:
        planes = np.atleast_3d(image) / PEAK
        if self._channels not in (None, planes.shape[2]):
            kind = {1: "grey", 3: "colour"}.get(self._channels or 0, f"{self._channels}-band")
            raise NotApplicableError(f"this network takes only {kind} images")
        with untimed():
            module, device = self._placed()
        if known.get("mask") is not None:  # it is padded and cut along with the image
            planes = np.dstack([planes, np.broadcast_to(np.atleast_3d(known["mask"]), planes.shape)])
        apply = partial(self._padded, partial(_forward, module, device, known))
        with _evaluating(module), inference(current().threads):
            if usage.is_recording() and planes.shape not in self._measured:
                with untimed():  # the first pass warms up and finds the padding and the tiles, and the second counts
                    side = _fitted(apply, planes, device)[1]
                    self._measured[planes.shape] = side, flops(partial(_tiled, apply, planes, side))
            side, count = self._measured.get(planes.shape, (0, 0))
            result, side = _fitted(apply, planes, device, side)
        parameters = sum(each.numel() for each in module.parameters())
        usage.record(usage.Usage(parameters, count, gpu_name(device), side < max(planes.shape[:2])))
        return (result[..., 0] if image.ndim == 2 and result.shape[2] == 1 else result) * PEAK

    def _placed(self) -> tuple[Any, Any]:
        """The module on its device. `auto` leaves one on the GPU that it is on, and the user's own is never moved."""
        home = next((each.device for each in _tensors(self.module)), torch.device("cpu"))
        device = home if current().device == "auto" and home.type != "cpu" else torch_device(current().device)
        if device not in self._copies:
            self._copies[device] = self.module if device == home else copy.deepcopy(self.module).to(device)
        return self._copies[device], device

    def _padded(self, forward: Callable[[Image], Image], planes: Image) -> Image:
        """Mirror the bottom and the right edge by the least that the module accepts."""
        height, width = planes.shape[:2]
        multiples = [self._multiples[planes.shape]] if planes.shape in self._multiples else _MULTIPLES
        errors = []
        for (below, beside), multiple in {(-height % each, -width % each): each for each in multiples}.items():
            padded = np.pad(planes, ((0, below), (0, beside), (0, 0)), mode="reflect")
            try:
                output = forward(padded)
            except _WRONG_SIZE as error:
                if _is_out_of_memory(error):
                    raise
                errors.append(error)
                traceback.clear_frames(error.__traceback__)  # or they would keep their tensors
            else:
                self._multiples[planes.shape], factor = multiple, len(output) // len(padded)
                return output[: height * factor, : width * factor]
        raise errors[0]


class _ShapeError(UserCodeError):
    """The output is neither as large as the input, nor larger by a whole factor."""


_WRONG_SIZE = RuntimeError, ValueError, AssertionError, _ShapeError  # what modules answer to a size that they refuse


def _forward(module: Any, device: Any, known: dict[str, Any], planes: Image) -> Image:
    """Copying the output to the host waits for a GPU, so the time is that of the finished work."""
    dtype = next((each.dtype for each in _tensors(module) if each.is_floating_point()), torch.float32)
    tensor = partial(torch.tensor, dtype=dtype, device=device)
    batch, given = tensor(np.ascontiguousarray(planes.transpose(2, 0, 1)))[None], dict(known)
    if "sigma" in known:
        given["sigma"] = tensor(known["sigma"] / PEAK)
    if known.get("kernel") is not None:
        given["kernel"] = tensor(known["kernel"])[None, None]
    if known.get("mask") is not None:
        batch, given["mask"] = batch.chunk(2, dim=1)
    output = module(batch, **given)
    if not isinstance(output, torch.Tensor):
        raise UserCodeError(f"returned {type(output).__name__}, and not one tensor of B x C x H x W")
    factor = output.shape[-1] // batch.shape[-1] if output.ndim == 4 else 0
    if not factor or output.shape[2:] != tuple(factor * length for length in batch.shape[2:]):
        raise _ShapeError(f"returned the shape {tuple(output.shape)} for an input of the shape {tuple(batch.shape)}")
    return np.asarray(output[0].permute(1, 2, 0).cpu().double().numpy())


def _fitted(apply: Callable[[Image], Image], planes: Image, device: Any, side: int = 0) -> tuple[Image, int]:
    """The result, and the side of the largest tiles that the memory allows. Usually one tile holds the picture."""
    side = side or _side_that_fits(apply, planes, device)
    while True:
        try:
            return _tiled(apply, planes, side), side
        except RuntimeError as error:
            if not _is_out_of_memory(error) or (side := _halved(side)) < _SMALLEST_TILE:
                raise


def _is_out_of_memory(error: Exception) -> bool:
    """Only CUDA has a class for it."""
    return isinstance(error, torch.OutOfMemoryError) or bool(re.search("out of memory|allocate memory", str(error)))


def _side_that_fits(apply: Callable[[Image], Image], planes: Image, device: Any) -> int:
    """A GPU says when it runs out of memory. On the processor the system may end the process, so a corner is tried."""
    side, area = int(max(planes.shape[:2])), math.prod(planes.shape[:2])
    if device.type == "cpu" and area > _SURELY_FITS:
        corner, most = planes[:128, :128], math.inf
        with suppress(*_WRONG_SIZE):  # a module that takes only one size cannot be tiled
            most = available_memory() / bytes_needed(partial(apply, corner)) * math.prod(corner.shape[:2])
        while side > _SMALLEST_TILE and min(area, (side + 2 * _MARGIN) ** 2) > most:
            side = _halved(side)
    return side


def _halved(side: int) -> int:
    """The next power of two below, so that all tiles share the grid of a network's pooling."""
    return 1 << (side - 1).bit_length() - 1


def _tensors(module: Any) -> Iterator[Any]:
    return itertools.chain(module.parameters(), module.buffers())


@contextmanager
def _evaluating(module: Any) -> Iterator[None]:
    """Each part gets its state back afterwards. The weights are frozen, or the counter fails on views of them."""
    unfrozen = [each for each in module.parameters() if each.requires_grad]
    modes = {part: part.training for part in module.modules()}
    module.eval()
    try:
        for each in unfrozen:
            each.requires_grad = False
        yield
    finally:
        for part, mode in modes.items():
            part.training = mode
        for each in unfrozen:
            each.requires_grad = True
