"""A reconstruction of LRTV: L. Ma, L. Xu and T. Zeng, Journal of Scientific Computing, 2017."""

from typing import Unpack

import numpy as np

from chromarank.imaging.arrays import EPS, Array, Image
from chromarank.methods.proximal.deconvolution import Deconvolution, noise_gain
from chromarank.methods.proximal.differences import gradient, gradient_adjoint, laplacian_spectrum
from chromarank.methods.proximal.passes import Grouping, Passes
from chromarank.methods.proximal.total_variation import split_edges
from chromarank.patches.groups import MEMBERS, Shape
from chromarank.patches.rules import Closed
from chromarank.patches.solvers import Direct, Solver
from chromarank.runtime.iterates import iterative, report

_FITTED_SIGMA, _FITTED_RHO, _FITTED_GAIN = 25, 0.3, 0.32
_TV_STEPS = _MATCH_EVERY = 5


@iterative
def lrtv(
    image: Image,
    *,
    kernel: Array,
    sigma: float,
    alpha: float,
    beta: float,
    rho: float,
    level: float,
    iterations: int,
    **grouping: Unpack[Grouping],
) -> Image:
    """Minimise |h * x - y|^2 / 2 + alpha TV(x) + the weighted nuclear norms of x's groups, by ADMM.

    Neither the authors' code nor their settings were at hand, so the splitting and every value are this project's. They
    were fitted at sigma 25, under a strong blur. Above that level the priors' weights follow the noise variance, as a
    posterior's would. Below it they fall more slowly, or the data step would amplify more noise than they remove. A
    milder blur lets more noise through that step, and `level` rises with it.
    """
    ratio = max(sigma / _FITTED_SIGMA, 1e-4)
    weight = max(ratio**2, ratio)
    alpha, beta, rho = alpha * max(ratio**2, ratio**1.1), beta * weight, rho * weight
    level *= min(ratio, 1) ** 0.5 * mildness(kernel)

    def rule(levels: Array, shape: Shape) -> Solver:
        return Direct({MEMBERS: Closed(np.sqrt(8 * shape.members) * levels[:, 0] ** 2)})

    passes = Passes(image, rule, grouping)
    data, laplacian = Deconvolution(image, kernel), laplacian_spectrum(image.shape)
    estimate = low_rank = data.solve(ratio**2 / 2 * laplacian + EPS)
    edge_pull, penalty = gradient_adjoint(gradient(estimate)), rho + beta * laplacian
    dual, edge_dual = np.zeros_like(image), np.zeros((2, *image.shape))
    for iteration in range(iterations):
        rank_pull = rho * (low_rank - dual)
        for _ in range(_TV_STEPS):
            estimate = data.solve(penalty, rank_pull + beta * edge_pull)
            edge_pull = split_edges(estimate, edge_dual, alpha / beta)
        if iteration % _MATCH_EVERY == 0:
            passes.match(estimate)
        low_rank = passes.run(estimate + dual, level)
        dual += estimate - low_rank
        report(estimate)
    return estimate


def mildness(kernel: Array) -> float:
    """How many times as much noise the data step lets through as under the blurs of the QWNNM paper, and at least 1."""
    return max(noise_gain(kernel, _FITTED_RHO) / _FITTED_GAIN, 1)
