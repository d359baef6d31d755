"""The tables of whole runs. All but `papers` need the papers' images, and each run starts from an empty cache."""

import os
import re
import subprocess
import sys
import tempfile
from collections import Counter
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from cases import RECORDED, chosen
from measuring import alternately, in_new_process, spread, timed

from chromarank.commands.job import request_of
from chromarank.reproduce.store.folder import read_folder
from chromarank.storage.locations import cache_folder

HERE = Path(__file__).parent
PAPERS = ("wtnn", "mcwsnm", "wtstp", "tvlt", "qwnnm")
RUNS = {
    "WTSTP's Table 2": ("+paper=wtstp", "tables=2", "figures=[]", "conditions=sigma=10", "profile.crop=96"),
    "TVLT's Table I": ("+paper=tvlt", "tables=1", "figures=[]", "conditions=salt_pepper=0.1"),
}

_SERVER = """
import sys
from cases import Case
from measuring import psnr
for line in sys.stdin:
    print(psnr((case := eval(line)).ours(1), case.clean), flush=True)
"""


def papers(options):
    """The five papers, method by method on one thread, against an earlier version"""
    if not options.before:
        print("This needs --before, with a checkout of the version that made the record.")
        return
    minutes = Counter()
    for paper in PAPERS:
        for name, outcome in read_folder(HERE.parent / "results" / paper, request_of([])).outcomes.items():
            minutes[name.rpartition("/")[2].partition("@")[0]] += outcome.shown.seconds / 60 if outcome.shown else 0
    scaled = minutes.copy()
    with _version(options.before) as before, _version(HERE.parent) as now:
        for case in sorted(chosen(RECORDED, options), key=lambda case: -minutes[case.method]):
            before(case.small), now(case.small)
            (old, new), psnrs = alternately(options.repeats, partial(before, case), partial(now, case))
            scaled[case.method] /= np.median(old / new)
            yield {
                "Method": case,
                "Size": case.sides,
                "Seconds, before / now": f"{np.median(old):.2f} / {np.median(new):.2f}",
                "Ratio": spread(old / new, 2),
                "PSNR difference": f"{psnrs[1] - psnrs[0]:+z.3f}",
                "Minutes, recorded / scaled": f"{minutes[case.method]:.0f} / {scaled[case.method]:.0f}",
            }
    ratio, both = minutes.total() / scaled.total(), f"{minutes.total():.0f} / {scaled.total():.0f}"
    blank = dict.fromkeys(["Size", "Seconds, before / now", "Ratio", "PSNR difference"], "")
    yield {"Method": "All, the others unscaled", **blank, "Ratio": f"{ratio:.2f}", "Minutes, recorded / scaled": both}


def cores(options):
    """A whole command on one core and on two, from its start to the report"""
    for name, words in RUNS.items():
        _command(*words, "profile.crop=32")  # which compiles
        (one, two), _ = alternately(options.repeats, *(partial(_command, *words, f"threads={n}") for n in (1, 2)))
        yield {
            "Run": name,
            "One (s)": f"{np.median(one):.0f}",
            "Two (s)": f"{np.median(two):.0f}",
            "Ratio": spread(one / two, 2),
            "Planned for two": _planned(*words, "threads=2"),
        }


def quick(options):
    """Each paper at `profile=quick`, once, on two cores. Run it twice if kernels have yet to be compiled"""
    for paper in PAPERS:
        words = f"+paper={paper}", "profile=quick", "threads=2"
        yield {"Paper": paper, "Seconds": f"{timed(_command, *words)[0]:.0f}", "Planned": _planned(*words)}


@contextmanager
def _version(checkout):
    """A function from a case to its PSNR, as that checkout restores it."""
    environment = os.environ | {"PYTHONPATH": str(checkout.resolve())}
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", _SERVER], cwd=HERE, env=environment, **pipes) as server:

        def restored(case):
            print(repr(case), file=server.stdin, flush=True)
            return float(server.stdout.readline())

        yield restored


def _command(*words):
    """What the command prints. Its cache shares only downloads and trained models with the user's."""
    with tempfile.TemporaryDirectory() as cache, tempfile.TemporaryDirectory() as folder:
        for kept in cache_folder().iterdir():
            if kept.name not in ("trials", "probes"):
                Path(cache, kept.name).symlink_to(kept)
        environment = os.environ | {"CHROMARANK_CACHE": cache, "COLUMNS": "200"}
        return in_new_process(HERE.parent / "reproduce.py", *words, f"out={folder}/out", env=environment)


def _planned(*words):
    return re.search(r"About (.*) on \d+ threads", _command(*words, "action=plan"))[1]
