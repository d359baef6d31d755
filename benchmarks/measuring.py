"""Clocks and memory."""

import platform
import subprocess
import sys
import time
import tracemalloc

import numba
import numpy as np
from threadpoolctl import threadpool_info

from chromarank.kernels.lanes.vectors import WIDTH


def machine():
    blas = next((pool.get("architecture") for pool in threadpool_info() if pool["user_api"] == "blas"), "unknown")
    target = numba.config.CPU_NAME or numba.core.codegen.ll.get_host_cpu_name()
    return (
        f"Python {platform.python_version()}, NumPy {np.__version__} with the BLAS kernel {blas}, "
        f"Numba {numba.__version__} for {target} with {WIDTH} lanes."
    )


def timed(function, *arguments):
    """The seconds that a call takes, and its result."""
    start = time.perf_counter()
    result = function(*arguments)
    return time.perf_counter() - start, result


def alternately(repeats, *calls):
    """Each call's times as a row, taken in turn so that a drift of the machine affects all alike; and the results."""
    rounds = [[timed(call) for call in calls] for _ in range(repeats)]
    return np.array([[seconds for seconds, _ in each] for each in rounds]).T, [result for _, result in rounds[-1]]


def spread(values, digits=1):
    return f"{np.median(values):.{digits}f} ({np.min(values):.{digits}f}-{np.max(values):.{digits}f})"


def psnr(a, b):
    return 10 * np.log10(255**2 / np.mean((a - b) ** 2))


def peak_megabytes(call):
    """The most that a call's arrays hold at once, those of compiled code included."""
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


def in_new_process(*arguments, **options):
    """What Python prints when it is run with these arguments."""
    return subprocess.run([sys.executable, *arguments], check=True, capture_output=True, text=True, **options).stdout
