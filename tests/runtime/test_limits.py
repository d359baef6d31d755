"""The limits on BLAS's threads, and those that a container or a scheduler sets."""

import math
import threading

import numpy as np  # noqa: F401  (it loads BLAS)
import pytest
import threadpoolctl

from chromarank.catalogue.resources import available_memory
from chromarank.runtime import blas, cgroups
from chromarank.runtime.execution import available_cores, execution, in_parallel


class ProcessWide:
    threads = 8

    def get_num_threads(self):
        return self.threads

    def set_num_threads(self, threads):
        self.threads = threads


class PerThread(ProcessWide, threading.local):
    """As MKL and OpenMP are."""


def overlapping(threads):
    """The second call starts after the first and ends after it. Return what `threads()` gave along the way."""
    seen, started, first_ended = {}, threading.Event(), threading.Event()

    def second():
        with execution(1):
            started.set()
            first_ended.wait()
            seen["second, alone"] = threads()
        seen["second, after"] = threads()

    thread = threading.Thread(target=second)
    with execution(2):
        thread.start()
        started.wait()
        seen["first"], seen["workers"] = threads(), max(in_parallel(lambda _: threads(), range(4)))
    first_ended.set()
    thread.join()
    return seen | {"first, after": threads()}


@pytest.mark.parametrize("kind", [ProcessWide, PerThread])
def test_blas_has_one_thread_in_every_call_and_worker_and_is_restored(monkeypatch, kind):
    library = kind()
    monkeypatch.setattr(blas, "_libraries", lambda _: [library])
    expected = {"first": 1, "workers": 1, "second, alone": 1, "second, after": 8, "first, after": 8}
    assert overlapping(library.get_num_threads) == expected


def test_overlapping_calls_leave_the_real_blas_as_it_was():
    def threads():
        return max(each["num_threads"] for each in threadpoolctl.threadpool_info() if each["user_api"] == "blas")

    before, seen = threads(), overlapping(threads)
    assert (seen["first"], seen["workers"], seen["second, alone"], seen["first, after"]) == (1, 1, 1, before)


VERSION_2 = {
    "self/cgroup": "0::/slurm/job_7/step_0\n",
    "self/mountinfo": "30 24 0:26 / {0}/fs rw,nosuid shared:4 - cgroup2 cgroup2 rw\n",
    "fs/slurm/job_7/memory.max": "5000000\n",
    "fs/slurm/job_7/memory.stat": "anon 1000000\nfile 3000000\n",
    "fs/slurm/job_7/step_0/memory.max": "max\n",
    "fs/slurm/job_7/step_0/cpu.max": "max 100000\n",
    "fs/slurm/cpu.max": "50000 100000\n",
}
VERSION_1_IN_DOCKER = {
    "self/cgroup": "5:memory:/docker/abc/inner\n3:cpu,cpuacct:/docker/abc\n2:cpuset:/other\n",
    "self/mountinfo": "31 24 0:27 /docker/abc {0}/memory ro - cgroup cgroup rw,memory\n"
    "32 24 0:28 /docker/abc {0}/cpu ro - cgroup cgroup rw,cpu,cpuacct\n",
    "memory/memory.limit_in_bytes": "9223372036854771712\n",
    "memory/inner/memory.limit_in_bytes": "5000000\n",
    "memory/inner/memory.stat": "rss 10\ntotal_cache 3000000\ntotal_rss 1000000\n",
    "cpu/cpu.cfs_quota_us": "100000\n",
    "cpu/cpu.cfs_period_us": "100000\n",
}


@pytest.mark.parametrize("files", [VERSION_2, VERSION_1_IN_DOCKER], ids=["version 2", "version 1"])
def test_the_tightest_limit_of_any_enclosing_cgroup_counts(tmp_path, monkeypatch, files):
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text.format(tmp_path))
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path / "self")
    assert (available_cores(), available_memory()) == (1, 4_000_000)


def test_without_cgroups_there_is_no_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(cgroups, "_PROCESS", tmp_path)
    assert (cgroups.core_limit(), cgroups.memory_left()) == (math.inf, math.inf)
