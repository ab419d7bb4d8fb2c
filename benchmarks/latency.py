"""How long a person waits: at start-up, at a slider, after Ctrl-C and for the figures."""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import suppress
from functools import partial

import numpy as np
import psutil
from timing import best, cores, heading, python, row, seconds

import sovlib
from sovlib import explore

EXPLORERS = [
    "phase_loop",
    "space_time",
    "diagram",
    "ring_road",
    "cluster",
    "jam_line",
    "dissolving_jam",
]


def after_ctrl_c(length: int) -> float:
    """Seconds from SIGINT until an endless sweep has returned, with its threads joined."""
    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Timer(2, os.kill, [os.getpid(), signal.SIGINT]).start()
    started = time.perf_counter()
    with suppress(KeyboardInterrupt):
        sovlib.fundamental_diagram(0.4, 0.4, length, steps=10**12, progress=False)
    return time.perf_counter() - started - 2


def waiting() -> None:
    sovlib.simulate()  # compile now
    heading("wait", "seconds")
    with cores(1):
        starts = {
            "new interpreter, `import sovlib`": "import sovlib",
            "the same, and a first `simulate()`": "import sovlib; sovlib.simulate()",
        }
        for name, taken in best(
            {name: partial(python, code) for name, code in starts.items()}
        ).items():
            row(name, f"{taken:.2f}")
        curve = partial(sovlib.theory.critical_density, np.linspace(0.001, 1, 200))
        row("ρ_c at 200 values of a", f"{best({'': curve})['']:.3f}")
        for name in EXPLORERS:
            slider = getattr(explore, name)().controls["a"]
            moves = [
                seconds(partial(setattr, slider, "value", a)) for a in np.linspace(0.01, 1, 15)
            ]
            row(
                f"redraw of `{name}`: median, slowest",
                f"{statistics.median(moves):.2f}, {max(moves):.2f}",
            )
    row(
        "Ctrl-C in a sweep on 10³, 10⁷ sites",
        f"{after_ctrl_c(10**3):.2f}, {after_ctrl_c(10**7):.2f}",
    )


def regenerate(*figures: str) -> tuple[float, float]:
    """Seconds, and peak resident megabytes of the command and its kernel together."""
    with tempfile.TemporaryDirectory() as out:
        command = [sys.executable, "-m", "sovlib", "figures", *figures, "--out", out]
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(command, stdout=subprocess.DEVNULL)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [process, *process.children(recursive=True)]
                peak = max(peak, sum(member.memory_info().rss for member in family))
            time.sleep(0.05)
        if process.returncode:
            raise subprocess.CalledProcessError(process.returncode, command)
        return time.perf_counter() - started, peak / 2**20


def notebooks() -> None:
    heading("`sovlib figures`", "cores", "seconds", "peak MB")
    for name, figures, count in [*((n, [n], 1) for n in "12345678"), ("all", [], 2)]:
        with cores(count):
            taken, peak = regenerate(*figures)
        row(name, count, f"{taken:.1f}", f"{peak:.0f}")
