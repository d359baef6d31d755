"""Zero-mean Gaussians over patches, all evaluated in one matrix product.

The quadratic form q' A q is linear in the products q_i q_j with i <= j. So is a covariance, which makes both steps of
EM a float32 matrix product, at half the arithmetic of working in each component's own basis.
"""

import numpy as np

from chromarank.imaging.arrays import Array
from chromarank.patches.arrays import Floats, Indices


def pair_products(patches: Floats) -> Floats:
    """The upper triangle of q q' for each patch q, as a column."""
    pixels = np.ascontiguousarray(patches.T)
    size, start = len(pixels), 0
    products = np.empty((size * (size + 1) // 2, len(patches)), np.float32)
    for i, pixel in enumerate(pixels):
        np.multiply(pixel, pixels[i:], out=products[start : start + size - i])
        start += size - i
    return products


class Gaussians:
    def __init__(self, covariances: Array, weights: Array | float = 1.0) -> None:
        rows, columns = np.triu_indices(covariances.shape[1])
        forms = np.linalg.inv(covariances)[:, rows, columns] * np.where(rows == columns, -0.5, -1)
        self.forms = np.ascontiguousarray(forms, np.float32)
        self.offsets = (np.log(weights) - np.linalg.slogdet(covariances)[1] / 2).astype(np.float32)[:, None]

    def log_densities(self, products: Floats) -> Floats:
        """Components x patches: the log of weight times density, less a constant that all share."""
        densities: Floats = self.forms @ products + self.offsets
        return densities

    def likeliest(self, patches: Floats) -> Indices:
        labels: Indices = self.log_densities(pair_products(patches)).argmax(axis=0)
        return labels
