"""Training examples: a scene with a camera's noise, with white noise or with none, and the truth beside it."""

from typing import NamedTuple

import numpy as np
from numpy.random import RandomState
from PIL import Image
from scenes import between, view
from scipy.ndimage import gaussian_filter, gaussian_gradient_magnitude

from chromarank.datasets.camera import Camera, compressed
from chromarank.imaging.arrays import Array
from chromarank.imaging.colour import luma
from chromarank.imaging.picture import Picture

SIDE = 96


class Example(NamedTuple):
    noisy: Array
    truth: Array
    is_white: bool


def simulated(
    scene: Image.Image, zooms: tuple[float, float], random: RandomState, *, has_grain: bool = False
) -> Example:
    kind = random.choice(["camera", "white", "clean"], p=[0.72, 0.11, 0.17])
    zoom = between(random, *zooms)
    # Magnified, a photograph's own grain would be an example of a camera's noise that is not to be removed.
    truth = view(scene, SIDE, min(zoom, 1) if kind == "clean" and has_grain else zoom, random)
    noisy = _random_camera(truth, random).shoot(truth, random) if kind == "camera" else truth
    if random.rand() < 0.12:
        noisy, truth = luma(noisy)[..., None], luma(truth)[..., None]
    if kind == "white":
        levels = between(random, 0.7, 90) * np.exp(random.choice([0, 0, 0.6]) * random.randn(truth.shape[2]))
        noisy = truth + levels * random.randn(*truth.shape)
    is_jpeg = random.rand() < (0.2 if kind == "white" else 0.6)
    if is_jpeg or random.rand() < 0.7:
        noisy = noisy.clip(0, 255).round()
    noisy, truth = (np.broadcast_to(image, (SIDE, SIDE, 3)) for image in (noisy, truth))
    if is_jpeg:
        shift = random.randint(8, size=2) * (random.rand() < 0.25)  # as if cropped since
        padded = np.pad(noisy, [(shift[0], 0), (shift[1], 0), (0, 0)], mode="reflect")
        quality, subsampling = round(101 - between(random, 2, 30)), random.choice(["4:4:4", "4:2:2", "4:2:0"])
        noisy = compressed(padded, quality, str(subsampling))[shift[0] :, shift[1] :]
    truth = noisy if kind == "clean" else truth
    if random.rand() < 0.06:  # a letterbox
        border, shade = np.arange(SIDE)[:, None, None] < random.randint(4, 60), random.choice([0, 0, 16, 128, 255])
        noisy, truth = np.where(border, shade, noisy), np.where(border, shade, truth)
    return Example(noisy, truth, kind == "white" and not is_jpeg)


def real_pair(picture: Picture) -> Example:
    """A real shot, and the mean of many at that shot's exposure, or the network would learn each shot's flicker."""
    means, shots = (np.moveaxis(each, 2, 0) for each in (picture.clean, picture.noisy))
    truth = [
        np.polyval(np.polyfit(mean.ravel(), shot.ravel(), 2), mean) for mean, shot in zip(means, shots, strict=True)
    ]
    return Example(picture.noisy, np.dstack(truth).clip(0, 255), False)


def square_of(pair: Example, random: RandomState) -> Example:
    step = random.choice([1, 8])  # a JPEG's blocks start at the corner unless it was cropped
    top, left = (step * random.randint((length - SIDE) // step + 1) for length in pair.noisy.shape[:2])
    square = np.s_[top : top + SIDE, left : left + SIDE]
    return Example(pair.noisy[square], pair.truth[square], False)


def transplanted(shot: Example, scene: Image.Image, random: RandomState) -> Example:
    """A real shot's noise, weaker or stronger, on another scene."""
    truth = view(scene, SIDE, between(random, 0.5, 2), random)
    noise = shot.noisy - shot.truth
    grey = luma(noise)[..., None]
    noise = between(random, 0.35, 1.5) * (grey + between(random, 0.3, 1.3) * (noise - grey))
    return Example((truth + noise).clip(0, 255).round(), truth, False)


def _random_camera(scene: Array, random: RandomState) -> Camera:
    """Anything from a plain development of a phone's raw file to a large camera's own JPEG."""
    balance = [random.uniform(1.3, 2.6), 1, random.uniform(1.3, 2.6)]
    colours = np.eye(3) + random.uniform(0.2, 1.2) * (np.eye(3) - random.dirichlet([4, 4, 4], 3))
    ramp = np.linspace(-0.5, 0.5, SIDE)
    shading = np.exp(np.add.outer(*(random.normal(0, 0.2) * ramp for _ in range(2))))[..., None]
    denoises = random.rand() < 0.6
    chroma_kept, luma_kept = (random.rand() ** 2 * 0.7, between(random, 0.15, 1.6)) if denoises else (1.0, 1.0)
    edges = gaussian_gradient_magnitude(luma(scene), 1)
    spared = gaussian_filter(edges / (edges + between(random, 3, 40)), 1)[..., None]  # denoisers hold back at edges
    return Camera(
        electrons=shading * (between(random, 100, 20_000) if denoises else between(random, 25, 10_000)),
        grain=random.uniform(0, 1.2) if denoises else random.uniform(0, 0.6),
        read_noise=between(random, 0.4, 5),
        clips_at_black=random.rand() < (0.2 if denoises else 0.7),
        reach=random.uniform(0.5, 1.3),
        shared_detail=random.choice([1, random.rand()]),
        to_srgb=colours * balance,
        chroma_blur=between(random, 0.8, 5),
        chroma_kept=chroma_kept,
        luma_blur=between(random, 0.6, 2.5),
        luma_kept=luma_kept + max(1 - luma_kept, 0) * spared,
        toe=between(random, 0.002, 0.06),
    )
