"""Does any method make an easy input worse? python benchmarks/survey.py [METHOD ...] [--side N]

Every method that can run here restores small crops of scikit-image's samples, from faint noise to heavy, with unequal
channels, mild kernels and sparse impulses. Each condition in which a result is below its input is printed, with whether
the method warned. The exit status is 1 if one did not. docs/methods.md lists those that warn.
"""

import argparse
import functools
import sys
import warnings
from typing import NamedTuple

import numpy as np
import skimage.data
from scipy import ndimage

import chromarank
from chromarank.catalogue.library import Library
from chromarank.catalogue.methods import Method
from chromarank.datasets import degradations, kernels
from chromarank.errors import InputError, NotApplicableError
from chromarank.imaging.picture import Picture

TOLERANCE = 0.1  # dB. Under the faintest noise there is nothing to gain, and a crop scatters by about this much.

CENTRES = {"astronaut": (148, 228), "coffee": (168, 288), "chelsea": (158, 248), "grass": (256, 256)}  # grass is grey
KERNELS = {
    "none": np.ones((1, 1)),
    "gaussian 0.5": kernels.gaussian(5, 0.5),
    "mean 3": kernels.average(3),
    "motion 5": kernels.motion(5, 30),
    "gaussian 1.6": kernels.load_kernel("gaussian"),
}
UNEQUAL = [(1, 3, 3), (2, 6, 6), (0, 10, 10), (1, 1, 25), (10, 20, 20), (5, 30, 30), (50, 5, 20)]
CONDITIONS = {
    "gaussian": [{"sigma": sigma} for sigma in (0.25, 1, 2, 5, 10, 25, 100, *UNEQUAL)],
    "blur": [{"kernel": kernel, "sigma": sigma} for kernel in KERNELS for sigma in (0.25, 2, 10, 100)],
    "salt_pepper": [{"density": density} for density in (0.001, 0.01, 0.05, 0.3)],
    "mixed": [{"sigma": sigma, "impulse": impulse} for sigma in (1, 10) for impulse in (0.001, 0.01, 0.1)],
    "missing": [{"rate": rate} for rate in (0.001, 0.5)],
}
IMPULSES = ("salt_pepper", "mixed")  # these get crops of twice the side, or the sparsest would miss them altogether


class Outcome(NamedTuple):
    gain: float  # dB of PSNR over the input
    image: str
    warned: bool


@functools.cache
def crop(name, side):
    top, left = (max(centre - side // 2, 0) for centre in CENTRES[name])
    return getattr(skimage.data, name)()[top : top + side, left : left + side].astype(float)


def degrade(clean, degradation, condition):
    """The input, and what a method is told of it."""
    random = np.random.RandomState(0)
    if degradation == "blur":
        kernel, sigma = KERNELS[condition["kernel"]], condition["sigma"]
        blurred = ndimage.convolve(clean, kernel if clean.ndim == 2 else kernel[..., None], mode="wrap")
        return blurred + sigma * random.standard_normal(clean.shape), {"kernel": kernel, "sigma": sigma}
    seen = getattr(degradations, degradation)(Picture("", clean), random, **condition)
    return seen.image, {"mask": seen.mask, "sigma": seen.sigma if "sigma" in condition else None}


def trial(method, image, side, degradation, condition):
    clean = crop(image, side)
    degraded, known = degrade(clean, degradation, condition)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = chromarank.restore(degraded, method, data_range=255, degradation=degradation, threads=1, **known)
    before, after = (np.mean((each - clean) ** 2) + 1e-12 for each in (degraded, result))
    warned = any(str(warning.message).startswith(f"{method}:") for warning in caught)
    return Outcome(float(10 * np.log10(before / after)), image, warned)


def outcomes(method, side, degradation, condition):
    """On each crop to which the method and the condition apply."""
    for image in CENTRES:
        try:
            yield trial(method, image, side * (2 if degradation in IMPULSES else 1), degradation, condition)
        except NotApplicableError:
            if crop(image, side).ndim == 3:
                raise


def survey(method, side):
    """Print a method's losses, and return how many of them were silent."""
    everything = []
    for degradation in filter(CONDITIONS.__contains__, method.degradations):
        for condition in CONDITIONS[degradation]:
            found = list(outcomes(method.name, side, degradation, condition))
            everything += found
            if losses := [outcome for outcome in found if outcome.gain < -TOLERANCE]:
                worst, verdict = min(losses), "warned" if all(loss.warned for loss in losses) else "SILENT"
                print(f"  {method.name}, {degradation} {condition}: {worst.gain:+.1f} dB on {worst.image}, {verdict}")
    losses = [outcome for outcome in everything if outcome.gain < -TOLERANCE]
    silent = sum(not loss.warned for loss in losses)
    least = f", least gain {min(everything).gain:+.2f} dB" if everything else ""
    print(f"{method.name}: {len(everything)} trials, {len(losses)} losses, {silent} silent{least}", flush=True)
    return silent


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("methods", nargs="*", help="all by default")
    parser.add_argument("--side", type=int, default=40, help="of the crops, in pixels")
    options, library, silent = parser.parse_args(arguments), Library(), 0
    for name in options.methods or sorted(set(library.names("method")) - {"own", "degraded"}):
        try:
            silent += survey(Method.named(name, library), options.side)
        except NotApplicableError as error:
            print(f"{name}: not surveyed: {error}")
        except InputError as error:
            parser.error(str(error))
    return int(silent > 0)


if __name__ == "__main__":
    sys.exit(main())
