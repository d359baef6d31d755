"""What a user waits for, from the command to the report. All sections need the papers' images.

With --before, an earlier checkout runs the same commands in turn. Unless a row says otherwise, kernels are compiled
and the cache is empty.
"""

import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np
import psutil
from cases import Case
from kernels import recorded
from measuring import spread
from PIL import Image

from chromarank.reproduce.config.composing import request_of
from chromarank.reproduce.store.folder import read_folder
from chromarank.storage.locations import cache_folder

CHECKOUT = Path(__file__).parents[1]
PAPERS = ("wtnn", "mcwsnm", "wtstp", "tvlt", "qwnnm")
OWN_FUNCTION = """
from skimage.restoration import denoise_nl_means

def denoise(image, sigma):
    return denoise_nl_means(image, h=0.8 * sigma, sigma=sigma, patch_size=5, patch_distance=6, channel_axis=-1)
"""
ON_TWO_CORES = {
    "An own function on `mcmaster`": ("method=own", "own=mine.py:denoise", "dataset=mcmaster"),
    "WTSTP's Table 2 at sigma 10, on crops of 96": (
        *("+paper=wtstp", "tables=2", "figures=[]", "conditions=sigma=10", "profile.crop=96"),
    ),
    "TVLT's Table I at density 0.1, on crops of 192": (
        *("+paper=tvlt", "tables=1", "figures=[]", "conditions=salt_pepper=0.1", "profile.crop=192"),
    ),
}
QUICK = ("+paper=wtnn", "profile=quick")
QWNNM_REPORT = ("+paper=qwnnm", "recorded={checkout}/results/qwnnm", "action=report")
ONE_TRIAL = ("method=degraded", "images=coffee")


class Workplace:
    """A working folder with a cache of its own, which shares only downloads and trained models with the user's."""

    def __init__(self, checkout, *, compiled=True):
        self._folder, self._checkout = tempfile.TemporaryDirectory(), checkout.resolve()
        self.path = Path(self._folder.name)
        (self.path / "cache").mkdir()
        (self.path / "mine.py").write_text(OWN_FUNCTION)
        for kept in filter(Path.exists, (cache_folder() / "data", cache_folder() / "models")):
            (self.path / "cache" / kept.name).symlink_to(kept)
        ours = {"CHROMARANK_CACHE": str(self.path / "cache"), "PYTHONPATH": str(self._checkout)}
        data = {name: str(Path(it).resolve()) for name in ["CHROMARANK_DATA"] if (it := os.environ.get(name))}
        self._environment = (
            os.environ | ours | data | ({} if compiled else {"NUMBA_CACHE_DIR": str(self.path / "kernels")})
        )
        self._environment.pop("PYTHONDONTWRITEBYTECODE", None)

    def run(self, *words, cores=2):
        """The seconds of the command, and the processor seconds and the peak megabytes of its own process."""
        command = [
            sys.executable,
            self._checkout / "reproduce.py",
            *(it.format(checkout=self._checkout) for it in words),
        ]
        start, quiet = time.perf_counter(), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        process = psutil.Popen([*command, "out=out", f"threads={cores}"], cwd=self.path, env=self._environment, **quiet)
        if hasattr(process, "cpu_affinity"):
            process.cpu_affinity(process.cpu_affinity()[:cores])
        busy, peak = 0, 0
        while process.poll() is None:
            busy, peak = sum(process.cpu_times()[:2]), max(peak, process.memory_info().rss)
            time.sleep(0.02)
        if process.returncode:
            raise RuntimeError(f"{' '.join(words)} ended with the status {process.returncode}")
        return time.perf_counter() - start, busy, peak / 1e6


def _versions(options):
    return {name: checkout for name, checkout in (("Before", options.before), ("Now", CHECKOUT)) if checkout}


