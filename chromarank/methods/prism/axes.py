"""The colour axes in which PRISM works."""

import math

import numpy as np

from chromarank.imaging.arrays import Image
from chromarank.imaging.colour import OPPONENT
from chromarank.imaging.tensors import AnyArray, is_tensor, like, namespace, on_host
from chromarank.patches.wiener import eigenvectors


def colour_axes(white: Image, gains: AnyArray) -> AnyArray:
    """Orthonormal axes, as columns, for a centred image whose channels were multiplied by `gains` to make its noise 1.

    The first holds most of the picture. For colour they are the opponent ones, which serve the first estimate better
    than the picture's own. For other bands they are the principal ones, and beyond three, those that hold no more than
    noise are left out.
    """
    count = len(gains)
    if count == 3:
        axes = namespace(gains).linalg.qr(gains[:, None] * like(OPPONENT.T, gains))[0]
    else:
        samples = white.reshape(-1, count)
        samples = samples if is_tensor(samples) else samples.astype(float)  # the weakest axes would be lost in rounding
        covariance = samples.T @ samples / len(samples)
        axes = namespace(covariance).flip(eigenvectors(covariance), axis=1)
        if count > 3:
            noise_alone = (1 + math.sqrt(count / len(samples))) ** 2  # the largest variance, by Marchenko and Pastur
            axes = axes[:, : max(3, np.count_nonzero(np.linalg.eigvalsh(on_host(covariance)) > noise_alone))]
    axes = namespace(axes).where(axes[0] < 0, -axes, axes)  # LAPACK's signs vary, and the dither would tell
    return like(axes, white) if is_tensor(white) else axes.astype(white.dtype)
