"""Runs in the peers' environment: python peer_worker.py NOISY.npy RESTORED.npy

Each line of input is a JSON list of stages, [plug-in, filter, arguments], each guided by the one before. The answer is
a line with the seconds for each image, once RESTORED.npy holds the results. Only the requests for frames are timed.
"""

import itertools
import json
import sys
import time

import numpy as np
import vapoursynth

core = vapoursynth.core
core.num_threads = 1


def looped(images):
    """A clip that goes through the images again and again, so that no request is answered from a cache."""
    height, width = images.shape[1:]
    blank = core.std.BlankClip(width=width, height=height, format=vapoursynth.GRAYS, length=10**6, keep=True)
    frames = [blank.get_frame(0).copy() for _ in images]
    for frame, image in zip(frames, images, strict=True):
        np.asarray(frame[0])[:] = image / 255
    return core.std.ModifyFrame(blank, blank, lambda n, f: frames[n % len(frames)])


def filtered(source, stages):
    guide = {}
    for plugin, name, arguments in stages:
        clip = getattr(getattr(core, plugin), name)(source, **guide, **arguments)
        guide = {"ref": clip}
    return clip


def main(noisy, restored):
    images = np.load(noisy)
    source, clips, numbers = looped(images), {}, itertools.count()
    print("ready", flush=True)
    for line in sys.stdin:
        if line not in clips:  # kept, as a filter sets up its memory at its first frame
            clips[line] = filtered(source, json.loads(line))
        start = time.perf_counter()
        frames = [clips[line].get_frame(next(numbers)) for _ in images]
        seconds = (time.perf_counter() - start) / len(images)
        np.save(restored, [255 * np.asarray(frame[0]) for frame in frames])
        print(seconds, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
