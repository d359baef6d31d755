"""Whether a method computes on arrays or on tensors, and on which device."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

from chromarank.catalogue.declarations import Parameters
from chromarank.errors import InputError
from chromarank.imaging.arrays import PEAK
from chromarank.imaging.observation import Observation
from chromarank.imaging.tensors import AnyArray, is_tensor, like, needs_gradient, on_accelerator, on_host
from chromarank.runtime.devices import gpu_name, torch_device
from chromarank.runtime.execution import current, execution
from chromarank.runtime.iterates import reported_as
from chromarank.runtime.usage import Usage, record

if TYPE_CHECKING:
    from chromarank.catalogue.methods import Method


def needs_arrays(method: "Method", observation: Observation, extras: Parameters) -> str | None:
    """What cannot run on tensors in this call, if anything. A user's functions are always given arrays."""
    given = [name for name, value in (method.parameters | extras).items() if callable(value)]
    given += ["operator"] * (observation.operator is not None and observation.degradation != "downsample")
    if given:
        return f"a function given as {given[0]}"
    if not (method.function.is_ours and hasattr(method.function.load(), "takes_tensors")):
        return method.name
    return next(filter(None, (needs_arrays(each, observation, {}) for each in method.denoisers.values())), None)


def with_tensors(
    observation: Observation, image: AnyArray, sigma: AnyArray, white: float, obstacle: str | None
) -> Observation:
    """The observation with the caller's tensors in place of their copies, unless the compiled kernels serve better.

    Args:
        observation: As it was checked, on the host.
        image: The caller's tensor, with its channels last.
        sigma: As the caller gave it.
        white: The value of white in both.
        obstacle: From `needs_arrays`.
    """
    import torch

    traced = torch.is_grad_enabled() and (needs_gradient(image) or needs_gradient(sigma))
    if obstacle and traced:
        raise InputError(
            f"no gradient can pass through {obstacle}; detach the tensors, or use torch.no_grad(). "
            "wnnm, wtnn, mcwsnm, prism and pnp pass gradients"
        )
    device = image.device if current().device == "auto" else torch_device(current().device)
    device = torch.device("cpu") if device.type == "mps" else device  # it lacks float64, which matching needs
    if obstacle or not (traced or device.type != "cpu" or current().backend == "reference"):
        return observation
    pixels = image.to(device).to(torch.promote_types(image.dtype, torch.float32)) * (PEAK / white)
    pixels = pixels if observation.mask is None else pixels * like(observation.mask, pixels)
    if not (traced and needs_gradient(sigma)):
        return replace(observation, image=pixels)
    levels = sigma.cpu().double().expand(observation.sigma.size) * (PEAK / white)
    return replace(observation, image=pixels.requires_grad_(), traced_sigma=levels)


def placed(call: Callable[[AnyArray], AnyArray], image: AnyArray) -> AnyArray:
    """Call a method that takes tensors. An array goes to a GPU only if one is named, as none was measured to gain."""
    if is_tensor(image):
        with _on_tensors(image):
            return call(image)
    if not current().device.startswith("cuda"):
        return call(image)
    device = torch_device(current().device)
    import torch

    record(Usage(gpu=gpu_name(device)))
    dtype = torch.float32 if current().backend == "fast" else torch.float64
    return on_host(placed(call, torch.tensor(image, dtype=dtype, device=device)))


@contextmanager
def _on_tensors(image: AnyArray) -> Iterator[None]:
    """The plain code runs in the tensor's own precision. Our threads share the tiles, so PyTorch's keep still."""
    import torch

    threads, kind = torch.get_num_threads(), "cuda" if image.is_cuda else "cpu"
    torch.set_num_threads(1)
    try:
        plainly = execution(1 if on_accelerator(image) else current().threads, "reference")
        with plainly, torch.autocast(kind, enabled=False), reported_as(on_host):
            yield
    finally:
        torch.set_num_threads(threads)
