"""Eigendecompositions of tensors, with gradients that stay finite. Only code that holds a tensor imports this.

PyTorch's own backward divides by the gaps between eigenvalues, and those of a flat patch are all equal.
"""

from collections.abc import Callable
from typing import Any

import torch

from chromarank.imaging.tensors import AnyArray

_LEAST_SQUARE = 1e-12  # of a singular value, so that its gain is defined at 0


def shrink_through_gram(matrices: AnyArray, rule: Callable[[AnyArray], AnyArray]) -> AnyArray:
    """U rule(S) V' for a stack of wide matrices Y = U S V'. The rule must act on each singular value alone.

    It is U g(S^2) U' Y with the gains g(s^2) = rule(s) / s, which needs only the eigenvectors of Y Y'.
    """

    def gain(squares: AnyArray) -> AnyArray:
        return rule(squares.sqrt()) / squares.sqrt()

    squares, vectors = torch.linalg.eigh(matrices.detach() @ matrices.detach().mT)
    squares = squares.clip(min=_LEAST_SQUARE)
    return _Shrinkage.apply(matrices, gain(squares), squares, vectors, gain)


class _Shrinkage(torch.autograd.Function):  # type: ignore[misc]
    """The derivative of g(Y Y') is by the divided differences of g, which tend to its slope (Daleckii and Krein).

    The gains are an input of their own, through which autograd reaches the rule's strength.
    """

    @staticmethod
    def forward(ctx: Any, matrices: Any, gains: Any, squares: Any, vectors: Any, gain: Any) -> AnyArray:
        ctx.save_for_backward(matrices, gains, squares, vectors)
        ctx.gain = gain
        return vectors * gains[:, None] @ vectors.mT @ matrices

    @staticmethod
    @torch.autograd.function.once_differentiable  # type: ignore[untyped-decorator]
    def backward(ctx: Any, upstream: AnyArray) -> tuple[AnyArray, ...]:
        matrices, gains, squares, vectors = ctx.saved_tensors
        with torch.enable_grad():
            points = squares.detach().requires_grad_()
            (slopes,) = torch.autograd.grad(ctx.gain(points).sum(), points)
        gaps, close = _gaps(squares)
        differences = torch.where(
            close, (slopes[:, None] + slopes[..., None]) / 2, (gains[:, None] - gains[..., None]) / gaps
        )
        upstream, matrices = vectors.mT @ upstream, vectors.mT @ matrices
        products = upstream @ matrices.mT
        turned = gains[..., None] * upstream + differences * (products + products.mT) @ matrices
        return vectors @ turned, products.diagonal(dim1=1, dim2=2), None, None, None


def eigenvectors(grams: AnyArray) -> AnyArray:
    """As columns, by rising eigenvalue. Those of equal eigenvalues are taken not to turn into each other."""
    values, vectors = torch.linalg.eigh(grams.detach())
    if not grams.requires_grad:
        return vectors
    gaps, close = _gaps(values.clip(min=_LEAST_SQUARE))
    change = vectors.mT @ (grams - grams.detach()) @ vectors  # zero, but for its gradient
    return vectors + vectors @ (change * torch.where(close, 0, 1 / gaps))


def _gaps(values: AnyArray) -> tuple[AnyArray, AnyArray]:
    """The difference of each pair of eigenvalues, and whether it is too small to divide by."""
    gaps = values[..., None, :] - values[..., None]
    return gaps, gaps.abs() <= torch.finfo(values.dtype).eps ** 0.5 * values[..., None]
