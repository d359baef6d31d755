"""Restore the .npy file given, and print the seconds and the process's peak resident bytes."""

import sys
import time
from pathlib import Path

import numpy as np
import psutil

import chromarank

if __name__ == "__main__":
    start = time.perf_counter()
    chromarank.restore(np.load(sys.argv[1]), "mcwsnm", sigma=20)
    seconds, status = time.perf_counter() - start, Path("/proc/self/status")
    if status.exists():  # getrusage would include the parent's peak on Linux
        peak = 1024 * int(status.read_text().split("VmHWM:")[1].split()[0])
    elif sys.platform == "win32":
        peak = psutil.Process().memory_info().peak_wset
    else:
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(seconds, peak)
