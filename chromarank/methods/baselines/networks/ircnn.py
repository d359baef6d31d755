"""IRCNN: a bank of 25 denoisers, and deblurring with them as the prior."""

import itertools
import math
from collections.abc import Callable, Iterable
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import torch

from chromarank.errors import InputError
from chromarank.imaging.arrays import PEAK, Array, Image
from chromarank.methods.baselines.networks.network import Layer, convolutions, forward
from chromarank.methods.proximal.deconvolution import Deconvolution
from chromarank.runtime.iterates import iterative, report

_BANK = "CNNdenoiser"
_DENOISERS = 25  # trained at sigma 2, 4, ..., 50
_DILATIONS = (1, 2, 3, 4, 3, 2, 1)
_WIDTHS = (3, 64, 64, 64, 64, 64, 64, 3)
_LEAST_SIGMA = 0.255  # keeps the inverse filter finite on noiseless input


@iterative
def ircnn(
    image: Image,
    *,
    sigma: float,
    kernel: Array | None,
    weights: Path,
    iterations: int,
    first_level: float,
    last_level: float,
    prior_weight: float,
) -> Image:
    """Subtract the noise that the level's network predicts. With a kernel, deblur at geometrically falling levels.

    K. Zhang, W. Zuo, S. Gu, L. Zhang, "Learning Deep CNN Denoiser Prior for Image Restoration", CVPR 2017.
    """
    bank = read_bank(weights)

    def denoise(noisy: Image, level: float) -> Image:
        return noisy - forward(bank[min(max(math.ceil(level / 2), 1), _DENOISERS) - 1], noisy / PEAK) * PEAK

    if kernel is None:
        estimate = denoise(image, sigma)
        report(estimate)
        return estimate
    return deblur(image, kernel, sigma, denoise, np.geomspace(first_level, last_level, iterations), prior_weight)


def deblur(
    image: Image,
    kernel: Array,
    sigma: float,
    denoise: Callable[[Image, float], Image],
    levels: Iterable[float],
    prior_weight: float,
) -> Image:
    """Half-quadratic splitting: z = denoise(argmin |k * x - y|^2 + lambda (sigma / level)^2 |x - z|^2, level)."""
    data, estimate = Deconvolution(image, kernel), image
    for level in levels:
        rho = prior_weight * (max(sigma, _LEAST_SIGMA) / level) ** 2
        estimate = denoise(data.near(estimate, rho), level)
        report(estimate)
    return estimate


def read_bank(path: Path) -> list[list[Layer]]:
    """Read the authors' modelcolor.mat, of any MATLAB version, or KAIR's ircnn_color.pth. Every shape is checked."""
    read = _from_pytorch if path.suffix == ".pth" else _from_hdf5 if h5py.is_hdf5(path) else _from_matlab
    try:
        bank = read(path)
        return [_dilated(bank[index]) for index in range(_DENOISERS)]
    except (LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is not IRCNN's bank of colour denoisers: {error} is missing or wrong") from error


def _from_hdf5(path: Path) -> list[list[Layer]]:
    with h5py.File(path, "r") as file:
        return [convolutions(file[reference]) for reference in file[_BANK][()].ravel()]


def _from_matlab(path: Path) -> list[list[Layer]]:
    networks = scipy.io.loadmat(path, squeeze_me=True, struct_as_record=False)[_BANK]
    weights = [[layer.weights for layer in network if layer.type == "conv"] for network in networks]
    return [[Layer(torch.tensor(w.transpose(3, 2, 0, 1)), torch.tensor(b)) for w, b in each] for each in weights]


def _from_pytorch(path: Path) -> list[list[Layer]]:
    try:
        states = torch.load(path, map_location="cpu", weights_only=True)
    except Exception as error:  # a damaged or foreign pickle can fail in any way
        raise InputError(f"{path} is damaged, or holds more than PyTorch tensors") from error
    names = [f"model.{2 * index}" for index in range(len(_DILATIONS))]
    networks = [states[str(index)] for index in range(_DENOISERS)]
    return [[Layer(state[f"{name}.weight"], state[f"{name}.bias"]) for name in names] for state in networks]


def _dilated(layers: list[Layer]) -> list[Layer]:
    shapes = [((outputs, inputs, 3, 3), (outputs,)) for inputs, outputs in itertools.pairwise(_WIDTHS)]
    if [(layer.weight.shape, layer.bias.shape) for layer in layers] != shapes:
        raise LookupError("the shape of a layer")
    return [Layer(it.weight.float(), it.bias.float(), each) for it, each in zip(layers, _DILATIONS, strict=True)]
