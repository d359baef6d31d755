import os
import subprocess
import sys
from pathlib import Path


def test_the_kernels_properties_hold_under_bounds_checking(checkout):
    """Numba reads the setting when it is imported, so this takes a process of its own."""
    command = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        Path(__file__).with_name("properties.py"),
    ]
    environment = os.environ | {"NUMBA_BOUNDSCHECK": "1", "NUMBA_OPT": "1"}  # which halves the compilation
    result = subprocess.run(command, cwd=checkout, env=environment, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stdout + result.stderr
