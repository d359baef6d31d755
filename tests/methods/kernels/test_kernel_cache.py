import os
import shutil
import subprocess
import sys

PROBE = """
from chromarank.kernels.compiling import kernel
from chromarank.probe_part import part

@kernel
def whole():
    return part()
"""
PART = "from chromarank.kernels.compiling import inline\n\n@inline\ndef part():\n    return {}\n"


def test_a_kernel_is_cached_until_a_file_that_it_imports_changes_or_the_cache_is_damaged(checkout, tmp_path):
    package = shutil.copytree(
        checkout / "chromarank", tmp_path / "chromarank", ignore=shutil.ignore_patterns("__pycache__")
    )
    (package / "probe.py").write_text(PROBE)

    def call(value):
        (package / "probe_part.py").write_text(PART.format(value))
        command = [sys.executable, "-B", "-c", "from chromarank.probe import whole; print(whole())"]
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "kernels"), "PYTHONPATH": str(tmp_path)}
        result = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True, check=True)
        return int(result.stdout), "Compiling" in result.stderr

    assert [call(1), call(1), call(2)] == [(1, True), (1, False), (2, True)]
    for file in (tmp_path / "kernels").rglob("*.nbc"):
        file.write_bytes(file.read_bytes()[:100])
    assert call(2) == (2, True)
