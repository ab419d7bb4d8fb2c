"""Clocks, core counts and tables for the benchmarks."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

PEAK_KILOBYTES = "open('/proc/self/status').read().split('VmHWM:')[1].split()[0]"  # for `python`
ALL_CORES = sorted(os.sched_getaffinity(0))


@contextmanager
def cores(count: int) -> Iterator[None]:
    """Confine this thread, and the threads and processes that it starts, to some cores."""
    before = os.sched_getaffinity(0)
    os.sched_setaffinity(0, ALL_CORES[:count])
    try:
        yield
    finally:
        os.sched_setaffinity(0, before)


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def best(works: Mapping[str, Callable[[], object]], rounds: int = 5) -> dict[str, float]:
    """Each work's least time. They take turns, so that a busy spell falls on all alike."""
    times = [{name: seconds(work) for name, work in works.items()} for _ in range(rounds)]
    return {name: min(row[name] for row in times) for name in works}


def least_seconds(work: Callable[[], object], rounds: int = 5) -> float:
    """The least time of one work that has nothing to take turns with."""
    return min(seconds(work) for _ in range(rounds))


def python(code: str) -> str:
    """What ``code`` prints in a fresh interpreter."""
    return subprocess.check_output([sys.executable, "-c", code], text=True).strip()


def heading(*names: str) -> None:
    row(*names)
    print("|" + "---|" * len(names))


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
