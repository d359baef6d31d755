"""The tables of single calls. Each function yields the rows of one, and its docstring is the heading."""

import os
import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from cases import COMPETITORS, RATIOS, Case, chosen
from measuring import alternately, in_new_process, peak_megabytes, psnr, spread, timed

import chromarank

HERE = Path(__file__).parent
OWN = [case for case in RATIOS if case.method in ("wtnn", "mcwsnm", "wtstp", "tvlt", "qwnnm") and case.sigma != 50]


def ratios(options):
    """Against the baselines"""
    for case in chosen(RATIOS, options):
        if case.missing:
            print(f"{case} against {case.baseline} {case.missing}")
            continue
        case.warm_up()
        replace(case, size=24).theirs(1)
        row = {"Method": case, "Size": case.sides, "Baseline": case.baseline}
        for threads in options.threads:
            calls = partial(case.ours, threads), partial(case.theirs, threads)
            (ours, theirs), results = alternately(options.repeats, *calls)
            row[f"Seconds on {threads}"] = f"{np.median(ours):.2f} / {np.median(theirs):.2f}"
            row[f"Ratio on {threads}"] = spread(theirs / ours)
        gain = psnr(results[0], case.clean) - psnr(results[1], case.clean)
        yield row | {"Agreement (dB)": f"{psnr(*results):.0f}", "PSNR difference": f"{gain:+.3f}"}


def threads(options):
    """One thread and two, at 512 x 512"""
    for case in chosen(OWN, options):
        case = replace(case, size=512)
        case.warm_up()
        (one, two), results = alternately(options.repeats, partial(case.ours, 1), partial(case.ours, 2))
        yield {
            "Method": case,
            "One (s)": f"{np.median(one):.2f}",
            "Two (s)": f"{np.median(two):.2f}",
            "Ratio": spread(one / two, 2),
            "Same bits": "yes" if np.array_equal(*results) else "NO",
        }


def scaling(options):
    """Ten times the pixels, on two threads"""
    for case in chosen([case for case in OWN if case.degradation == "gaussian"], options):
        case.warm_up()
        small, large = replace(case, size=(256, 256)), replace(case, size=(640, 1024))
        (once, tenfold), _ = alternately(options.repeats, partial(small.ours, 2), partial(large.ours, 2))
        yield {
            "Method": case,
            "256 x 256 (s)": f"{np.median(once):.2f}",
            "640 x 1024 (s)": f"{np.median(tenfold):.1f}",
            "Ratio": spread(tenfold / once),
        }


def photograph(options):
    """`mcwsnm` on 12 megapixels of 8 bits, in a process of its own"""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "noisy.npy"
        np.save(path, Case("mcwsnm", (3000, 4000)).given[0].clip(0, 255).astype(np.uint8))
        seconds, resident = map(float, in_new_process(HERE / "photograph.py", path).split())
    yield {"Seconds": f"{seconds:.0f}", "Peak resident memory (GB)": f"{resident / 1e9:.2f}"}


def competitors(options):
    """The papers' baselines at 512 x 512, on two threads"""
    for case in chosen(COMPETITORS, options):
        row = {"Method": f"`{case.method}`", "Input": f"{'grey' if case.grey else 'colour'}, {case.degradation}"}
        try:
            replace(case, size=64).ours(2)
        except ValueError as error:
            print(error)
            continue
        seconds, peak = timed(case.ours, 2)[0], peak_megabytes(partial(case.ours, 2))
        yield row | {
            "Seconds": f"{seconds:.1f}",
            "Peak MB of arrays": f"{peak:.0f}",
        }


def waiting(options):
    """Start-up, compilation and scoring"""
    yield {"What": "`--help`", "Seconds": f"{timed(in_new_process, HERE.parent / 'reproduce.py', '--help')[0]:.1f}"}
    clean, (noisy, _) = (case := Case("wtnn", (512, 768))).clean, case.given
    metrics = ("psnr", "ssim", "fsim", "ergas", "scielab")
    (seconds,), _ = alternately(
        options.repeats, lambda: [chromarank.score(clean, noisy, name, data_range=255) for name in metrics]
    )
    yield {"What": "all five metrics at 768 x 512", "Seconds": spread(seconds, 2)}
    for case in chosen(OWN, options):
        for name, checkout in {"": HERE.parent, ", before": options.before}.items():
            if checkout:
                first, later = _first_and_later_call(case, checkout.resolve())
                yield {"What": f"`{case.method}`, first call{name}", "Seconds": f"{first:.1f} ({later:.1f} later)"}


def _first_and_later_call(case, checkout):
    """On a small image, each in a new process, imports included."""
    with tempfile.TemporaryDirectory() as empty:
        environment = os.environ | {"NUMBA_CACHE_DIR": empty, "PYTHONPATH": str(checkout)}
        call = partial(in_new_process, "-c", f"from cases import Case; {case!r}.warm_up()", cwd=HERE, env=environment)
        return timed(call)[0], timed(call)[0]
