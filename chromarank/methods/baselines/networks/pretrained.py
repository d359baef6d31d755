"""DRUNet, SCUNet, SwinIR and Restormer, which differ only in the checkpoints that their YAML files name."""

import functools
import inspect
from pathlib import Path

from chromarank.imaging.arrays import Image
from chromarank.methods.networks.checkpoints import read_checkpoint
from chromarank.methods.networks.network import Network
from chromarank.runtime.timing import untimed


def pretrained(image: Image, *, sigma: float, weights: Path) -> Image:
    """A network that is not told `sigma` was trained for it, as the level has chosen the weights."""
    with untimed():
        network = _network(weights, weights.stat().st_ctime_ns)
    return network(image, sigma=sigma) if "sigma" in inspect.signature(network).parameters else network(image)


@functools.lru_cache(maxsize=12)  # the benchmark takes turns between ten of them
def _network(weights: Path, _changed: int) -> Network:
    return read_checkpoint(weights)
