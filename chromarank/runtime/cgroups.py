"""The limits that Linux's control groups set on this process, as Docker and Slurm do, in both versions of them."""

import functools
import math
from contextlib import suppress
from pathlib import Path

_PROCESS = Path("/proc/self")


def core_limit() -> float:
    """How many cores' worth of time the process may use. It is infinite where there is no limit."""
    limits = [math.inf]
    for group in _groups(_PROCESS, "cpu"):
        quota = _words(group / "cpu.max") or _words(group / "cpu.cfs_quota_us") + _words(group / "cpu.cfs_period_us")
        if len(quota) == 2 and quota[0].isdigit():
            limits.append(math.ceil(int(quota[0]) / int(quota[1])))
    return min(limits)


def available_memory() -> int:
    """In bytes. Containers and job schedulers may allow less than the machine has."""
    import psutil

    limits = [psutil.virtual_memory().available, memory_left()]
    if hasattr(psutil, "RLIMIT_AS") and (allowed := psutil.Process().rlimit(psutil.RLIMIT_AS)[0]) > 0:
        limits.append(allowed)
    return int(min(limits))


def memory_left() -> float:
    """In bytes. Cached files do not count as used, since the kernel drops them on demand."""
    limits = [math.inf]
    for group in _groups(_PROCESS, "memory"):
        limit = _words(group / "memory.max") or _words(group / "memory.limit_in_bytes")
        if limit and limit[0].isdigit():
            words = _words(group / "memory.stat")
            used = dict(zip(words[::2], words[1::2], strict=False))
            limits.append(max(int(limit[0]) - int(used.get("anon") or used.get("total_rss") or 0), 0))
    return min(limits)


@functools.cache
def _groups(process: Path, controller: str) -> list[Path]:
    """The folders of the process's group and of the groups around it, whose limits all bind it."""
    entries = (line.split(":", 2) for line in _text(process / "cgroup").splitlines())
    paths = {name: Path(path) for _, names, path in entries for name in names.split(",")}  # version 2 has no name
    groups = []
    for mount in map(str.split, _text(process / "mountinfo").splitlines()):
        root, folder, kind, options = mount[3], mount[4], mount[mount.index("-") + 1], mount[-1].split(",")
        if kind == "cgroup2" or (kind == "cgroup" and controller in options):
            path = paths.get("" if kind == "cgroup2" else controller, Path(root))
            inner = path.relative_to(root) if path.is_relative_to(root) else Path()  # a container sees only its part
            groups += [folder / each for each in (inner, *inner.parents)]
    return groups


def _words(path: Path) -> list[str]:
    return _text(path).split()


def _text(path: Path) -> str:
    with suppress(OSError):
        return path.read_text(errors="replace")
    return ""
