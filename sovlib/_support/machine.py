"""How many cores and how much memory this process may really use."""

import math
import os
from collections.abc import Iterator
from pathlib import Path

__all__ = ["usable_cores", "usable_memory"]

CGROUP_ROOT = Path("/sys/fs/cgroup")
CGROUP_MEMBERSHIP = Path("/proc/self/cgroup")


def usable_cores() -> int:
    """The cores left to this process by its CPU affinity and its cgroup quotas.

    ``os.cpu_count()`` counts the host's, which on Binder is many times too many.
    """
    affinity = getattr(os, "sched_getaffinity", None)
    limits = [len(affinity(0)) if affinity else os.cpu_count() or 1]
    for folder in _cgroups("cpu"):
        match _read(folder, "cpu.max") or _read(folder, "cpu.cfs_quota_us", "cpu.cfs_period_us"):
            case [quota, period]:
                limits.append(math.ceil(quota / period))
    return max(1, min(limits))


def usable_memory() -> int:
    """Bytes of free memory, on the machine or under a cgroup's limit, whichever is less."""
    import psutil

    free = [psutil.virtual_memory().available]
    for folder in _cgroups("memory"):
        for limit in _read(folder, "memory.max", "memory.limit_in_bytes"):
            used = sum(_read(folder, "memory.current", "memory.usage_in_bytes"))
            words = _text(folder / "memory.stat").split()
            stat = dict(zip(words[::2], words[1::2], strict=False))
            spare_cache = int(stat.get("total_inactive_file", stat.get("inactive_file", 0)))
            free.append(max(limit - max(used - spare_cache, 0), 0))
    return min(free)


def require_memory(size: int, what: str, instead: str) -> None:
    """Refuse a request for ``size`` bytes that would not fit, before anything is allocated."""
    if size > 2**26 and size > (free := usable_memory()):
        raise ValueError(
            f"{what} needs {size / 1e9:,.2f} GB of memory, but {free / 1e9:,.2f} GB "
            f"is available: {instead}"
        )


def _cgroups(controller: str) -> Iterator[Path]:
    """This process's cgroup folders and their ancestors, in versions 1 and 2."""
    for line in _text(CGROUP_MEMBERSHIP).splitlines():
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            own = Path(path.lstrip("/"))
            for part in (own, *own.parents):
                yield CGROUP_ROOT / (controller if controllers else "") / part


def _read(folder: Path, *names: str) -> list[int]:
    """The limits in some cgroup files, leaving out "max" and -1, which mean no limit."""
    words = [word for name in names for word in _text(folder / name).split()]
    return [int(word) for word in words if word.isdigit()]


def _text(path: Path) -> str:
    try:
        return path.read_text(encoding="utf-8")
    except OSError:
        return ""
