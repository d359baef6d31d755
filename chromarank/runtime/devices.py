"""Where PyTorch computes: on the processor or on a GPU."""

import re
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from chromarank.errors import InputError, install_command


def checked_device(name: object) -> str:
    """The name of a device, from text or a `torch.device`. PyTorch is not imported."""
    if not re.fullmatch(r"auto|cpu|(cuda|mps)(:(0|[1-9][0-9]?))?", str(name)):
        raise InputError(f"unknown device {name!r}; choose from: auto, cpu, cuda, cuda:1 (the second GPU), mps")
    return str(name)


def torch_device(name: str) -> Any:
    """The `torch.device` of this name, which must exist here. `auto` is a GPU if there is one."""
    name = checked_device(name)
    try:
        import torch
    except ImportError:
        raise InputError(f"device={name} needs the package torch: {install_command('cnn')}") from None

    counts = {"cuda": torch.cuda.device_count(), "mps": int(torch.backends.mps.is_available()), "cpu": 1}
    device = torch.device(next(kind for kind in counts if counts[kind]) if name == "auto" else name)
    if (device.index or 0) >= counts[device.type]:
        found = [kind if count == 1 else f"{kind}:{index}" for kind, count in counts.items() for index in range(count)]
        raise InputError(f"PyTorch {torch.__version__} finds no device {name} here; choose from: {', '.join(found)}")
    return device


def gpu_name(device: Any) -> str:
    """As a time's machine is named. It is empty for the processor."""
    import torch

    return str(torch.cuda.get_device_name(device)) if device.type == "cuda" else device.type * (device.type != "cpu")


@contextmanager
def inference(threads: int) -> Iterator[None]:
    """No gradients, and on a GPU the same result in each run, at full single precision."""
    import torch

    before = torch.get_num_threads()
    torch.set_num_threads(threads)
    exact = torch.backends.cudnn.flags(enabled=True, deterministic=True, allow_tf32=False)
    try:
        with torch.no_grad(), exact if torch.cuda.is_initialized() else nullcontext():
            yield
    finally:
        torch.set_num_threads(before)
