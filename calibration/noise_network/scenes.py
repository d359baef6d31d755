"""The clean scenes that the noise network is trained on: photographs, and pictures drawn at random."""

import string

import numpy as np
import skimage.data
from numpy.random import RandomState
from PIL import Image, ImageDraw, ImageFont
from scipy.fft import irfft2, rfft2
from scipy.ndimage import gaussian_filter

from chromarank.imaging.arrays import Array

_SIDE = 384
# Each is in the public domain or under CC0, or has no known restrictions.
_SAMPLES = [
    "astronaut",
    "brick",
    "camera",
    "chelsea",
    "coffee",
    "coins",
    "grass",
    "gravel",
    "immunohistochemistry",
    "retina",
    "rocket",
    "text",
]


def between(random: RandomState, low: float, high: float) -> float:
    """A draw that is uniform in its logarithm."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def bundled() -> list[Image.Image]:
    return [Image.fromarray(getattr(skimage.data, name)()).convert("RGB") for name in _SAMPLES]


def drawn(random: RandomState) -> Image.Image:
    return _page(random) if random.rand() < 0.12 else _dead_leaves(random)


def _dead_leaves(random: RandomState) -> Image.Image:
    """Overlapping shapes of all sizes, which have a photograph's statistics, filled with a few textures."""
    fine, count, smallest = 2 * _SIDE, random.randint(3, 12), between(random, 3, 80)
    regions = Image.new("L", (fine, fine))
    pen, stretch = ImageDraw.Draw(regions), between(random, 1, 12)
    for radius in (smallest / np.sqrt(random.uniform(1e-4, 1, round(0.4 * (fine / smallest) ** 1.8)))).clip(max=300):
        angles, turn = np.sort(random.uniform(0, 2 * np.pi, random.randint(3, 14))), np.exp(2j * np.pi * random.rand())
        corners = complex(*random.uniform(0, fine, 2)) + turn * radius * (
            np.cos(angles) + 1j * np.sin(angles) / stretch
        )
        pen.polygon([(corner.real, corner.imag) for corner in corners], fill=random.randint(256))
    labels = np.asarray(regions)
    palette = random.uniform(15, 240, (count, 1)) * np.exp(random.uniform(0, 0.5) * random.randn(count, 3))
    colours = palette[np.arange(256) % count] * np.exp(random.uniform(0, 0.4) * random.randn(256, 1))
    picture = colours[labels].reshape(_SIDE, 2, _SIDE, 2, 3).mean((1, 3))
    for kind in range(count):
        covered = (labels % count == kind).reshape(_SIDE, 2, _SIDE, 2, 1).mean((1, 3))
        if random.rand() < 0.7:
            picture *= np.exp(covered * between(random, 0.01, 0.35) * _texture(random) * random.normal(1, 0.12, 3))
    picture *= np.exp(random.uniform(0, 0.4) * _fractal(random, 2.2))[..., None]
    return Image.fromarray(picture.clip(0, 255).round().astype(np.uint8))


def _texture(random: RandomState) -> Array:
    """Stone, fur, wood or cloth, with a deviation of about 1."""
    texture = _fractal(random, random.uniform(0.5, 1.6), between(random, 1, 8))
    if random.rand() < 0.3:
        places = np.add.outer(1j * np.arange(_SIDE), np.arange(_SIDE)) + _fractal(random, 2.5) * between(random, 1, 9)
        waves = places * np.exp(2j * np.pi * random.rand()) * 2 * np.pi / between(random, 2.5, 14)
        texture = 0.4 * texture + np.sin(waves.real) + random.rand() * np.sin(waves.imag)
    return np.asarray(texture * np.exp(random.uniform(0, 0.7) * _fractal(random, 1.8)))[..., None]


def _fractal(random: RandomState, slope: float, stretch: float = 1) -> Array:
    turned = np.add.outer(1j * np.fft.fftfreq(_SIDE), np.fft.rfftfreq(_SIDE)) * np.exp(2j * np.pi * random.rand())
    gain = (np.hypot(turned.real * stretch, turned.imag) + 2 / _SIDE) ** -slope
    field = irfft2(rfft2(random.randn(_SIDE, _SIDE)) * gain)
    return np.asarray((field - field.mean()) / field.std())


def _page(random: RandomState) -> Image.Image:
    """Text and panels, as on a screen or a sign."""

    def colour() -> tuple[int, ...]:
        return tuple(random.randint(256, size=3) if random.rand() < 0.5 else [random.choice([0, 40, 240, 255])] * 3)

    page = Image.new("RGB", (_SIDE, _SIDE), colour())
    pen, top = ImageDraw.Draw(page), 0
    for corners in np.sort(random.randint(_SIDE, size=(random.randint(6), 2, 2)), axis=1):
        pen.rectangle(corners.ravel().tolist(), colour(), colour())
    size, ink = between(random, 8, 30), colour()
    while top < _SIDE:
        words = "".join(random.choice(list(string.ascii_letters + " " * 12), random.randint(90)))
        pen.text((4, top), words, ink, ImageFont.load_default(size))
        top += round(size * random.uniform(1.1, 2))
    return page


def view(scene: Image.Image, side: int, zoom: float, random: RandomState) -> Array:
    """A square of the scene, magnified by `zoom`, in other tones and with other sharpness."""
    span = min(side / zoom, *scene.size)
    left, top = (random.randint(int(length - span) + 1) for length in scene.size)
    crop = np.asarray(scene.resize((side, side), Image.Resampling.BICUBIC, (left, top, left + span, top + span)), float)
    crop = np.rot90(crop, random.randint(4))[..., random.permutation(3) if random.rand() < 0.4 else slice(None)]
    exposure = between(random, 0.15, 0.6) if random.rand() < 0.2 else random.uniform(0.7, 1.2)
    tint = np.exp(random.uniform(0, 0.25) * random.randn(3))
    crop = 255 * (crop / 255) ** random.uniform(0.65, 1.35) * exposure * tint
    grey = crop.mean(2, keepdims=True)
    crop = grey + random.uniform(0.3, 1.5) * (crop - grey)
    if (kind := random.rand()) < 0.25:
        crop += random.uniform(0.3, 1.2) * (crop - gaussian_filter(crop, 1, axes=(0, 1)))
    elif kind < 0.5:
        crop = gaussian_filter(crop, random.uniform(0.4, 1.5), axes=(0, 1))
    return np.asarray(crop.clip(0, 255))
