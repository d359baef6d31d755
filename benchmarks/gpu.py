"""Our methods on tensors: agreement with the compiled kernels, memory and speed, on a GPU or on the processor.

python benchmarks/gpu.py [METHOD ...] [--device cuda] [--side N] [--threads N] [--repeats N] [--gradients]

The picture has 512 pixels a side on a GPU. On the processor it has 96, and the float64 reference is timed too. The exit
status is 1 if a PSNR differs from the compiled one by more than 0.01 dB.
"""

import argparse
import sys

import numpy as np
import skimage.data
import torch
from measuring import alternately, machine, psnr, spread

import chromarank
from chromarank.datasets.kernels import load_kernel
from chromarank.imaging.linear import convolution

METHODS = "wnnm", "wtnn", "mcwsnm", "prism", "pnp"
AGREEMENT = 0.01  # dB


def problem(method, side):
    """A clean picture, the degraded one, and what `restore` is told."""
    start = (512 - side) // 4
    clean = skimage.data.astronaut()[start : start + side, start : start + side].astype(float)
    clean = clean[..., 1] if method == "wnnm" else clean
    known = {"mcwsnm": {"sigma": [40, 20, 30]}, "pnp": {"sigma": 2.55, "kernel": "motion"}}.get(method, {"sigma": 20})
    seen = convolution(load_kernel(known["kernel"]), clean.shape).forward(clean) if "kernel" in known else clean
    return clean, seen + np.random.RandomState(0).normal(0, known["sigma"], clean.shape), known


def peak_megabytes(call, device):
    """The most that a call's tensors hold at once."""
    if device.type == "cuda":
        torch.cuda.reset_peak_memory_stats(device)
        call()
        return torch.cuda.max_memory_allocated(device) / 1e6
    with torch.profiler.profile(activities=[torch.profiler.ProfilerActivity.CPU], profile_memory=True) as profile:
        call(threads=1)  # the profiler sees only its own thread
    events = [event for event in profile.profiler.kineto_results.events() if event.name() == "[memory]"]
    return np.cumsum([event.nbytes() for event in sorted(events, key=lambda event: event.start_ns())]).max() / 1e6


def measure(method, device, options):
    clean, degraded, known = problem(method, options.side)

    def restore(image, backend, threads=options.threads):
        return chromarank.restore(image, method, data_range=255, backend=backend, threads=threads, **known)

    def on_tensors(**how):
        image = torch.tensor(degraded, dtype=torch.float32, device=device, requires_grad=options.gradients)
        result = restore(image, "reference", **how)
        if options.gradients:
            result.square().mean().backward()
            assert image.grad.isfinite().all()
        return result.detach().cpu().numpy()  # which waits for the device

    calls = {"compiled": lambda: restore(degraded, "fast"), "tensors": on_tensors}
    if device.type == "cpu":
        calls["reference"] = lambda: restore(degraded, "reference")
    calls["compiled"]()  # this and the next call also warm up
    megabytes = peak_megabytes(on_tensors, device)
    seconds, results = (dict(zip(calls, each, strict=True)) for each in alternately(options.repeats, *calls.values()))
    difference = psnr(clean, results["tensors"]) - psnr(clean, results["compiled"])
    row = {"Method": method, "PSNR less compiled (dB)": f"{difference:+.4f}", "Peak MB": f"{megabytes:.0f}"}
    row |= {f"Seconds, {name}": spread(each, 2) for name, each in seconds.items()}
    row |= {f"Speed-up on {name}": spread(seconds[name] / seconds["tensors"], 2) for name in calls if name != "tensors"}
    return row, abs(difference) <= AGREEMENT


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("methods", nargs="*", default=METHODS)
    parser.add_argument("--device", type=torch.device, default="cuda" if torch.cuda.is_available() else "cpu")
    parser.add_argument("--side", type=int, help="at most 512")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--gradients", action="store_true", help="include the backward pass")
    options = parser.parse_args()
    device = options.device
    options.side = options.side or (96 if device.type == "cpu" else 512)
    name = torch.cuda.get_device_name(device) if device.type == "cuda" else device
    print(f"{machine()} PyTorch {torch.__version__} on {name}, {options.threads} threads, {options.side} pixels.\n")
    agreements = []
    for method in options.methods:
        row, agrees = measure(method, device, options)
        for line in ([] if agreements else [row, ["---"] * len(row)]) + [row.values()]:
            print(f"| {' | '.join(line)} |", flush=True)
        agreements.append(agrees)
    return int(not all(agreements))


if __name__ == "__main__":
    sys.exit(main())
