"""The training of EPLL's prior: a mixture of zero-mean Gaussians over patches less their mean."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from chromarank.imaging.arrays import PEAK, Array, Image, require_size
from chromarank.imaging.colour import luma
from chromarank.kernels.baselines.patch_rows import Patches
from chromarank.patches.arrays import Floats
from chromarank.patches.mixtures import Gaussians, pair_products
from chromarank.patches.tiles import batches
from chromarank.runtime.execution import in_parallel

_SIDE = 8
COMPONENTS = 200
DRAWS = (100_000,) * 24 + (300_000,) * 8 + (1_000_000, 2_000_000)  # small rounds move fast, and large ones settle
_RIDGE = 1e-6 * PEAK**2  # removing the mean leaves a covariance one short of full rank
_PSEUDO_PATCHES = 8  # of the pooled shape, so that a component with few patches can still win new ones


def train(images: Sequence[Image]) -> dict[str, Array]:
    """The `weights` and `covariances` of 200 components over 8 x 8 patches of the images' luma, on the scale 0-255."""
    return fit_mixture(draw_patches(images, DRAWS), COMPONENTS)


def draw_patches(images: Sequence[Image], counts: Iterable[int]) -> Iterator[Floats]:
    """For each count, a fresh draw of about as many patches, less their means. The draws are always the same."""
    for image in images:
        require_size(image, _SIDE, "Training EPLL")
    random, sources = np.random.RandomState(0), [Patches(np.rint(luma(image)), _SIDE) for image in images]
    for count in counts:
        drawn = np.concatenate([source[random.choice(source.corners, count // len(sources))] for source in sources])
        drawn -= drawn.mean(axis=1, keepdims=True)
        yield drawn


def fit_mixture(draws: Iterable[Floats], components: int) -> dict[str, Array]:
    """One round of EM on each draw. The first draw starts the components, each from a few patches of like energy."""
    draws = iter(draws)
    first = next(draws).astype(np.float64)
    parts = np.array_split(first[np.argsort(np.sum(first**2, axis=1), kind="stable")], components)
    mixture = _maximise(np.array([len(part) for part in parts], float), np.array([part.T @ part for part in parts]))
    for patches in draws:
        mixture = _maximise(*_expect(patches, Gaussians(mixture["covariances"], mixture["weights"])))
    return mixture


def _expect(patches: Floats, components: Gaussians) -> tuple[Array, Array]:
    """Each component's share of the patches, and of the sum of their outer products."""

    def share(batch: slice) -> Array:
        products = pair_products(patches[batch])
        densities = components.log_densities(products)
        shares = np.exp(np.maximum(densities - densities.max(axis=0), -40))  # denormal numbers would be slow
        shares /= shares.sum(axis=0)
        return np.column_stack([shares.sum(axis=1), shares @ products.T]).astype(np.float64)

    sums, size = np.asarray(sum(in_parallel(share, batches(len(patches), 2000)))), patches.shape[1]
    scatters, (rows, columns) = np.empty((len(sums), size, size)), np.triu_indices(size)
    scatters[:, rows, columns] = scatters[:, columns, rows] = sums[:, 1:]
    return sums[:, 0], scatters


def _maximise(counts: Array, scatters: Array) -> dict[str, Array]:
    counts = counts + 1e-6
    energies, pooled = np.trace(scatters, axis1=1, axis2=2) / counts, scatters.sum(axis=0)
    scatters = scatters + _PSEUDO_PATCHES * energies[:, None, None] * pooled / max(np.trace(pooled), _RIDGE)
    covariances = scatters / (counts + _PSEUDO_PATCHES)[:, None, None] + _RIDGE * np.eye(len(pooled))
    return {"weights": counts / counts.sum(), "covariances": covariances}
