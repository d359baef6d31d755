"""Our BM3D and WNNM beside VapourSynth's plug-ins, on three grey images and one thread.

The plug-ins are under the GPL. So they live in an environment of their own, where peer_worker.py runs them.
"""

import json
import subprocess
import tempfile
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import skimage.data
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator
from measuring import psnr, spread, timed

import chromarank
from chromarank.imaging.colour import luma

HERE = Path(__file__).parent
PICTURE = HERE.parent / "docs" / "bm3d-peer.png"
NO_PEER = """This needs the peers in an environment of their own:

    python3.12 -m venv peer
    peer/bin/pip install numpy "vapoursynth<78" vapoursynth-bm3dcpu vapoursynth-wnnm

Then add --peer peer/bin/python."""

SIGMA = 25

# Both lists come from the same search for PSNR against time, on Lena, Barbara, Boat and Hill. A pair is for the two
# stages. Unequal steps help both programs, as the second stage's blocks then straddle the first's.
OURS = [  # steps, radius, members, threshold
    ((7, 8), 3, (4, 8), 3.0),
    ((7, 8), 3, (8, 8), 3.0),
    ((7, 8), 7, (8, 16), 2.9),
    ((7, 8), 7, (16, 16), 2.8),
    ((6, 7), 7, (16, 16), 2.8),
    ((6, 7), 11, (16, 16), 2.8),
    ((5, 7), 11, (16, 16), 2.8),
    ((4, 5), 11, (16, 16), 2.7),
    ((4, 5), 15, (16, 16), 2.7),
]
THEIRS = [  # steps, radii, sigmas; theirs is on another scale
    ((7, 8), (3, 3), (36, 45)),
    ((7, 8), (4, 3), (36, 45)),
    ((6, 7), (5, 4), (36, 42)),
    ((5, 6), (6, 5), (36, 39)),
    ((4, 5), (7, 7), (36, 36)),
    ((4, 5), (11, 7), (36, 36)),
    ((3, 4), (11, 9), (36, 33)),
    ((3, 4), (13, 9), (36, 33)),
]
WNNM_PASSES = [(8, 8, 8, 7), (8, 4, 32, 15), (7, 4, 80, 30)]  # side, step, members, radius; the first is their default


class Point(NamedTuple):
    setting: str
    seconds: np.ndarray  # for one image, in each repeat
    psnr: float  # the mean over the images

    @property
    def median(self):
        return np.median(self.seconds)


def bm3d_peer(options):
    """`bm3d` and vapoursynth-bm3dcpu at sigma 25, for one image of 512 x 512 on one thread"""
    if not options.peer:
        print(NO_PEER)
        return
    ours, theirs = _bm3d_points(options.peer, options.repeats)
    if options.draw:
        _draw(ours, theirs)
    ratios = {point.setting: f"{_ratio(point, ours):.1f}" for point in best_curve(theirs)}
    for program, points, notes in ("`bm3d`", ours, {}), ("bm3dcpu", theirs, ratios):
        for point in points:
            yield {
                "Program": program,
                "Setting": point.setting,
                "PSNR": f"{point.psnr:.2f}",
                "Milliseconds": spread(1000 * point.seconds, 0),
                "Our speed at this PSNR": notes.get(point.setting, ""),
            }


def wnnm_peer(options):
    """One pass of `wnnm` and vapoursynth-wnnm at sigma 25, for one image of 128 x 128 on one thread"""
    if not options.peer:
        print(NO_PEER)
        return
    clean, noisy = (images[:, 96:224, 160:288] for images in _images())
    with _peer(options.peer, noisy) as peer:
        for side, step, members, radius in WNNM_PASSES:
            before_the_drop = members + 10 * (members >= 10)  # our loop drops ten before it matches
            mine = {"patch_size": side, "step": step, "members": before_the_drop, "radius": radius, "iterations": 1}
            same = {"block_size": side, "block_step": step, "group_size": members, "bm_range": radius}
            same |= {"sigma": SIGMA, "residual": 1, "adaptive_aggregation": 0}
            calls = {"ours": partial(_ours, noisy, "wnnm", mine), "theirs": partial(peer, [("wnnm", "WNNM", same)])}
            ours, theirs = _in_turn(calls.items(), clean, options.repeats)
            yield {
                "Side, step, members, radius": f"{side}, {step}, {members}, {radius}",
                "Milliseconds, ours / theirs": f"{1000 * ours.median:.0f} / {1000 * theirs.median:.0f}",
                "Ratio": spread(theirs.seconds / ours.seconds),
                "PSNR, ours / theirs": f"{ours.psnr:.2f} / {theirs.psnr:.2f}",
            }


