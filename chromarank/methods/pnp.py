"""Plug and play: any linear degradation, with any denoiser as the prior."""

import math
from collections.abc import Callable
from functools import partial
from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import Array, Image, Mask
from chromarank.imaging.linear import blurring_and_masking
from chromarank.imaging.observation import Operator
from chromarank.imaging.tensors import AnyArray, detached, namespace, needs_gradient, on_accelerator, takes_tensors
from chromarank.methods.prism.tracking import Grouping, Tracker
from chromarank.methods.proximal.deconvolution import Deconvolution
from chromarank.methods.proximal.differences import difference, difference_adjoint
from chromarank.runtime.iterates import iterative, report, unreported

_CG_STEPS, _POWER_STEPS = 50, 5
_TOLERANCE, _TRACKING_TOLERANCE = 1e-3, 0.1  # of a data step; the tracker's many steps finish each other's work
_LEAST_SIGMA = 0.1  # keeps the data step well posed
_FAINT_SIGMA = 1.0  # up to here the data are better than anything that the denoiser makes of them
_SMOOTHNESS, _SMOOTHNESS_PER_VARIANCE, _CHROMA = 3e-3, 3e-4, 4.0  # of the start


@iterative
@takes_tensors
def pnp(
    image: Array,
    *,
    sigma: float,
    denoiser: Callable[[Image, float], Image] | None,
    iterations: int,
    first_level: float,
    last_level: float,
    noise_share: float,
    weight: float,
    operator: Operator | None = None,
    kernel: Array | None = None,
    mask: Mask | None = None,
    passes: int,
    level_factor: float,
    momentum: float,
    **grouping: Unpack[Grouping],
) -> Image:
    """Half-quadratic splitting with a falling noise level, after Zhang et al., "Plug-and-Play Image Restoration with
    Deep Denoiser Prior", IEEE TPAMI 44(10), 2022. For y = A x + noise, and each level v in a geometric series:

        z = denoiser(x, v)
        x = argmin_x |A x - y|^2 + lambda (sigma / v)^2 |x - z|^2

    The result is the last z, or the last x where the noise is faint. The start is this project's: the least-squares
    image under a small penalty on its gradient, and a larger one on that of the differences between its channels.
    A is scaled to the norm 1, so that the parameters suit any operator.

    Without a denoiser, each iteration is several such steps, in which z is one pass of PRISM's `Tracker`.

    Args:
        image: y, in any shape.
        sigma: The deviation of the noise in y.
        denoiser: A Gaussian denoiser on 0-255.
        iterations: The number of times that the denoiser is called, or that the tracker finds new groups.
        first_level: The first v is the hypotenuse of this and sigma.
        last_level: The last v is the hypotenuse of this and `noise_share` sigma.
        weight: lambda.
        operator: A and its transpose. Without it, A is the blur by `kernel`, and then the loss outside `mask`.
        passes: The tracker's steps in an iteration.
        level_factor: What `first_level` and `last_level` are multiplied by for the tracker.
        momentum: The share of the last change of x that is added to the tracker's input.

    >>> import chromarank
    >>> ramp = np.add.outer(np.arange(16.0), np.arange(16.0)) * 8
    >>> halve = (lambda x: x[::2] + x[1::2]), (lambda y: y.repeat(2, axis=0))
    >>> restored = chromarank.restore(halve[0](ramp), "pnp", operator=halve, data_range=255)
    >>> restored.shape, bool(np.abs(restored - ramp).mean() < 1)
    ((16, 16), True)
    """
    data = _LeastSquares(image, operator or blurring_and_masking(image.shape, kernel, mask))
    sigma = sigma / data.norm
    blur = Deconvolution(image / data.norm, kernel / data.norm) if kernel is not None and mask is None else None
    tolerance = _TOLERANCE if denoiser else _TRACKING_TOLERANCE
    near = partial(data.near, tolerance=tolerance) if blur is None or operator else blur.near

    estimate = fitted = before = data.smooth(_SMOOTHNESS + _SMOOTHNESS_PER_VARIANCE * sigma**2)
    if denoiser is None:
        denoiser = Tracker(fitted, passes, **grouping)
    else:
        passes, level_factor, momentum = 1, 1, 0
    first = ((level_factor * first_level) ** 2 + sigma**2) ** 0.5
    last = ((level_factor * last_level) ** 2 + (noise_share * sigma) ** 2) ** 0.5
    for step in range(steps := iterations * passes):
        level = first * (last / first) ** (step / max(steps - 1, 1))
        with unreported():
            denoised = denoiser(fitted + momentum * (fitted - before), level)
        before, fitted = fitted, near(denoised, weight * (max(sigma, _LEAST_SIGMA) / level) ** 2)
        estimate = denoised if sigma > _FAINT_SIGMA else fitted
        if (step + 1) % passes == 0:
            report(estimate)
    return estimate


class _LeastSquares:
    """Minimisers of |A x - y|^2 / |A|^2 plus a quadratic penalty, by conjugate gradients."""

    def __init__(self, measured: Array, operator: Operator) -> None:
        self._operator, back = operator, operator.adjoint(measured)
        probe = 1 + np.random.RandomState(0).standard_normal(tuple(back.shape))
        for _ in range(_POWER_STEPS):
            probe = operator.adjoint(operator.forward(probe / np.linalg.norm(probe)))
        self._square = float(np.linalg.norm(probe))
        self.norm, self._data = math.sqrt(self._square), back / self._square

    def near(self, target: Image, weight: float, tolerance: float) -> Image:
        """With the penalty weight |x - target|^2."""
        return target + self._solve(lambda x: weight * x, self._data - self._normal(target), tolerance)

    def smooth(self, weight: float) -> Image:
        """With the penalty weight (|D x|^2 + _CHROMA |D (x - the mean of its channels)|^2)."""

        def roughness(x: AnyArray) -> AnyArray:
            if x.ndim == 3:
                x = x + _CHROMA * (x - x.mean(axis=2, keepdims=True))
            return weight * sum(difference_adjoint(difference(x, axis), axis) for axis in (0, 1))

        return self._solve(roughness, self._data, 1e-6)

    def _normal(self, x: Image) -> Image:
        return self._operator.adjoint(self._operator.forward(x)) / self._square

    def _solve(self, penalty: Callable[[Image], Image], right: AnyArray, tolerance: float) -> Image:
        def solve(given: AnyArray) -> Image:
            return _conjugate_gradients(lambda x: detached(self._normal(x) + penalty(x)), detached(given), tolerance)

        solution = solve(right)
        if needs_gradient(right):  # the matrix is symmetric, so the backward pass is one more solution
            residual = right - self._normal(solution) - penalty(solution)
            residual.register_hook(lambda upstream: None if upstream is None else solve(upstream))
            solution = solution + (residual - residual.detach())
        return solution


def _conjugate_gradients(matrix: Callable[[Image], Image], right: AnyArray, tolerance: float) -> Image:
    """Asking a device whether it has converged would stall it. So there the remaining steps have no length instead."""
    xp, residual, direction = namespace(right), right, right
    solution: Image = xp.zeros_like(right)
    square = right.ravel() @ right.ravel()
    enough = tolerance**2 * square
    for _ in range(_CG_STEPS):
        goes_on = square > enough
        if not (on_accelerator(right) or goes_on):
            break
        product = matrix(direction)
        length = xp.where(goes_on, square / (direction.ravel() @ product.ravel()), 0)
        solution += length * direction
        residual = residual - length * product
        previous, square = square, residual.ravel() @ residual.ravel()
        direction = residual + xp.where(goes_on, square / previous, 0) * direction
    return solution
