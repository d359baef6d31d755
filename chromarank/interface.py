"""The Python interface: `chromarank.restore`, `score`, `load` and `run`."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, overload

from numpy.typing import ArrayLike, NDArray

from chromarank import arguments
from chromarank.catalogue import placing
from chromarank.catalogue.datasets import CleanImages, Dataset
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.catalogue.metrics import find_metric
from chromarank.catalogue.own import Source
from chromarank.errors import InputError
from chromarank.imaging.arrays import PEAK, Image, shaved
from chromarank.imaging.tensors import AnyArray, is_tensor, needs_gradient, on_host
from chromarank.runtime.execution import current, execution
from chromarank.runtime.iterates import Callback, is_iterative, listening, reported_as

if TYPE_CHECKING:
    import pandas as pd


def restore(
    image: arguments.Given,
    method: str,
    *,
    data_range: float | None = None,
    channel_axis: int | None = None,
    sigma: ArrayLike | None = None,
    kernel: ArrayLike | str | None = None,
    boundary: str = "auto",
    mask: ArrayLike | None = None,
    operator: tuple[Callable[..., ArrayLike], Callable[..., ArrayLike]] | None = None,
    peak: float | None = None,
    factor: int | None = None,
    degradation: str | None = None,
    strength: float | None = None,
    shrink: Callable[..., ArrayLike] | None = None,
    callback: Callback | None = None,
    threads: int | None = None,
    backend: str = "fast",
    device: str | None = None,
    **parameters: Any,
) -> AnyArray:
    """Restore an H x W or H x W x C image. The result is float64 on the input's scale, and is not clipped.

    A tensor gives a tensor of its own device and floating type. "wnnm", "wtnn", "mcwsnm", "prism" and "pnp" compute on
    that device, and pass gradients to the image and to sigma. Functions that you give are always called with arrays.

    Args:
        image: The degraded image, or with `operator` the measurements.
        method: A method's name, such as "wtnn". `chromarank action=list` shows them all.
        data_range: The value of white. It follows from a uint8 or uint16 image, and is otherwise required.
        channel_axis: Where the channels are in the image, the mask and the result, if they do not come last.
        sigma: The deviation of the Gaussian noise in the image's units, as one number or one for each channel.
        kernel: The blur kernel, centred on (rows // 2, columns // 2), or a name such as "motion" or "levin1".
        boundary: With a kernel: "open" if the scene goes on past the edges, as in a photograph, or "periodic" if the
            blur wraps around. By default the picture's edges tell which it is.
        mask: Booleans of the image's shape, true where a sample is known.
        operator: For "pnp": (forward, adjoint), a linear map of images and its transpose. The result has the shape of
            adjoint(image).
        peak: For Poisson noise: the mean count of photons at white.
        factor: For enlarging: by how much a bicubic reduction made the image smaller.
        degradation: Needed only where the other arguments do not tell: "mixed" for impulses on top of Gaussian noise,
            and "real" to have sigma estimated.
        strength: Multiplies the level that is estimated under degradation="real".
        shrink: For "wnnm" and "wtnn": rule(values, sigma, shape), which returns the new singular values.
        callback: callback(iteration, estimate) is called after each iteration, from 1, on the input's scale.
        threads: The cores to use; by default all. The result does not depend on it.
        backend: "fast", or "reference" for the plain code, which computes in float64 or in a tensor's own type.
        device: Where networks and the five methods above compute: "auto", "cpu", "cuda", "cuda:1" or "mps". With
            "auto", networks take a GPU if there is one, and those methods stay where the image is.
        parameters: Changes to the method's parameters. Those that are intensities are on the scale 0-255.

    Raises:
        ValueError: An argument is wrong, or the method cannot be applied. The message names the cause.
    """
    chosen = Method.named(method, Library.having("method", method))
    given = _not_none(operator=operator, peak=peak, factor=factor, strength=strength, shrink=shrink, callback=callback)
    given |= _not_none(channel_axis=channel_axis, device=device)
    given |= {} if isinstance(boundary, str) and boundary == "auto" else {"boundary": boundary}
    its_own = {name: given.pop(name) for name in list(given) if name in chosen.defaults}  # it may have such parameters
    chosen = chosen.changed(parameters | its_own)
    callback = _checked_callback(chosen, given.pop("callback", None))
    extras = _shrinkage(chosen, given.pop("shrink", None))
    channel_axis, device = given.pop("channel_axis", None), given.pop("device", None)
    if needs_gradient(kernel):
        raise InputError("no gradient can pass to the kernel; give kernel.detach()")
    mask = None if mask is None else arguments.channels_last(on_host(mask), channel_axis, "mask")
    given |= _not_none(sigma=on_host(sigma), kernel=on_host(kernel), mask=mask)
    if "operator" not in given:
        pixels, white = arguments.picture(image, data_range, channel_axis)
    elif channel_axis is None:
        pixels, given["operator"], white = arguments.measurements(image, operator, data_range)
    else:
        raise InputError("an operator takes images with their channels last, so it cannot go with channel_axis")

    def report(iteration: int, estimate: Image) -> object:
        return callback and callback(iteration, arguments.as_given(estimate, image, channel_axis))

    with execution(current().threads if threads is None else threads, backend, device):  # an own method keeps its run's
        observation = arguments.observation(chosen, pixels, white, degradation, **given)
        chosen.check(observation)
        if warning := chosen.warning(observation):
            warnings.warn(warning, stacklevel=2)
        if is_tensor(image):
            tensor = arguments.channels_last(image, channel_axis, "image")
            obstacle = placing.needs_arrays(chosen, observation, extras)
            observation = placing.with_tensors(observation, tensor, sigma, white, obstacle)
        apply = chosen.prepared(**extras)
        with listening(callback and report), reported_as(lambda estimate: on_host(estimate) * (white / PEAK)):
            return arguments.as_given(apply(observation) * (white / PEAK), image, channel_axis)


def _not_none(**keywords: Any) -> dict[str, Any]:
    return {name: value for name, value in keywords.items() if value is not None}


def _shrinkage(method: Method, rule: object) -> dict[str, Any]:
    if rule is None:
        return {}
    if not method.takes("shrink"):
        raise InputError(f"{method.name} takes no shrink; wnnm and wtnn do")
    if unused := [name for name in ("c", "gamma") if name in method.changes]:
        raise InputError(f"shrink replaces the rule to which {unused[0]} belongs, so give only one of them")
    return {"shrink": rule}


def _checked_callback(method: Method, callback: Callback | None) -> Callback | None:
    if callback is not None and not callable(callback):
        raise InputError(f"callback must be a function of (iteration, estimate), not {callback!r}")
    if callback is not None and not is_iterative(method.function.load()):
        raise InputError(f"{method.name} has no iterations to report, so it takes no callback")
    return callback


@overload
def score(clean: arguments.Given, image: arguments.Given, metric: str, **options: Any) -> float: ...
@overload
def score(
    clean: arguments.Given, image: arguments.Given, metric: list[str] | tuple[str, ...], **options: Any
) -> dict[str, float]: ...
def score(  # type: ignore[misc]
    clean: arguments.Given,
    image: arguments.Given,
    metric: str | list[str] | tuple[str, ...],
    *,
    data_range: float | None = None,
    channel_axis: int | None = None,
    border: int = 0,
) -> float | dict[str, float]:
    """Score `image` against `clean`, as they are: nothing is clipped or rounded.

    Args:
        clean: The reference, H x W or H x W x 3, as an array or a tensor.
        image: The image to judge, of the same shape and on the same scale.
        metric: "psnr", "ssim", "fsim", "ergas", "scielab", or one of their variants such as "ssim_volume". A list
            of them gives a dict by name.
        data_range: The value of white. It follows from a uint8 or uint16 `clean`, and is otherwise required.
        channel_axis: Where the channels are in both images, if they do not come last.
        border: The pixels at each edge that are not scored.

    Raises:
        ValueError: An argument is wrong, or the metric is undefined on these images.
    """
    names = metric if isinstance(metric, list | tuple) else [metric]
    chosen = [find_metric(name, Library()) for name in names]
    if type(border) is not int or border < 0:
        raise InputError(f"border must be a whole number of 0 or more, not {border!r}")
    pair = [shaved(each, border) for each in arguments.pair(clean, image, data_range, channel_axis)]
    values = [each(*pair) for each in chosen]
    return dict(zip(names, values, strict=True)) if names is metric else values[0]


def load(dataset: str) -> Mapping[str, NDArray[Any]]:
    """A data set's clean images by name, in the type that they are stored in. Each is fetched when it is asked for.

    Raises:
        ValueError: There is no such data set, or an image cannot be had or has no clean version.
    """
    return CleanImages(Dataset.named(dataset, Library.having("dataset", dataset)))


def run(*overrides: str, own: Mapping[str, Source] | Sequence[Source] | Source | None = None) -> "pd.DataFrame":
    """Do one run of the command line, as in `run("+paper=wtnn", "tables=[2]")`, and return what `scores.csv` holds.

    `own` adds columns: functions or folders of results by name, as in `own={"Ours": denoise}`. A function given here
    is called in this process and in every run, so an edit to it or to anything that it uses always counts.

    A trial that fails raises nothing: its rows have the status `failed` and a reason.

    Raises:
        ValueError: An override is wrong.
    """
    from chromarank.commands.job import run_job
    from chromarank.reproduce.config.composing import request_of

    if not all(isinstance(override, str) for override in overrides):
        raise InputError('give each override as a string of its own, as in run("+paper=wtnn", "tables=[2]")')
    return run_job(request_of(overrides, own=own)).scores
