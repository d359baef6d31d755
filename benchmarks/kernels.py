"""The kernels beside those of another checkout: python benchmarks/run.py kernels papers --before CHECKOUT

Each version runs in a process of its own, and they take turns, so that a drift of the machine affects both alike.
"""

import os
import pickle
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import NamedTuple

import numpy as np
from cases import RECORDED, Case, chosen
from measuring import psnr, spread

HERE = Path(__file__).parent
TVLT, WTNN = Case("tvlt", (321, 481), degradation="salt_pepper"), Case("wtnn", 96)


class Timing(NamedTuple):
    seconds: float
    processor_seconds: float
    result: np.ndarray


def kernels(options):
    """The slowest kernels: times as fast as the baseline"""
    with _versions(options) as versions:
        for case in chosen([TVLT, WTNN], options):
            baselines = {"its reference": {"backend": "reference"}} | (
                {"itself on one thread": {}} if case is TVLT else {}
            )
            for baseline, arguments in baselines.items():
                threads = 1 if arguments else 2
                calls = [(version, each) for version in versions.values() for each in (arguments, {"threads": threads})]
                timings = _in_turn(calls, case, options.repeats)
                row = {"Work": f"`{case.method}`, {case.sides}, threads={threads}", "Baseline": baseline}
                for name, slow, fast in zip(versions, timings[::2], timings[1::2], strict=True):
                    slow, fast = (np.array([each.seconds for each in side]) for side in (slow, fast))
                    row[name] = spread(slow / fast, 2)
                    row[f"{name} (s)"] = f"{np.median(fast):.2f} / {np.median(slow):.2f}"
                yield row


def recorded(options):
    """The methods that take most of the record's time, in processor time on one thread"""
    if not options.before:
        print("This needs --before, with a checkout of an earlier version.")
        return
    with _versions(options) as versions:
        for case in chosen(RECORDED, options):
            before, now = _in_turn([(version, {}) for version in versions.values()], case, options.repeats)
            old, new = (np.array([each.processor_seconds for each in side]) for side in (before, now))
            yield {
                "Method": case,
                "Size": case.sides,
                "Seconds, before / now": f"{np.median(old):.2f} / {np.median(new):.2f}",
                "Ratio": spread(old / new, 2),
                "PSNR difference": f"{psnr(now[0].result, case.clean) - psnr(before[0].result, case.clean):+z.4f}",
            }


def _in_turn(calls, case, repeats):
    """For each version and its arguments, a timing for each repeat."""
    for version in {version for version, _ in calls}:
        version(case.small)  # which compiles
    rounds = [[version(case, **arguments) for version, arguments in calls] for _ in range(repeats)]
    return list(zip(*rounds, strict=True))


@contextmanager
def _versions(options):
    with ExitStack() as stack:
        checkouts = {"Before": options.before, "Now": HERE.parent}
        yield {name: stack.enter_context(_version(checkout)) for name, checkout in checkouts.items() if checkout}


@contextmanager
def _version(checkout):
    """A function that restores a case with the code of this checkout, on one thread unless it is told otherwise."""
    command, environment = (
        [sys.executable, "-Wignore", HERE / "restorer.py"],
        os.environ | {"PYTHONPATH": str(checkout.resolve())},
    )
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment) as process:

        def restore(case, **arguments):
            image, known = case.given
            pickle.dump((image, case.method, {"threads": 1} | known | arguments), process.stdin)
            process.stdin.flush()
            return Timing(*pickle.load(process.stdout))

        yield restore
