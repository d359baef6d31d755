"""Rerun the sweeps behind the calibrated parameters.

    python calibration/calibrate.py calibration/tvlt.yaml [SWEEP ...] [--threads N]

Each sweep tries every setting of a grid on a few images, writes results/<sweep>.csv beside its YAML, and prints the
setting with the best mean PSNR. docs/methods.md describes the YAML.
"""

import argparse
import csv
import itertools
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from omegaconf import OmegaConf

import chromarank
from chromarank.catalogue.datasets import Dataset
from chromarank.catalogue.declarations import Parameters
from chromarank.catalogue.degradations import Degradation
from chromarank.catalogue.library import Library, as_mapping
from chromarank.errors import InputError, unknown
from chromarank.imaging.arrays import PEAK, Image
from chromarank.imaging.linear import downsampling
from chromarank.imaging.observation import Observation
from chromarank.imaging.picture import Picture
from chromarank.reproduce.planning.trials import cropped
from chromarank.storage.locations import replacing

SEED = 1000  # no table uses this draw of noise


def cases(sweep: Parameters) -> Iterator[tuple[str, Image, Observation]]:
    """The label, the reference and the degraded form of each image under each degradation."""
    for dataset, names in sweep["images"].items():
        entries = Dataset.named(dataset, Library()).entries
        for name, options in itertools.product(map(str, names), sweep["degradations"]):
            if name not in entries:
                raise unknown(f"image of {dataset}", name, entries)
            picture = entries[name].load()
            if picture.clean is None:
                raise InputError(f"{name} has no reference to calibrate against")
            if "reduce" in sweep:
                smaller = downsampling(sweep["reduce"], picture.clean.shape).forward(picture.clean)
                picture = Picture(name, smaller.clip(0, PEAK).round(), None)
            picture = cropped(picture, sweep.get("crop"))
            assert picture.clean is not None
            parameters = dict(options)
            degradation = Degradation.named(parameters.pop("name"), Library(), parameters)
            yield f"{name} {degradation.condition}", picture.clean, degradation(picture, SEED)


def psnr(method: str, setting: Parameters, clean: Image, seen: Observation, threads: int | None) -> float:
    parameters = dict(setting)
    sigma = seen.sigma * parameters.pop("sigma_factor", 1)
    known: Parameters = {"sigma": sigma, "kernel": seen.kernel, "mask": seen.mask, "degradation": seen.degradation}
    known |= seen.facts
    restored = chromarank.restore(seen.image, method, data_range=PEAK, threads=threads, **known, **parameters)
    return chromarank.score(clean, restored.clip(0, PEAK), "psnr", data_range=PEAK)


def run(sweep: Parameters, output: Path, threads: int | None) -> None:
    inputs, grid = list(cases(sweep)), sweep["grid"]
    rows: list[dict[str, Any]] = []
    for values in itertools.product(*grid.values()):
        setting = dict(zip(grid, values, strict=True))
        scores = {
            label: psnr(sweep["method"], sweep.get("fixed", {}) | setting, clean, seen, threads)
            for label, clean, seen in inputs
        }
        scores["mean"] = float(np.mean(list(scores.values())))
        rows.append(setting | {label: round(score, 3) for label, score in scores.items()})
        print(f"{output.stem}: {setting} {scores['mean']:.3f} dB", flush=True)
    with replacing(output) as scratch, scratch.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, rows[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
    best = max(rows, key=lambda row: row["mean"])
    print(f"{output.stem}: the best is", {name: best[name] for name in grid})


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("file", type=Path, help="a YAML of sweeps")
    parser.add_argument("sweeps", nargs="*", help="the ones to run; all by default")
    parser.add_argument("--threads", type=int)
    arguments = parser.parse_args()
    sweeps = as_mapping(OmegaConf.load(arguments.file))
    for name in set(arguments.sweeps) - set(sweeps):
        raise unknown("sweep", name, sweeps)
    for name in arguments.sweeps or sweeps:
        run(sweeps[name], arguments.file.parent / "results" / f"{name}.csv", arguments.threads)


if __name__ == "__main__":
    try:
        main()
    except (InputError, OSError) as error:
        sys.exit(str(error))
