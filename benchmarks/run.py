"""``make bench``: measure speed and memory, and print Markdown tables.

Name sections to run only those: throughput, speedups, scheme, scaling, waiting, notebooks, theory
or road. Needs Linux, cc and Chromium.
"""

import os
import platform
import sys
import time
from importlib.metadata import version
from pathlib import Path

import latency
import scheme
import speedups
import throughput
from llvmlite.binding import get_host_cpu_name  # type: ignore[import-untyped]

from sovlib import __version__

SECTIONS = {
    "throughput": throughput.throughput,
    "speedups": speedups.speedups,
    "scheme": scheme.scheme,
    "scaling": throughput.scaling,
    "waiting": latency.waiting,
    "notebooks": latency.notebooks,
    "theory": latency.theory,
    "road": latency.road,
}


def processor() -> str:
    """The processor's name and widest vectors. A virtual machine may hide all but its family."""
    facts = {}
    for line in Path("/proc/cpuinfo").read_text().splitlines():
        name, _, value = line.partition(":")
        facts[name.strip()] = value.strip()
    model = facts.get("model name", platform.machine())
    vectors = "with" if "avx512f" in facts.get("flags", "").split() else "without"
    return f"{model} ({get_host_cpu_name()}, {vectors} AVX-512)"


def main() -> None:
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    chosen = sys.argv[1:] or list(SECTIONS)
    if not set(chosen) <= set(SECTIONS):
        sys.exit(f"choose sections from: {', '.join(SECTIONS)}")
    print(f"{processor()}, {len(os.sched_getaffinity(0))} cores")
    print(
        f"sovlib {__version__}, Python {platform.python_version()}, "
        f"NumPy {version('numpy')}, numba {version('numba')}"
    )
    started = time.perf_counter()
    for name in chosen:
        print(f"\n## {name}\n")
        SECTIONS[name]()
    print(f"\nThis run took {time.perf_counter() - started:.0f} seconds.")


if __name__ == "__main__":
    main()
