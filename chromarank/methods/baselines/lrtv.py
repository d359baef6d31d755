"""A reconstruction of LRTV: L. Ma, L. Xu and T. Zeng, Journal of Scientific Computing, 2017."""

import numpy as np

from chromarank.core.arrays import EPS, Array, Image
from chromarank.methods.engine.batches import Shape
from chromarank.methods.engine.passes import Passes
from chromarank.methods.engine.rules import Closed
from chromarank.methods.engine.solvers.base import MEMBERS, Solver
from chromarank.methods.engine.solvers.direct import Direct
from chromarank.methods.operators.deconvolution import Deconvolution
from chromarank.methods.operators.gradient import gradient, gradient_adjoint, laplacian_spectrum, shrink_lengths

_FITTED_SIGMA = 25
_TV_STEPS = _MATCH_EVERY = 5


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
    patch_size: int,
    members: int,
    step: int,
    radius: int,
) -> Image:
    """Minimise |h * x - y|^2 / 2 + alpha TV(x) + the weighted nuclear norms of x's groups, by ADMM.

    Neither the authors' code nor their settings were at hand, so the splitting and every value are this project's. They
    were fitted at sigma 25. Elsewhere the priors' weights follow the noise variance, as a posterior's would.
    """
    weight = max(sigma / _FITTED_SIGMA, 0.01) ** 2
    alpha, beta, rho = alpha * weight, beta * weight, rho * weight

    def rule(levels: Array, shape: Shape) -> Solver:
        return Direct({MEMBERS: Closed(np.sqrt(8 * shape.members) * levels[:, 0] ** 2)})

    passes = Passes(image, rule, side=patch_size, step=step, radius=radius)
    data, laplacian = Deconvolution(image, kernel), laplacian_spectrum(image.shape)
    estimate = low_rank = data.solve(weight / 2 * laplacian + EPS)
    edges, dual, edge_dual = gradient(estimate), np.zeros_like(image), np.zeros((2, *image.shape))
    for iteration in range(iterations):
        for _ in range(_TV_STEPS):
            pull = rho * (low_rank - dual) + beta * gradient_adjoint(edges - edge_dual)
            estimate = data.solve(rho + beta * laplacian, pull)
            wanted = gradient(estimate) + edge_dual
            edges = shrink_lengths(wanted, alpha / beta)
            edge_dual = wanted - edges
        if iteration % _MATCH_EVERY == 0:
            passes.match(estimate, members)
        low_rank = passes.run(estimate + dual, level)
        dual += estimate - low_rank
    return estimate
