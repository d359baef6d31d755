"""What the noise network is trained for: the true spectrum, the levels that restore best, and knowing white noise."""

import numpy as np
import torch
from scipy.fft import dct
from torch import Tensor
from torch.nn import functional

from chromarank.imaging.colour import OPPONENT
from chromarank.imaging.noise_network import CELL, OCTAVES, SCALES, Reading
from chromarank.methods.prism.scales import halve, mix_low_frequencies

_BLOCK = 32  # the side of the squares in which the true spectrum is measured
_CORNER = 64  # the side of the part that is restored, which takes most of the time
_UNSEEN_DEVIATION, _UNSEEN_ERROR = 0.5, 2.5  # below these, a ratio no longer matters
_THRESHOLD, _GROUPING = 2.6, 2.0


def losses(reading: Reading, noisy: Tensor, truth: Tensor, is_white: Tensor) -> dict[str, Tensor]:
    opponent = torch.tensor(OPPONENT.T, dtype=torch.float32)
    noisy, truth = noisy @ opponent, truth @ opponent
    found = _pooled(reading.spectrum**2, _BLOCK // CELL).sqrt()
    logarithms = ((each + _UNSEEN_DEVIATION).log() for each in (found, _spectrum(noisy - truth)))
    noisy, truth = noisy[:, :_CORNER, :_CORNER], truth[:, :_CORNER, :_CORNER]
    levels, bias = (each[:, : _CORNER // CELL, : _CORNER // CELL] for each in (reading.levels, reading.bias @ opponent))
    bias = functional.interpolate(bias.movedim(3, 1), scale_factor=CELL, mode="bilinear").movedim(1, 3)
    error = (_restored(noisy, truth, levels) - bias - truth).square().mean((1, 2, 3))
    return {
        "spectrum": functional.smooth_l1_loss(*logarithms, beta=0.1),
        "error": (error + _UNSEEN_ERROR).log().mean(),
        "departure": reading.departure.square().mean(),
        "whiteness": functional.binary_cross_entropy_with_logits(reading.whiteness.mean((1, 2)), is_white),
    }


def _spectrum(noise: Tensor) -> Tensor:
    """The deviation of luma and of chroma in each octave of each block."""
    power = _block_spectra(noise, _BLOCK).square()
    octave = np.log2(_BLOCK / (np.maximum(*np.indices((_BLOCK, _BLOCK))) + 0.5)).astype(int).ravel()
    bands = torch.tensor(octave[:, None] == np.arange(OCTAVES), dtype=torch.float32)
    variances = power.flatten(4) @ (bands / bands.sum(0))
    return torch.cat([variances[..., 0, :], variances[..., 1:, :].mean(3)], 3).sqrt()


def _restored(noisy: Tensor, truth: Tensor, levels: Tensor, scale: int = 0) -> Tensor:
    """A stand-in for PRISM that is quick and has gradients: a threshold in the DCT of blocks, across the same scales.

    In a group of similar patches, detail stands out further from the noise. Here the truth gives it that advantage.
    """
    if scale + 1 < SCALES:
        coarse = _restored(
            *(_unstacked(halve(_stacked(each))) for each in (noisy, truth)), _pooled(levels, 2), scale + 1
        )
        noisy = _unstacked(mix_low_frequencies(_stacked(noisy), _stacked(coarse), 1))
    # The blocks straddle the cells, and so a JPEG's own blocks too.
    level = levels[..., [scale, SCALES + scale, SCALES + scale]].movedim(3, 1)
    level = functional.avg_pool2d(functional.pad(level, (1, 1, 1, 1), mode="replicate"), 2, stride=1).movedim(1, 3)
    half = CELL // 2
    seen, detail = (
        _block_spectra(functional.pad(each.movedim(3, 1), [half] * 4, mode="reflect").movedim(1, 3), CELL)
        for each in (noisy, truth)
    )
    strength = (seen.detach().square() + _GROUPING * detail.square()).square()
    is_detail = torch.arange(CELL**2).reshape(CELL, CELL) > 0
    kept = seen * (strength / (strength + 1e-9 + is_detail * (_THRESHOLD * level[..., None, None]) ** 4))
    basis = _basis(CELL)
    blocks = (kept.flatten(4) @ torch.kron(basis, basis)).reshape(kept.shape)
    return blocks.permute(0, 1, 4, 2, 5, 3).flatten(3, 4).flatten(1, 2)[:, half:-half, half:-half]


def _block_spectra(images: Tensor, side: int) -> Tensor:
    """B x rows x columns x channels x side x side."""
    blocks, basis = images.unfold(1, side, side).unfold(2, side, side), _basis(side)
    if side > CELL:
        return basis @ blocks @ basis.T
    return (blocks.flatten(4) @ torch.kron(basis, basis).T).reshape(blocks.shape)


def _basis(side: int) -> Tensor:
    return torch.tensor(dct(np.eye(side), axis=0, norm="ortho"), dtype=torch.float32).contiguous()


def _pooled(maps: Tensor, side: int) -> Tensor:
    return functional.avg_pool2d(maps.movedim(3, 1), side).movedim(1, 3)


def _stacked(images: Tensor) -> Tensor:
    """A batch as the channels of one image."""
    return images.movedim(0, 2).flatten(2)


def _unstacked(image: Tensor) -> Tensor:
    return image.unflatten(2, (-1, 3)).movedim(2, 0)
