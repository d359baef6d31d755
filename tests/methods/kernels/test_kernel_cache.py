import os
import shutil
import subprocess
import sys

import pytest

PROBE = """
from chromarank.kernels.compiling import kernel
from chromarank.probe_part import part

@kernel
def whole(factor):
    return factor * part()
"""
PART = "from chromarank.kernels.compiling import inline\n\n@inline\ndef part():\n    return {}\n"
CALL = "from chromarank.probe import whole; print(flush=True); input(); print(whole({}))"


@pytest.fixture
def at_once(checkout, tmp_path):
    """Call a kernel with each factor at the same moment, each in a new process: what it gives, and if it compiled."""
    package = shutil.copytree(
        checkout / "chromarank", tmp_path / "chromarank", ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "probe.py").write_text(PROBE)
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels"), "PYTHONPATH": str(tmp_path)}
    options = {"cwd": tmp_path, "env": environment, "text": True} | dict.fromkeys(
        ("stdin", "stdout", "stderr"), subprocess.PIPE
    )

    def call(*factors, part):
        (package / "probe_part.py").write_text(PART.format(part))
        processes = [subprocess.Popen([sys.executable, "-c", CALL.format(each)], **options) for each in factors]
        for process in processes:
            process.stdout.readline()
        for process in processes:
            print(file=process.stdin, flush=True)
        return [(out.strip(), "Compiling" in err) for out, err in (process.communicate() for process in processes)]

    return call


def test_a_kernel_is_cached_until_a_file_that_it_imports_changes_or_the_cache_is_damaged(at_once, tmp_path):
    assert at_once(1, part=1) + at_once(1, part=1) + at_once(1, part=20) == [("1", True), ("1", False), ("20", True)]
    for file in (tmp_path / "kernels").rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:100])
    assert at_once(1, part=20) == [("20", True)]


def test_processes_that_start_together_compile_each_signature_once_and_keep_them_apart(at_once):
    assert sorted(at_once(2, 2, 0.5, part=3)) == [("1.5", True), ("6", False), ("6", True)]
    assert at_once(2, 0.5, part=3) == [("6", False), ("1.5", False)]
