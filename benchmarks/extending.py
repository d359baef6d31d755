"""A user's shrinkage rule against the reference back end, and the whole `cave` cube.

    python benchmarks/extending.py [rules] [cave] [--methods bm3d prism] [--threads N]

`cave` needs its images: chromarank action=fetch dataset=cave. The peak memory is that of a whole process.
"""

import argparse
import functools
import resource
import sys

import numpy as np
import skimage.data
from measuring import alternately, in_new_process, machine, psnr, spread, timed

import chromarank
from chromarank.catalogue.datasets import Dataset
from chromarank.catalogue.library import Library

RULES = {
    "keeps few": lambda values, sigma, shape: np.maximum(values - sigma * np.sqrt(shape).sum(), 0),
    "keeps all": lambda values, sigma, shape: values**3 / (values**2 + 4 * max(shape) * sigma**2),
}


def with_noise(clean, sigma):
    return clean + sigma * np.random.RandomState(0).standard_normal(clean.shape)


def rules(arguments):
    print("| Method | Rule | Times as fast as the reference | Times the stock rule's time | Difference (dB) |")
    print("|---|---|---|---|---|")
    images = {"wnnm": skimage.data.camera()[100:196, 200:296], "wtnn": skimage.data.astronaut()[80:144, 190:254]}
    for method, clean in images.items():
        stock = functools.partial(
            chromarank.restore, with_noise(clean, 20), method, sigma=20, data_range=255, threads=1
        )
        for name, rule in RULES.items():
            calls = [stock, *(functools.partial(stock, shrink=rule, backend=each) for each in ("fast", "reference"))]
            alternately(1, *calls[:2])  # compiles
            (usual, ours, theirs), (_, fast, plain) = alternately(arguments.repeats, *calls)
            difference = abs(psnr(fast, clean) - psnr(plain, clean))
            print(f"| `{method}` | {name} | {spread(theirs / ours)} | {spread(ours / usual)} | {difference:.4f} |")


def cave(arguments):
    print("| Method | PSNR (dB) | SAM (degrees) | Seconds | Peak GB |\n|---|---|---|---|---|")
    threads = ["--threads", str(arguments.threads)] if arguments.threads else []
    for method in arguments.methods:
        print(in_new_process(__file__, "cave_here", "--methods", method, *threads), end="", flush=True)


def cave_here(arguments):
    (entry,), (method,) = Dataset.named("cave", Library()).entries.values(), arguments.methods
    clean = entry.load().clean
    noisy = with_noise(clean, 25)
    restore = functools.partial(chromarank.restore, method=method, sigma=25, data_range=255, threads=arguments.threads)
    restore(noisy[:48, :48])  # compiles
    seconds, result = timed(restore, noisy)
    gigabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e9 if sys.platform == "darwin" else 2**-10 * 1e9)
    scores = (chromarank.score(clean, result.clip(0, 255), metric, data_range=255) for metric in ("psnr", "sam"))
    print(f"| `{method}` | {' | '.join(f'{score:.2f}' for score in scores)} | {seconds:.1f} | {gigabytes:.2f} |")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sections", nargs="*", default=["rules", "cave"])
    parser.add_argument("--methods", nargs="+", default=["bm3d", "prism"])
    parser.add_argument("--threads", type=int)
    parser.add_argument("--repeats", type=int, default=3)
    given = parser.parse_args()
    if given.sections != ["cave_here"]:
        print(machine())
    for section in given.sections:
        {"rules": rules, "cave": cave, "cave_here": cave_here}[section](given)
