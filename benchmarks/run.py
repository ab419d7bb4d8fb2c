"""``make bench``: measure speed and memory, and print Markdown tables.

Name sections to run only those: throughput, scaling, waiting, notebooks, theory, road.
Needs Linux, cc and Chromium.
"""

import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

import latency
import throughput

SECTIONS = {
    "throughput": throughput.throughput,
    "scaling": throughput.scaling,
    "waiting": latency.waiting,
    "notebooks": latency.notebooks,
    "theory": latency.theory,
    "road": latency.road,
}

if __name__ == "__main__":
    sys.stdout.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    chosen = sys.argv[1:] or list(SECTIONS)
    if not set(chosen) <= set(SECTIONS):
        sys.exit(f"choose sections from: {', '.join(SECTIONS)}")
    info = Path("/proc/cpuinfo").read_text().splitlines()
    model = next((line.split(": ")[1] for line in info if "model name" in line), platform.machine())
    print(
        f"{model}, {len(os.sched_getaffinity(0))} cores; Python {platform.python_version()}, ",
        end="",
    )
    print(f"NumPy {version('numpy')}, numba {version('numba')}")
    for name in chosen:
        print(f"\n## {name}\n")
        SECTIONS[name]()
