"""PRISM's speed against its NumPy prototype, and its time and memory on a photograph of 12 megapixels.

python benchmarks/prism.py [PROTOTYPE.py] [--side N] [--threads N] [--no-photograph] [--before CHECKOUT]
"""

import argparse
import runpy
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import PIL.Image
import skimage.data
from measuring import machine, psnr

import chromarank
from chromarank.datasets.camera import Camera
from chromarank.runtime.execution import execution

SIGMA = 25
PROTOTYPE_SETTINGS = {
    "passes": 2,
    "scales": 2,
    "patch_size": [6] * 4,
    "members": [48] * 4,
    "step": [4] * 4,
    "radius": [20] * 4,
    "blend": [0.45] * 4,
    "dither": 0,
    "kaiser_beta": 0,
}


def restore(image, sigma, method="prism", **parameters):
    return chromarank.restore(image, method, sigma=sigma, data_range=255, threads=1, **parameters)


def against_prototype(path, side):
    clean = skimage.data.astronaut()[:side, :side].astype(float)
    noisy = clean + np.random.RandomState(0).normal(0, SIGMA, clean.shape)
    prototype = runpy.run_path(str(path))["prism"]
    calls = {
        "The prototype": lambda image: prototype(image, SIGMA, lambda *given: restore(*given, "cbm3d")),
        "`prism` at the prototype's settings": lambda image: restore(image, SIGMA, **PROTOTYPE_SETTINGS),
        "`prism`": lambda image: restore(image, SIGMA),
        "`prism_quick`": lambda image: restore(image, SIGMA, "prism_quick"),
        "`cbm3d`": lambda image: restore(image, SIGMA, "cbm3d"),
    }
    print(f"\n| One thread, {side} x {side} | PSNR | CPU seconds a megapixel | Speed |\n| :-- | --: | --: | --: |")
    costs = []
    for name, call in calls.items():
        with execution(1):
            call(noisy[:64, :64])  # loads the compiled code
            start = time.process_time()
            result = call(noisy)
        costs.append((time.process_time() - start) / (noisy[..., 0].size / 1e6))
        print(f"| {name} | {psnr(clean, result.clip(0, 255)):.2f} | {costs[-1]:.1f} | {costs[0] / costs[-1]:.1f} |")


def twelve_megapixels(checkout, threads):
    """Clean a JPEG from the simulated camera with the command itself. A small one has the kernels compiled first."""
    shot = Camera(electrons=600, grain=0.6).shoot(skimage.data.astronaut().astype(float), np.random.RandomState(0))
    for pixels in (shot, np.tile(shot, (6, 8, 1))[:3000, :4000]):
        with tempfile.TemporaryDirectory() as folder:
            PIL.Image.fromarray(pixels.astype(np.uint8)).save(f"{folder}/shot.jpg", quality=90)
            command = "reproduce.py", f"photos={folder}/shot.jpg", f"out={folder}/out", f"threads={threads}"
            run = subprocess.run(
                [sys.executable, "-c", _MEASURE, *command], cwd=checkout, capture_output=True, check=True
            )
    seconds, peak = map(float, run.stdout.split()[-2:])
    print(f"\n12 megapixels, {threads} threads, {checkout}: {seconds:.1f} s, and {peak / 1e9:.2f} GB at most")


# A process of its own starts the command, since a child's peak of memory begins at its parent's.
_MEASURE = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run([sys.executable, *sys.argv[1:]], check=True)
peak = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, peak)
"""

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("prototype", type=Path, nargs="?", help="without it, only the photograph is timed")
    parser.add_argument("--side", type=int, default=384, choices=range(64, 513), metavar="64-512")
    parser.add_argument("--threads", type=int, default=2, help="for the photograph")
    parser.add_argument("--no-photograph", action="store_true")
    parser.add_argument("--before", type=Path, metavar="CHECKOUT", help="an earlier version, to clean it too")
    arguments = parser.parse_args()
    print(machine())
    if arguments.prototype:
        against_prototype(arguments.prototype, arguments.side)
    if not arguments.no_photograph:
        for checkout in filter(None, [arguments.before, Path(__file__).parents[1]]):
            twelve_megapixels(checkout, arguments.threads)
