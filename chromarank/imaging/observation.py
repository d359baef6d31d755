"""A degraded image with what is known about its degradation: all that a method may see."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from chromarank.imaging.arrays import Array, Image, Mask
from chromarank.imaging.tensors import AnyArray, needs_gradient, on_host, with_channels

NEEDS = {
    "blur": ("kernel",),
    "missing": ("mask",),
    "bayer": ("mask",),
    "poisson": ("peak",),
    "downsample": ("operator", "factor"),
}
BOUNDARIES = "auto", "periodic", "open"


class Operator(NamedTuple):
    """A linear map of images, and its transpose."""

    forward: Callable[[Image], Array]
    adjoint: Callable[[Array], Image]


@dataclass(frozen=True)
class Observation:
    image: Image  # under an operator, the measurements, in whatever shape it gives them
    degradation: str  # its name, by which a method's YAML says that it handles it
    sigma: Array  # the Gaussian noise's deviation in each channel; an estimate on real noise
    kernel: Array | None = None
    mask: Mask | None = None  # true where a sample is known
    operator: Operator | None = None
    facts: Mapping[str, Any] = field(default_factory=dict)  # such as `peak`: each goes to the methods that name it
    boundary: str = "auto"  # of a blur: "periodic", "open" if the scene goes on past the edges, or "auto" to find out
    traced_sigma: AnyArray = None  # `sigma` as a tensor on the host, if a gradient must reach it
    is_iterate: bool = False  # a method is handing it to its denoiser

    @property
    def is_linear(self) -> bool:
        """Whether the image went through a known linear map."""
        return not (self.kernel is None and self.mask is None and self.operator is None)

    @property
    def lacking(self) -> str | None:
        """What its degradation implies that a method may ask for, and it does not hold."""
        needed = NEEDS.get(self.degradation, ())
        return next((name for name in needed if getattr(self, name, self.facts.get(name)) is None), None)

    def in_bands(self, at: int | slice) -> "Observation":
        """Some of its channels. A single one is a grey image."""
        sigma, traced = (None if each is None else each[at].reshape(-1) for each in (self.sigma, self.traced_sigma))
        mask = None if self.mask is None else self.mask[..., at]
        return replace(self, image=self.image[..., at], sigma=np.asarray(sigma), mask=mask, traced_sigma=traced)

    @cached_property
    def picture(self) -> Image:
        """The input in the shape of a result."""
        return as_picture(self.image, self.operator)


Restore = Callable[[Observation], Image]


def with_gaussian_noise(image: Image, level: AnyArray) -> Observation:
    channels = with_channels(image).shape[2]
    traced = level.expand(channels) if needs_gradient(level) else None
    return Observation(image, "gaussian", np.full(channels, on_host(level)), traced_sigma=traced)


def as_picture(measured: Array, operator: Operator | None) -> Image:
    """The measurements if they have a result's shape, and else their adjoint, brought to the image's brightness."""
    if operator is None or (back := operator.adjoint(measured)).shape == measured.shape:
        return measured
    cover = operator.adjoint(operator.forward(np.ones(back.shape)))
    if cover.min() > cover.max() / 10:  # every pixel is seen, as in a reduction
        return back / cover
    again = operator.forward(back)
    return back * float(np.vdot(again, measured) / (np.vdot(again, again) or 1))
