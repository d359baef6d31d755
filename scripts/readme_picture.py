"""Draw docs/restoration.jpg from scikit-image's picture of Eileen Collins (NASA, public domain)."""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import skimage.data

import chromarank

SIGMA = 40

clean = skimage.data.astronaut()[20:244, 115:339]
noisy = clean + SIGMA * np.random.RandomState(0).standard_normal(clean.shape)
panels = {f"Noisy, sigma {SIGMA}": noisy}
for method in ("cbm3d", "wtnn"):
    panels[method.upper()] = chromarank.restore(noisy, method, data_range=255, sigma=SIGMA).clip(0, 255)
panels = {f"{name}: {chromarank.score(clean, image, 'psnr'):.2f} dB": image for name, image in panels.items()}

figure, row = plt.subplots(1, 4, figsize=(11, 3.05), layout="constrained")
for axes, (title, image) in zip(row, (panels | {"Clean": clean}).items(), strict=True):
    axes.imshow(np.clip(image / 255, 0, 1))
    axes.set_title(title)
    axes.set_axis_off()
figure.savefig(Path(__file__).parents[1] / "docs" / "restoration.jpg", dpi=100, pil_kwargs={"quality": 92})
