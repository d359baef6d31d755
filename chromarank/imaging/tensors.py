"""What lets one piece of code serve NumPy's arrays and PyTorch's tensors. PyTorch is imported only for a tensor.

Pictures stay on their device. Small things that decide what is done, such as a noise level, stay on the host, even if
they carry a gradient, and `like` sends them to the picture. So no decision has to wait for a device.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from array_api_compat import array_namespace, is_torch_array

from chromarank.imaging.arrays import Array

AnyArray = Any  # an array or a tensor, which may also stand where an Array or an Image is annotated
Function = TypeVar("Function", bound=Callable[..., Any])


def takes_tensors(method: Function) -> Function:
    """Mark a method whose plain code runs on tensors, and passes gradients to the image and to sigma."""
    vars(method)["takes_tensors"] = True
    return method


def is_tensor(values: object) -> bool:
    return bool(is_torch_array(values))


def needs_gradient(values: AnyArray) -> bool:
    return is_tensor(values) and values.requires_grad


def on_accelerator(values: AnyArray) -> bool:
    return is_tensor(values) and values.device.type != "cpu"


def namespace(values: AnyArray) -> Any:
    """The array API's functions. NumPy has them itself."""
    return array_namespace(values) if is_tensor(values) else np


def on_host(values: AnyArray) -> AnyArray:
    """A tensor's values as an array. Anything else is returned as it is."""
    if not is_tensor(values):
        return values
    if values.untyped_storage().device.type == "meta":  # it has only a shape, so checks see a stand-in
        return np.random.RandomState(0).random_sample(values.shape)
    return (values.float() if values.dtype == namespace(values).bfloat16 else values).numpy(force=True)


def like(values: AnyArray, model: AnyArray) -> AnyArray:
    """The values in the library of `model`. Beside a tensor they also take its device and its precision."""
    if not is_tensor(model):
        return on_host(values)
    tensor = values if is_tensor(values) else namespace(model).from_numpy(np.array(values))
    real = model.dtype.to_real()
    dtype = real.to_complex() if tensor.is_complex() else real if tensor.is_floating_point() else tensor.dtype
    return tensor.to(model.device, dtype, non_blocking=on_accelerator(model))


def once_per_device(make: Callable[[AnyArray], Any]) -> Callable[[AnyArray], Any]:
    """Remember `make(model)` for each device and type of model, so that a constant is sent only once."""
    made: dict[object, Any] = {}

    def remembered(model: AnyArray) -> Any:
        if (kind := (model.device, model.dtype)) not in made:
            made[kind] = make(model)
        return made[kind]

    return remembered


def zeros(shape: tuple[int, ...], model: AnyArray) -> AnyArray:
    """Float64 beside an array, and like it beside a tensor."""
    return model.new_zeros(shape) if is_tensor(model) else np.zeros(shape)


def copied(values: AnyArray) -> Array:
    copy: Array = values.clone() if is_tensor(values) else values.copy()
    return copy


def contiguous(values: AnyArray) -> AnyArray:
    return values.contiguous() if is_tensor(values) else np.ascontiguousarray(values)


def detached(values: AnyArray) -> AnyArray:
    return values.detach() if is_tensor(values) else values


def with_channels(image: AnyArray) -> AnyArray:
    """H x W x C, also for a grey image."""
    return image if image.ndim == 3 else image[..., None]


def joined(images: list[AnyArray]) -> AnyArray:
    """The channels of all the images, in the library of the last."""
    return namespace(images[-1]).concat([like(with_channels(image), images[-1]) for image in images], axis=2)


def root(values: AnyArray) -> AnyArray:
    """The square root of the positive part. Its gradient at 0 is 0, where that of `sqrt` is infinite."""
    if not needs_gradient(values):
        return namespace(values).sqrt(values.clip(min=0))
    return values.where(values > 0, 1).sqrt().where(values > 0, 0)


def as_positions(values: AnyArray) -> AnyArray:
    """Whole numbers in the type by which their library indexes fastest. No tile has 2^31 samples."""
    return values.int() if is_tensor(values) else values.astype(np.intp)


def scatter_add(positions: AnyArray, values: AnyArray, shape: tuple[int, ...]) -> AnyArray:
    """An array of this shape in which each of the values is added at its flat position."""
    size, positions, values = int(np.prod(shape)), positions.ravel(), values.ravel()
    if is_tensor(values):
        return values.new_zeros(size).index_add_(0, positions, values).reshape(shape)
    return np.bincount(positions, values, size).reshape(shape)


def take(values: AnyArray, positions: AnyArray) -> AnyArray:
    """The values at flat positions, in the shape of those."""
    if is_tensor(values):
        return values.ravel().index_select(0, positions.ravel()).reshape(positions.shape)
    return values.ravel()[positions]