def cores(options):
    """A whole command on two cores against one"""
    for name, words in ON_TWO_CORES.items():
        row = {"Run": name}
        for version, checkout in _versions(options).items():
            if words[0].startswith("+paper"):
                Workplace(checkout).run(*words, "profile=quick", "profile.crop=32")  # which compiles
            rounds = [
                [Workplace(checkout).run(*words, cores=count)[0] for count in (1, 2)] for _ in range(options.repeats)
            ]
            one, two = np.array(rounds).T
            row |= {version: spread(one / two, 2), f"{version} (s)": f"{np.median(one):.0f} / {np.median(two):.0f}"}
        yield row


def waits(options):
    """Commands in which little is computed, in seconds on two cores"""
    seconds = {}
    for version, checkout in _versions(options).items():
        for words, first, compiled in (
            (QUICK, "with nothing compiled", False),
            (QWNNM_REPORT, "the first time", True),
            (ONE_TRIAL, "the first time", True),
        ):
            place, name = Workplace(checkout, compiled=compiled), " ".join(words).replace("{checkout}/", "")
            seconds.setdefault(f"`{name}`, {first}", {})[version] = place.run(*words)[0]
            again = np.median([place.run(*words)[0] for _ in range(options.repeats)])
            seconds.setdefault(f"`{name}`, again", {})[version] = again
    for name, times in seconds.items():
        ratio = {"Ratio": f"{times['Before'] / times['Now']:.1f}"} if options.before else {}
        yield {"Command": name} | {version: f"{each:.1f}" for version, each in times.items()} | ratio


def serial(options):
    """The work of the main process, which no more cores can share, in a paper's report from an empty cache"""
    for paper in options.papers or PAPERS:
        busy = Workplace(CHECKOUT).run(f"+paper={paper}", f"recorded={{checkout}}/results/{paper}", "action=report")[1]
        share = busy / (busy + 60 * _recorded_minutes(paper).total())
        gains = {f"Estimate for {count} cores": f"{1 / (share + (1 - share) / count):.0f}x" for count in (16, 64)}
        yield {"Paper": paper, "Seconds": f"{busy:.0f}", "Share of the whole run": f"{share:.1%}"} | gains


def growth(options):
    """Ten times the work, on two cores. The memory is that of the main process, where a single trial runs."""

    def trials(count):
        return Workplace(CHECKOUT).run("method=bm3d", "profile.crop=128", "metrics=psnr", f"repeats={count // 4}")

    def pixels(count):
        place, side = Workplace(CHECKOUT), round(count**0.5)
        (place.path / "clean").mkdir()
        Image.fromarray(Case("cbm3d", side).clean.astype(np.uint8)).save(place.path / "clean/large.png")
        return place.run("method=cbm3d", "dataset=folder", "dataset.clean=clean")

    for run, count in (trials, 20), (pixels, 250_000):
        (once, _, held), (tenfold, _, held_tenfold) = run(count), run(10 * count)
        yield {
            "Work": f"{count:,} and {10 * count:,} {run.__name__}",
            "Now": f"{tenfold / once:.1f} in time, {held_tenfold / held:.1f} in memory",
            "Seconds": f"{once:.1f} / {tenfold:.1f}",
            "Peak MB": f"{held:.0f} / {held_tenfold:.0f}",
        }


def papers(options):
    """The five papers' recorded minutes, scaled method by method with the ratios of the section `recorded`"""
    minutes = sum(map(_recorded_minutes, PAPERS), Counter())
    scaled = minutes.copy()
    for row in recorded(options):
        method = row["Method"].method
        scaled[method] /= float(row["Ratio"].partition(" ")[0])
        yield row | {"Minutes, recorded / scaled": f"{minutes[method]:.0f} / {scaled[method]:.0f}"}
    if options.before:
        total = {
            "Ratio": f"{minutes.total() / scaled.total():.2f}",
            "Minutes, recorded / scaled": f"{minutes.total():.0f} / {scaled.total():.0f}",
        }
        yield dict.fromkeys(row, "") | {"Method": "All, the others unscaled"} | total


def _recorded_minutes(paper):
    minutes = Counter()
    for name, outcome in read_folder(CHECKOUT / "results" / paper, request_of([])).outcomes.items():
        minutes[name.rpartition("/")[2].partition("@")[0]] += outcome.shown.seconds / 60 if outcome.shown else 0
    return minutes
