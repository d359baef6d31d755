"""What is timed: methods, their inputs and their baselines."""

import importlib
import importlib.util
import shutil
import sys
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import skimage.data

import chromarank
from chromarank.core.colour import luma
from chromarank.core.execution import execution
from chromarank.core.fourier import to_image, to_spectrum, transfer_function
from chromarank.core.storage import cache_folder
from chromarank.datasets.kernels import load_kernel

PROTOTYPE = Path(__file__).resolve().parents[2] / "shared" / "prototype"


@dataclass(frozen=True)
class Case:
    method: str
    size: int | tuple[int, int]
    sigma: float | tuple[float, ...] = 20
    degradation: str = "gaussian"
    grey: bool = False
    baseline: str = "reference"
    target: float | None = None  # how many times as fast as the baseline

    def __str__(self):
        level = f", sigma {self.sigma}" if self.degradation == "gaussian" else ""
        return f"`{self.method}`{level}"

    @cached_property
    def clean(self):
        """The astronaut from her face outwards, mirrored as often as the size needs."""
        height, width = np.broadcast_to(self.size, 2)
        picture = np.roll(skimage.data.astronaut(), (-40, -140), (0, 1)) if height <= 256 else skimage.data.astronaut()
        picture = np.pad(picture, ((0, height), (0, width), (0, 0)), mode="symmetric")[:height, :width]
        return luma(picture.astype(float)) if self.grey else picture.astype(float)

    @cached_property
    def given(self):
        """The degraded image and what is known of it."""
        image, random = self.clean, np.random.RandomState(0)
        if self.degradation == "salt_pepper":
            draws = random.random_sample(image.shape)
            return np.where(draws < 0.1, 255.0 * (draws < 0.05), image), {}
        known = {"sigma": self.sigma}
        if self.degradation == "blur":
            known["kernel"] = load_kernel("gaussian")
            image = to_image(to_spectrum(image) * transfer_function(known["kernel"], image.shape), image.shape)
        return image + random.standard_normal(image.shape) * self.sigma, known

    def ours(self, threads, backend="fast"):
        image, known = self.given
        return chromarank.restore(image, self.method, data_range=255, threads=threads, backend=backend, **known)

    def theirs(self, threads):
        if self.baseline == "reference":
            return self.ours(threads, "reference")
        if self.baseline == "prototype":
            with execution(1):
                return _prototype().denoise(self.given[0], self.sigma, threads=threads)
        return replace(self, method=self.baseline).ours(threads)

    def warm_up(self):
        replace(self, size=32).ours(1)

    @property
    def missing(self):
        """Why the baseline cannot run here, if so."""
        if self.baseline == "prototype" and not PROTOTYPE.is_dir():
            return "needs ../shared/prototype beside the checkout"
        if self.baseline == "bm3d_official" and not importlib.util.find_spec("bm3d"):
            return 'needs pip install ".[bm3d_official]"'
        return None


def _prototype():
    """The untuned first version of the engine. A copy is imported, as it caches compiled code beside itself."""
    if "wtnn" not in sys.modules:
        sys.path.append(str(shutil.copytree(PROTOTYPE, cache_folder() / "prototype", dirs_exist_ok=True)))
    return importlib.import_module("wtnn")


# The sizes keep each baseline to some seconds. A small image favours the baseline, whose overheads matter less.
RATIOS = [
    Case("wtnn", 160, baseline="prototype", target=2),
    Case("wtnn", 112, 50, baseline="prototype", target=2),
    Case("wtnn", 128, target=40),
    Case("mcwsnm", 96, (40, 20, 30), target=40),
    Case("wnnm", 96, grey=True, target=25),
    Case("wtstp", 96, grey=True, target=25),
    Case("qwnnm", 64, 25, "blur", target=25),
    Case("qwnnm_released", 64, 25, "blur", target=25),
    Case("tvlt", (321, 481), degradation="salt_pepper", target=4),
    Case("cbm3d", 256, baseline="bm3d_official", target=8),
]

COMPETITORS = [
    *(Case(name, 512, 30, grey=True) for name in ("bm3d", "wsnm", "saist", "pbno", "gid", "epll", "ncsr", "pgpd")),
    *(Case(name, 512, 30) for name in ("nc", "ffdnet", "dncnn")),
    *(Case(name, 512, degradation="salt_pepper") for name in ("trpca", "ialm", "wsnn", "sstv")),
    *(Case(name, 512, 25, "blur", grey=True) for name in ("bm3d", "lrtv", "mswnnm")),
    Case("svtv", 512, 25, "blur"),
]
