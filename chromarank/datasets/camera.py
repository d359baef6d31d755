"""A simulated camera, whose noise is as coarse, as coloured and as dependent on brightness as a real one's."""

import io
from dataclasses import dataclass, field

import numpy as np
import PIL.Image
from numpy.random import RandomState
from scipy.ndimage import gaussian_filter

from chromarank.datasets.checks import number
from chromarank.errors import InputError, NotApplicableError
from chromarank.imaging.arrays import PEAK, Array, Image
from chromarank.imaging.colour import luma, transform
from chromarank.imaging.noise_level import estimate_sigma
from chromarank.imaging.observation import Observation
from chromarank.imaging.picture import Picture

# A typical sensor's colours to linear sRGB: its white balance, and then its colour matrix.
_TO_SRGB = np.array([[1.6, -0.45, -0.15], [-0.2, 1.5, -0.3], [0.0, -0.5, 1.5]]) * [1.9, 1.0, 1.6]
_GAMMA = 2.2


def camera(picture: Picture, random: RandomState, *, electrons: float, grain: float, quality: int) -> Observation:
    """A shot by a typical `Camera`. The method is told only what it would be of a real one: the estimated level."""
    electrons, grain = number("degradation.electrons", electrons), number("degradation.grain", grain)
    quality = round(number("degradation.quality", quality, 100))
    if electrons < 1:
        raise InputError(f"degradation.electrons must be at least 1, not {electrons:g}")
    if picture.clean is None or picture.clean.shape[2:] != (3,):
        raise NotApplicableError(f"the simulated camera needs a clean RGB picture, and {picture.name} has none")
    shot = Camera(electrons, grain).shoot(picture.clean, random)
    noisy = compressed(shot, quality) if quality else shot
    return Observation(noisy, "real", estimate_sigma(noisy))


@dataclass(frozen=True)
class Camera:
    """Photon and read noise on a Bayer mosaic, then demosaicking, a colour matrix, smoothing, gamma and 8 bits.

    Only the noise is demosaicked and smoothed, so the clean picture stays the reference. Widths are in pixels, and a
    setting that is an array has a value for each pixel.
    """

    electrons: float | Array  # that white gives in a green cell
    grain: float  # the width of the smoothing of all the noise
    read_noise: float = 2.0  # electrons
    clips_at_black: bool = False  # negative readings become 0, which lifts the shadows
    reach: float = 1.0  # the width of demosaicking's interpolation
    shared_detail: float = 1.0  # how much of each cell's detail demosaicking gives to all three colours
    to_srgb: Array = field(default_factory=_TO_SRGB.copy)
    chroma_blur: float = 1.5  # the width of the camera's own denoising of chroma
    chroma_kept: float | Array = 0.0  # the share of the finer noise that it leaves
    luma_blur: float = 1.0
    luma_kept: float | Array = 1.0  # above 1, the camera sharpens
    toe: float = 0.02  # keeps the tone curve's slope finite at black

    def shoot(self, clean: Image, random: RandomState) -> Image:
        black, white = self.toe ** (1 / _GAMMA), (1 + self.toe) ** (1 / _GAMMA)
        linear = (black + (white - black) * clean.clip(0, PEAK) / PEAK) ** _GAMMA - self.toe
        counts = np.maximum(transform(linear, np.linalg.inv(self.to_srgb).astype(float)), 0) * self.electrons
        errors = random.poisson(counts) - counts + random.normal(0, self.read_noise, counts.shape)
        if self.clips_at_black:
            errors = np.maximum(errors, -counts)
        noise = _blurred(transform(self._demosaicked(errors) / self.electrons, self.to_srgb), self.grain)
        grey = luma(noise)[..., None]
        noise = _smoothed(grey, self.luma_blur, self.luma_kept) + _smoothed(
            noise - grey, self.chroma_blur, self.chroma_kept
        )
        shot: Image = (((linear + noise).clip(0, 1) + self.toe) ** (1 / _GAMMA) - black) * PEAK / (white - black)
        return np.rint(shot)

    def _demosaicked(self, image: Image) -> Image:
        """Sample as an RGGB mosaic, and add to each colour's smooth part the detail that all cells share."""
        rows, columns, channels = np.ogrid[: len(image), : image.shape[1], :3]
        cells = (rows % 2 + columns % 2 == channels).astype(float)
        smooth = _blurred(image * cells, self.reach) / _blurred(cells, self.reach)
        return np.asarray(smooth + self.shared_detail * np.sum((image - smooth) * cells, axis=2, keepdims=True))


def compressed(image: Image, quality: int, subsampling: str = "4:2:0") -> Image:
    file = io.BytesIO()
    PIL.Image.fromarray(image.astype(np.uint8)).save(file, "JPEG", quality=quality, subsampling=subsampling)
    return np.asarray(PIL.Image.open(file), float)


def _blurred(image: Image, width: float) -> Image:
    return np.asarray(gaussian_filter(image, width, axes=(0, 1)))


def _smoothed(noise: Image, width: float, kept: float | Array) -> Image:
    return kept * noise + (1 - kept) * _blurred(noise, width)
