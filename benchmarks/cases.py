"""What is timed: methods, their inputs and their baselines."""

import importlib.util
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import skimage.data

import chromarank
from chromarank.datasets.kernels import load_kernel
from chromarank.imaging.colour import luma
from chromarank.imaging.fourier import to_image, to_spectrum, transfer_function


@dataclass(frozen=True)
class Case:
    method: str
    size: int | tuple[int, int]
    sigma: float | tuple[float, ...] = 20
    degradation: str = "gaussian"
    grey: bool = False
    baseline: str = "reference"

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
        return replace(self, method=self.baseline).ours(threads)

    @property
    def sides(self):
        return " x ".join(map(str, self.clean.shape))

    @property
    def small(self):
        return replace(self, size=48)

    def warm_up(self):
        self.small.ours(1)

    @property
    def missing(self):
        """Why the baseline cannot run here, if so."""
        if self.baseline == "bm3d_official" and not importlib.util.find_spec("bm3d"):
            return 'needs pip install ".[bm3d_official]"'
        return None


def chosen(cases, options):
    return [case for case in cases if not options.methods or case.method in options.methods]


# The sizes keep each baseline to some seconds. A small image favours the baseline, whose overheads matter less.
RATIOS = [
    Case("wtnn", 96),
    Case("wtnn", 64, 50),
    Case("mcwsnm", 96, (40, 20, 30)),
    Case("wnnm", 96, grey=True),
    Case("wtstp", 96, grey=True),
    Case("qwnnm", 48, 25, "blur"),
    Case("qwnnm_released", 64, 25, "blur"),
    Case("tvlt", (321, 481), degradation="salt_pepper"),
    Case("cbm3d", 256, baseline="bm3d_official"),
]

# The methods that take most of the record's time, each on its usual input.
RECORDED = [
    Case("mswnnm", 128, 25, "blur", grey=True),
    *(Case(name, 128, 25, "blur") for name in ("qwnnm", "qwnnm_released")),
    *(Case(name, 192, (40, 20, 30)) for name in ("mcwsnm", "mcwsnm_released", "mcwnnm", "nc")),
    *(Case(name, 256, 30, grey=True) for name in ("ncsr", "epll", "gid", "pbno", "bm3d")),
    *(Case(name, 160, 30, grey=True) for name in ("wtstp", "wsnm")),
    *(Case(name, (321, 481), degradation="salt_pepper") for name in ("wsnn", "trpca", "tvlt")),
    Case("lrtv", 256, 25, "blur", grey=True),
    Case("wtnn", 128),
]

COMPETITORS = [
    *(Case(name, 512, 30, grey=True) for name in ("bm3d", "wsnm", "saist", "pbno", "gid", "epll", "ncsr", "pgpd")),
    *(Case(name, 512, 30) for name in ("nc", "ffdnet", "dncnn")),
    *(Case(name, 512, degradation="salt_pepper") for name in ("trpca", "ialm", "wsnn", "sstv")),
    *(Case(name, 512, 25, "blur", grey=True) for name in ("bm3d", "lrtv", "mswnnm")),
    Case("svtv", 512, 25, "blur"),
]
