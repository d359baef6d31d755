"""PRISM's speed against its NumPy prototype, and its time and memory on a photograph of 12 megapixels.

python benchmarks/prism.py [PROTOTYPE.py] [--side N] [--threads N] [--no-photograph]
"""

import argparse
import runpy
import tempfile
import time
from pathlib import Path

import numpy as np
import skimage.data
from measuring import in_new_process, machine, psnr

import chromarank
from chromarank.datasets.camera import camera
from chromarank.imaging.picture import Picture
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


def twelve_megapixels(threads):
    scene = Picture("astronaut", skimage.data.astronaut().astype(float), None)
    shot = camera(scene, np.random.RandomState(0), electrons=600, grain=0.6, quality=90).image.astype(np.uint8)
    chromarank.restore(shot[:64, :64], "prism", degradation="real")  # compiles, if need be
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / "photograph.npy"
        np.save(file, np.tile(shot, (6, 8, 1))[:3000, :4000])
        seconds, processor, peak = map(float, in_new_process("-c", _CHILD, str(file), str(threads)).split())
    print(
        f"\n12 megapixels, {threads} threads: {seconds:.1f} s, {processor:.1f} CPU seconds, {peak / 1e9:.2f} GB at most"
    )


_CHILD = """
import sys, time, numpy, chromarank
start, image = time.perf_counter(), numpy.load(sys.argv[1]).astype(float)
chromarank.restore(image, "prism", degradation="real", data_range=255, threads=int(sys.argv[2]))
import resource
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
print(time.perf_counter() - start, time.process_time(), peak)
"""

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("prototype", type=Path, nargs="?", help="without it, only the photograph is timed")
    parser.add_argument("--side", type=int, default=384, choices=range(64, 513), metavar="64-512")
    parser.add_argument("--threads", type=int, default=2, help="for the photograph")
    parser.add_argument("--no-photograph", action="store_true")
    arguments = parser.parse_args()
    print(machine())
    if arguments.prototype:
        against_prototype(arguments.prototype, arguments.side)
    if not arguments.no_photograph:
        twelve_megapixels(arguments.threads)
