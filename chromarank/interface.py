"""The Python interface: `chromarank.restore`, `chromarank.score` and `chromarank.run`."""

import warnings
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike

from chromarank import arguments
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.catalogue.metrics import find_metric
from chromarank.catalogue.own import Source
from chromarank.core.arrays import PEAK, Image
from chromarank.core.errors import InputError
from chromarank.core.execution import execution

if TYPE_CHECKING:
    import pandas as pd


def restore(
    image: arguments.Given,
    method: str,
    *,
    data_range: float | None = None,
    sigma: ArrayLike | None = None,
    kernel: ArrayLike | str | None = None,
    mask: ArrayLike | None = None,
    degradation: str | None = None,
    threads: int | None = None,
    backend: str = "fast",
    **parameters: Any,
) -> Image:
    """Restore an H x W or H x W x 3 image. The result is float64 on the input's scale, and is not clipped.

    Args:
        image: The degraded image.
        method: A method's name, such as "wtnn". `chromarank action=list` shows them all.
        data_range: The value of white. It follows from a uint8 or uint16 image, and is otherwise required.
        sigma: The deviation of the Gaussian noise in the image's units, as one number or three.
        kernel: The blur kernel, centred on (rows // 2, columns // 2), or "gaussian", "motion" or "average".
        mask: Booleans of the image's shape, true where a sample is known.
        degradation: Needed only where the other arguments do not tell: "mixed" for impulses on top of Gaussian noise,
            and "real" to have sigma estimated.
        threads: The cores to use; by default all. The result does not depend on it.
        backend: "fast", or "reference" for the plain float64 code.
        parameters: Changes to the method's parameters. Those that are intensities are on the scale 0-255.

    Raises:
        ValueError: An argument is wrong, or the method cannot be applied. The message names the cause.
    """
    chosen = Method.named(method, Library.having("method", method)).changed(parameters)
    pixels, white = arguments.picture(image, data_range)
    with execution(threads, backend):
        observation = arguments.observation(chosen, pixels, white, degradation, sigma, kernel, mask)
        chosen.check(observation)
        if warning := chosen.warning(observation):
            warnings.warn(warning, stacklevel=2)
        return chosen.prepared()(observation) * (white / PEAK)


def score(clean: arguments.Given, image: arguments.Given, metric: str, *, data_range: float | None = None) -> float:
    """Score `image` against `clean`, as they are: nothing is clipped or rounded.

    Args:
        clean: The reference, H x W or H x W x 3.
        image: The image to judge, of the same shape and on the same scale.
        metric: "psnr", "ssim", "fsim", "ergas", "scielab", or one of their variants such as "ssim_volume".
        data_range: The value of white. It follows from a uint8 or uint16 `clean`, and is otherwise required.

    Raises:
        ValueError: An argument is wrong, or the metric is undefined on these images.
    """
    chosen = find_metric(metric, Library())
    return chosen(*arguments.pair(clean, image, data_range))


def run(*overrides: str, own: Mapping[str, Source] | Sequence[Source] | Source | None = None) -> "pd.DataFrame":
    """Do one run of the command line, as in `run("+paper=wtnn", "tables=[2]")`, and return what `scores.csv` holds.

    `own` adds columns: functions or folders of results by name, as in `own={"Ours": denoise}`. A function given here
    is called in this process and in every run, so an edit to it or to anything that it uses always counts.

    A trial that fails raises nothing: its rows have the status `failed` and a reason.

    Raises:
        ValueError: An override is wrong.
    """
    from chromarank.commands.job import request_of, run_job

    if not all(isinstance(override, str) for override in overrides):
        raise InputError('give each override as a string of its own, as in run("+paper=wtnn", "tables=[2]")')
    return run_job(request_of(overrides, own=own)).scores