def best_curve(points):
    """The points that no quicker one matches in PSNR, from the quickest."""
    curve = []
    for point in sorted(points, key=lambda point: point.median):
        if not curve or point.psnr > curve[-1].psnr:
            curve.append(point)
    return curve


def _ratio(point, ours):
    """Under our curve, our quickest setting stands in. Above it we never arrive, and the ratio is 0."""
    curve = best_curve(ours)
    logarithm = np.interp(point.psnr, [it.psnr for it in curve], np.log([it.median for it in curve]), right=np.inf)
    return float(point.median / np.exp(logarithm))


def _bm3d_points(python, repeats):
    clean, noisy = _images()
    with _peer(python, noisy) as peer:
        calls = [_our_bm3d(noisy, *setting) for setting in OURS]
        calls += [("defaults", partial(_ours, noisy, "bm3d", {}))]
        calls += [_their_bm3d(peer, *setting) for setting in THEIRS]
        points = _in_turn(calls, clean, repeats)
    return points[: -len(THEIRS)], points[-len(THEIRS) :]


def _our_bm3d(noisy, steps, radius, members, threshold):
    parameters = {"radius": radius, "hard_threshold": threshold}
    for stage, step, count in zip(("hard", "wiener"), steps, members, strict=True):
        # A small window seldom has enough blocks within the default distance, so any may join.
        parameters |= {f"{stage}_step": step, f"{stage}_members": count, f"{stage}_max_distance": 25000}
    return f"steps {steps}, radius {radius}, members {members}", partial(_ours, noisy, "bm3d", parameters)


def _their_bm3d(peer, steps, radii, sigmas):
    stages = [
        ("bm3dcpu", "BM3D", {"block_step": step, "bm_range": radius, "sigma": sigma})
        for step, radius, sigma in zip(steps, radii, sigmas, strict=True)
    ]
    return f"steps {steps}, radii {radii}", partial(peer, stages)


def _images():
    pictures = skimage.data.camera(), skimage.data.astronaut(), skimage.data.immunohistochemistry()
    clean = np.array([luma(picture.astype(float)) for picture in pictures])
    return clean, clean + SIGMA * np.random.RandomState(0).standard_normal(clean.shape)


def _in_turn(calls, clean, repeats):
    """A point for each named call. The first round warms up and gives the PSNR, and the others are timed."""
    psnrs = [np.mean(list(map(psnr, call()[1], clean))) for _, call in calls]
    seconds = np.array([[call()[0] for _, call in calls] for _ in range(repeats)]).T
    return [Point(name, *figures) for (name, _), *figures in zip(calls, seconds, psnrs, strict=True)]


def _ours(noisy, method, parameters):
    """The seconds for one image, and the results."""
    restore = partial(chromarank.restore, method=method, sigma=SIGMA, data_range=255, threads=1, **parameters)
    seconds, results = timed(lambda: [restore(image) for image in noisy])
    return seconds / len(noisy), results


@contextmanager
def _peer(python, noisy):
    """A function from the peer's stages to the same as `_ours`."""
    with tempfile.TemporaryDirectory() as folder:
        given, restored = Path(folder) / "noisy.npy", Path(folder) / "restored.npy"
        np.save(given, noisy)
        command = [python, "-I", HERE / "peer_worker.py", given, restored]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as worker:
            if not worker.stdout.readline():
                raise SystemExit(f"The peer did not start. {NO_PEER}")

            def run(stages):
                print(json.dumps(stages), file=worker.stdin, flush=True)
                if not (answer := worker.stdout.readline()):
                    raise SystemExit(f"The peer stopped with the error above. {NO_PEER}")
                return float(answer), np.load(restored)

            yield run


def _draw(ours, theirs):
    figure = Figure(figsize=(7, 4.2), layout="constrained")
    axes = figure.subplots()
    for label, points, marker in ("chromarank bm3d", ours, "o"), ("vapoursynth-bm3dcpu", theirs, "s"):
        curve = best_curve(points)
        axes.plot([1000 * it.median for it in curve], [it.psnr for it in curve], marker=marker, label=label)
    axes.set(xscale="log", xlabel="Milliseconds for one image, on one thread", ylabel="Mean PSNR (dB)")
    axes.set_title(f"BM3D on three grey images of 512 × 512, at sigma {SIGMA}")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(PICTURE, dpi=120)
