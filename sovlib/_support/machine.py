"""Reads the limits on this process's cores and memory, and refuses work that would not fit."""

import math
import os
import sys
from collections.abc import Iterator
from pathlib import Path

CGROUP_ROOT = Path("/sys/fs/cgroup")
CGROUP_MEMBERSHIP = Path("/proc/self/cgroup")
ALWAYS_FITS = 2**26  # bytes: a smaller request is not worth the time that it takes to check


def usable_cores() -> int:
    """The cores left to this process by its CPU affinity and its cgroup quotas.

    ``os.cpu_count()`` counts the host's, which on Binder is many times too many.
    """
    if hasattr(os, "sched_getaffinity"):
        limits = [len(os.sched_getaffinity(0))]
    else:
        limits = [os.cpu_count() or 1]
    for folder in _cgroups("cpu"):
        match _read(folder, "cpu.max") or _read(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                limits.append(math.ceil(quota / period))
    return max(1, min(limits))


def usable_memory() -> int:
    """Bytes of free memory, on the machine or under a cgroup's limit, whichever is less.

    Without psutil, as in a browser, the machine's share is taken to be all that can be addressed.
    """
    try:
        import psutil
    except ImportError:
        free = [sys.maxsize]
    else:
        free = [psutil.virtual_memory().available]
    for folder in _cgroups("memory"):
        for limit in _read(folder, "memory.max", "memory.limit_in_bytes"):
            free.append(max(limit - _memory_in_use(folder), 0))
    return min(free)


def require_memory(size: int, what: str, instead: str) -> None:
    """Refuse a request for ``size`` bytes that would not fit, before anything is allocated."""
    if size <= ALWAYS_FITS:
        return
    free = usable_memory()
    if size > free:
        raise ValueError(
            f"{what} needs {size / 1e9:,.2f} GB of memory, but {free / 1e9:,.2f} GB "
            f"is available: {instead}"
        )


def _memory_in_use(folder: Path) -> int:
    """The bytes that a cgroup uses, less the cached files that the system would give back."""
    used = sum(_read(folder, "memory.current", "memory.usage_in_bytes"))
    words = _text(folder / "memory.stat").split()
    stat = dict(zip(words[::2], words[1::2], strict=False))
    spare_cache = int(stat.get("total_inactive_file", stat.get("inactive_file", 0)))
    return max(used - spare_cache, 0)


def _cgroups(controller: str) -> Iterator[Path]:
    """This process's cgroup folders and their ancestors, in versions 1 and 2."""
    for line in _text(CGROUP_MEMBERSHIP).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers:  # version 2 has one tree for all the controllers
            root = CGROUP_ROOT
        elif controller in controllers.split(","):
            root = CGROUP_ROOT / controller
        else:
            continue
        own = Path(path.lstrip("/"))
        for part in (own, *own.parents):
            yield root / part


def _read(folder: Path, *names: str) -> list[int]:
    """The limits in some cgroup files, leaving out "max" and -1, which mean no limit."""
    words = [word for name in names for word in _text(folder / name).split()]
    return [int(word) for word in words if word.isdigit()]


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8")
    except OSError:
        return ""
